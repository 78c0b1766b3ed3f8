import ts from "typescript";
import type { Codebase } from "../program/codebase.js";
import { expressionAt, invocationOf } from "../program/expressions.js";
import { classAt, classBindingOf } from "../program/hierarchy.js";
import { isStatic, restrictionOf } from "../program/members.js";
import type { Link } from "../program/modules.js";
import { isExportedInstance } from "../program/references.js";
import { bare, fileStatementOf, isFunctionValue, isInside, rangeOf } from "../program/syntax.js";
import { pascalCase, stemOf } from "./naming.js";
import { emptyRecipe, type RecipeStep } from "./recipe.js";
import type { Singleton } from "./singleton.js";
import { replaces } from "./slot-uses.js";

// Instances that are held in a constant of a module or in a static field, with no accessor.

/** The value of a constant, a default export or a static field that is set once, as its module loads. */
export function loadedValueOf({ references }: Codebase, declaration: ts.Node): ts.Expression | undefined {
  if (ts.isExportAssignment(declaration)) return declaration.expression;
  if (isExportedInstance(declaration)) return declaration.right;
  if (ts.isVariableDeclaration(declaration)) {
    const list = declaration.parent;
    const isSole =
      ts.isVariableDeclarationList(list) && list.declarations.length === 1 && ts.isSourceFile(list.parent.parent);
    return isSole && list.flags & ts.NodeFlags.Const && ts.isIdentifier(declaration.name)
      ? declaration.initializer
      : undefined;
  }
  if (!ts.isPropertyDeclaration(declaration) || !isStatic(declaration) || ts.getDecorators(declaration))
    return undefined;
  const isNamed =
    ts.isMemberName(declaration.name) &&
    ts.isClassDeclaration(declaration.parent) &&
    ts.isSourceFile(declaration.parent.parent);
  return isNamed && !references.to(declaration).some(replaces) ? declaration.initializer : undefined;
}

/** The constants that other modules can see and that hold the only object of one of the project's classes. */
export function instancesIn(code: Codebase, file: ts.SourceFile): Singleton[] {
  const { references, project, modules, hierarchy } = code;
  const exported = new Set<ts.Node>(references.exportsOf(file).values());
  const declarations = file.statements.flatMap((statement): readonly ts.Node[] => {
    if (ts.isClassDeclaration(statement))
      return statement.members.filter((each) => isStatic(each) && !restrictionOf(each));
    if (ts.isExpressionStatement(statement))
      return modules.linksTo(file).every(takesWholeValue) ? [statement.expression] : [];
    const own = ts.isVariableStatement(statement) ? statement.declarationList.declarations : [statement];
    return own.filter((each) => exported.has(each));
  });
  return declarations.flatMap((declaration) => {
    const value = loadedValueOf(code, declaration);
    const made = value && bare(value);
    const type = made && ts.isNewExpression(made) ? classAt(references.resolve(made.expression)) : undefined;
    if (!value || !type || !project.owns(type)) return [];
    const isAnother = (name: ts.Node): boolean =>
      !isInside(name, value) && !!invocationOf(expressionAt(name)) && !modules.isTestCode(name.getSourceFile());
    const hasBehaviour = [type, ...hierarchy.ancestorsOf(type)].some(({ members }) =>
      members.some(
        (each) =>
          !isStatic(each) &&
          (ts.isMethodDeclaration(each) || isFunctionValue((each as ts.PropertyDeclaration).initializer)),
      ),
    );
    if (!hasBehaviour || references.to(classBindingOf(type)).some(isAnother)) return [];
    return constantSingleton(code, declaration as ts.NamedDeclaration, value, classBindingOf(type).name?.getText());
  });
}

/** `const store = require("./store")`, unlike `const { add } = require("./store")`. */
function takesWholeValue({ specifier }: Link): boolean {
  const holder = specifier.parent.parent;
  return ts.isVariableDeclaration(holder) && ts.isIdentifier(holder.name) && holder.getText().includes("require(");
}

/** A constant as a singleton that is made on load. Without `className` it counts as derived. */
export function constantSingleton(
  { checker }: Codebase,
  accessor: ts.NamedDeclaration,
  value: ts.Expression,
  className?: string,
): Singleton {
  const file = accessor.getSourceFile();
  const owner = ts.isClassDeclaration(accessor.parent) ? accessor.parent : undefined;
  const own = accessor.name?.getText();
  const name = className ?? pascalCase(own ?? stemOf(file));
  const label = [owner?.name?.text, own ?? "the default export"].filter(Boolean).join(".");
  const inferred = checker.getBaseTypeOfLiteralType(checker.getTypeAtLocation(own === undefined ? value : accessor));
  const written = (accessor as ts.VariableDeclaration).type?.getText();
  return {
    ...{ kind: className === undefined ? "derived" : "instance", name, label, file, accessor, owner },
    names: [name, label, own ?? name],
    accessorCode: [ts.isExpressionStatement(accessor.parent) ? accessor.parent : accessor],
    ...{ forwarders: [], aliases: [], readers: [], resets: [], slotUses: [], parameters: [] },
    ...{ isProperty: true, isEager: true, ownsSlots: true, isAsync: false, isReplaced: false, isCalledOnce: false },
    recipe: { ...emptyRecipe(), result: rangeOf(value) },
    type: written ?? checker.typeToString(inferred, accessor, ts.TypeFormatFlags.NoTruncation),
    runtime: undefined,
  };
}

/** Makes the statements of some constants, with their comments, the first steps of a singleton's recipe. */
export function withParts(singleton: Singleton, parts: readonly ts.VariableDeclaration[]): Singleton {
  const { text } = singleton.file;
  const steps = parts.map(fileStatementOf).map((part): RecipeStep => {
    const start = ts.getLeadingCommentRanges(text, part.pos)?.[0]?.pos ?? part.getStart();
    return { kind: "statement", range: [start, ts.getTrailingCommentRanges(text, part.end)?.at(-1)?.end ?? part.end] };
  });
  const { accessorCode, recipe = emptyRecipe() } = singleton;
  return { ...singleton, accessorCode: [...parts, ...accessorCode], recipe: { ...recipe, steps } };
}
