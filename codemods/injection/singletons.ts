import path from "node:path";
import ts from "typescript";
import { unwrapAwait, type Range } from "../../rules/analysis/ast.js";
import type { FileAnalysis } from "../../rules/analysis/file.js";
import { importOf } from "../../rules/analysis/imports.js";
import { singletonsOf, type Singleton as Found } from "../../rules/analysis/singletons.js";
import { isField, variableOf } from "../../rules/analysis/slots.js";
import { inspect } from "./inspect.js";
import type { Codebase } from "./codebase.js";
import { mayHoldSingleton } from "./sieve.js";
import { forwardersOf } from "./forwarders.js";
import { recipeOf, type Recipe } from "./recipe.js";
import { accessOn, bare, expressionAt, isAccess, isAssigned, isAssignment, isInside } from "./syntax.js";
import { isInType, isStatic, isThis, lastName, nodesAt, nodesIn, thisOwnerOf, topStatementOf } from "./syntax.js";

/** A singleton as the rules' analysis finds it, tied to the compiler's tree. */
export interface Singleton extends Pick<Found, "name" | "isProperty" | "isAsync" | "isResettable"> {
  /** As callers write it: `Config.getInstance()`. */
  label: string;
  file: ts.SourceFile;
  accessor: ts.NamedDeclaration;
  owner: ts.ClassDeclaration | undefined;
  /** The accessor, the declarations of its slots and any reset that is never called: all that goes once nobody uses it. */
  machinery: ts.Node[];
  /** Functions that only return what the accessor does, and go with it. */
  forwarders: ts.NamedDeclaration[];
  /** Mentions of a slot outside the machinery. */
  slotUses: ts.Node[];
  /** False if a slot is a global or a property of some object. */
  ownsSlots: boolean;
  isEager: boolean;
  takesArguments: boolean;
  recipe: Recipe | undefined;
  /** The instance's type, in the words of `file`. */
  type: string;
  /** Where `file` imports `onceValue` from. */
  runtime: string | undefined;
}

type Context = Pick<Codebase, "project" | "checker" | "references">;

const PLAIN = ts.TypeFlags.StringLike | ts.TypeFlags.NumberLike | ts.TypeFlags.BooleanLike | ts.TypeFlags.VoidLike;

export function findSingletons(context: Context): Singleton[] {
  const broken = new Set(context.project.syntaxErrors().map((error) => error.path));
  return context.project.files
    .filter((file) => mayHoldSingleton(file) && !broken.has(path.resolve(file.fileName)))
    .flatMap(
      (file) =>
        inspect(file, (analysis) =>
          singletonsOf(analysis).flatMap((found) => tie(context, file, analysis, found) ?? []),
        ).result,
    );
}

function tie(context: Context, file: ts.SourceFile, analysis: FileAnalysis, found: Found): Singleton | undefined {
  const { checker, references } = context;
  const declarationAt = ({ range }: { range: Range }): ts.NamedDeclaration | undefined =>
    nodesIn(file, (node) => node.pos <= range[0] && range[0] < node.end).find(
      (node) => ts.isMemberName(node) && node.getStart() === range[0],
    )?.parent as ts.NamedDeclaration | undefined;
  const accessor = declarationAt(found.id);
  if (!accessor) return undefined;
  const owner = ts.isClassDeclaration(accessor.parent) ? accessor.parent : undefined;
  const held = checker.getTypeAtLocation(accessor);
  const [signature] = found.isProperty ? [] : held.getCallSignatures();
  const returned = signature?.getReturnType() ?? (found.isProperty ? held : checker.getAnyType());
  const awaited = checker.getAwaitedType(returned) ?? returned;
  const type = checker.getNonNullableType(awaited);
  if (type.flags & PLAIN || type.getSymbol()?.name === "RegExp") return undefined;

  const machinery = new Set<ts.Node>([accessor]);
  const mentions = found.slots.flatMap((slot) => {
    const declared = variableOf(slot)?.identifiers[0];
    const variable = declared && declarationAt(declared);
    if (variable) machinery.add(variable);
    return variable ? references.to(variable) : owner ? staticMentions(context, owner, slot.name, machinery) : [];
  });
  const idleResets = new Set(mentions.flatMap((name) => idleResetAround(context, name) ?? []));
  for (const reset of idleResets) machinery.add(reset);
  const slotUses = mentions.filter(
    (name) => references.resolve(name) !== accessor && ![...machinery].some((part) => isInside(name, part)),
  );
  const imported = found.wrapper?.isOurs ? importOf(analysis, found.wrapper.call.callee) : undefined;
  const parameters = found.wrapper?.fn?.params ?? ("params" in found.value ? found.value.params : []);
  const creation = unwrapAwait(found.creation);
  const made = creation.type === "NewExpression" ? analysis.source.getText(creation.callee) : undefined;
  const isUnknown = type.flags & (ts.TypeFlags.Any | ts.TypeFlags.Never) && made !== undefined;
  const inferred = isUnknown ? made : checker.typeToString(type, accessor, ts.TypeFormatFlags.NoTruncation);
  const isAsync = found.isAsync || (awaited !== returned && returned.getProperty("then") !== undefined);
  return {
    name: found.name,
    label: `${owner?.name ? `${owner.name.text}.` : ""}${found.id.name}${found.isProperty ? "" : "()"}`,
    file,
    accessor,
    owner,
    machinery: [...machinery],
    forwarders: forwardersOf(references, { accessor, isAsync, isProperty: found.isProperty }),
    slotUses,
    ownsSlots: found.slots.every(
      (slot) => variableOf(slot) ?? (isField(slot) && "owner" in slot.root && slot.root.owner === found.owner),
    ),
    isProperty: found.isProperty,
    isAsync,
    isEager: found.isEager === true,
    isResettable:
      (found.isResettable && idleResets.size === 0) ||
      slotUses.some(found.wrapper ? resets : replaces) ||
      references.to(accessor).some(found.isProperty ? replaces : resets),
    takesArguments: parameters.length > 0,
    recipe: recipeOf(analysis, found),
    type: found.type ? analysis.source.getText(found.type) : inferred === "this" ? found.name : inferred,
    runtime: imported?.module,
  };
}

/** The mentions of a static slot, which JavaScript need not declare. Its declarations are added to `machinery`. */
function staticMentions(
  { references }: Context,
  owner: ts.ClassDeclaration,
  slot: string,
  machinery: Set<ts.Node>,
): ts.Node[] {
  const field = owner.members.find((member) => isStatic(member) && member.name?.getText() === slot);
  if (field) machinery.add(field);
  return references.spelled(slot).filter((name) => {
    const access = expressionAt(name);
    if (!isAccess(access) || isInType(name)) return false;
    const object = bare(access.expression);
    const isViaThis =
      isInside(name, owner) && (isThis(object) ? isStatic(thisOwnerOf(object)) : lastName(object) === "constructor");
    if (!isViaThis && references.resolve(object) !== owner && (!field || references.resolve(name) !== field))
      return false;
    const { parent } = access;
    const isBlank = isAssignment(parent) && /^(null|undefined)$/.test(parent.right.getText());
    if (isBlank && parent.parent === topStatementOf(parent) && name.getSourceFile() === owner.parent)
      machinery.add(parent.parent);
    return true;
  });
}

/** A function that does nothing but empty the slot, and that nothing names. */
function idleResetAround({ references }: Context, slotName: ts.Node): ts.Node | undefined {
  const fn = ts.findAncestor(slotName, ts.isFunctionLike);
  const isNamed = fn && ((ts.isMethodDeclaration(fn) && isStatic(fn)) || ts.isFunctionDeclaration(fn));
  const [only, other] = (isNamed ? fn.body?.statements : undefined) ?? [];
  if (!isNamed || !only || other || !ts.isExpressionStatement(only)) return undefined;
  const { expression } = only;
  const clears = isAssignment(expression)
    ? isInside(slotName, expression.left) && /^(null|undefined)$/.test(bare(expression.right).getText())
    : /^[\w$.#]+\.reset\(\)$/.test(expression.getText());
  const name = fn.name?.getText() ?? "";
  return clears && references.to(fn).length === 0 && references.unresolved(name).length === 0 ? fn : undefined;
}

function replaces(slotName: ts.Node): boolean {
  const node = expressionAt(slotName);
  return isAssigned(node) || ts.isDeleteExpression(node.parent);
}

/** `getDb.reset()` or `getDb.set(fake)`. */
function resets(name: ts.Node): boolean {
  const access = accessOn(expressionAt(name));
  return access !== undefined && /^(reset|set)$/.test(lastName(access) ?? "");
}

/** The outermost nodes of the code that makes the instance. */
export function recipeNodesOf({ file, recipe }: Singleton): ts.Node[] {
  const ranges = [...(recipe?.steps.map(({ range }) => range) ?? []), ...(recipe?.result ? [recipe.result] : [])];
  return ranges.flatMap((range) => nodesAt(file, range));
}
