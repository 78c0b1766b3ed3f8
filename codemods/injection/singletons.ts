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
import { resetsAmong } from "./resets.js";
import { constructorGuardsOf, overrides, replaces, staticMentions } from "./slot-uses.js";
import { isInside, nodesAt, nodesIn } from "./syntax.js";

/** A singleton as the rules' analysis finds it, tied to the compiler's tree. */
export interface Singleton extends Pick<Found, "name" | "isProperty" | "isAsync"> {
  /** All that `--only` and `--lazy` accept for it. */
  names: string[];
  /** As callers write it: `Config.getInstance()`. */
  label: string;
  file: ts.SourceFile;
  accessor: ts.NamedDeclaration;
  owner: ts.ClassDeclaration | undefined;
  /** The accessor, its slots and the code that only serves them: all that goes once nobody uses it. */
  machinery: ts.Node[];
  /** Functions that only return what the accessor does, and go with it. */
  forwarders: ts.NamedDeclaration[];
  /** The expressions that make the accessor forget its instance. */
  resets: ts.Node[];
  /** Whether other code, too, empties the slot or puts another instance there. */
  isReplaced: boolean;
  /** Mentions of a slot outside the machinery and the resets. */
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
    return variable ? references.to(variable) : owner ? staticMentions(references, owner, slot.name, machinery) : [];
  });
  const isInMachinery = (node: ts.Node): boolean => [...machinery].some((part) => isInside(node, part));
  const resets = resetsAmong(
    references,
    found,
    mentions.filter((name) => !isInMachinery(name)),
  );
  for (const reset of resets.functions) machinery.add(reset);
  const guards = owner ? constructorGuardsOf(references, owner, accessor, mentions) : [];
  for (const guard of guards) machinery.add(guard);
  const isElsewhere = (name: ts.Node): boolean =>
    !isInMachinery(name) && !resets.uses.some((use) => isInside(name, use));
  const slotUses = mentions.filter((name) => references.resolve(name) !== accessor && isElsewhere(name));
  const imported = found.wrapper?.isOurs ? importOf(analysis, found.wrapper.call.callee) : undefined;
  const parameters = found.wrapper?.fn?.params ?? ("params" in found.value ? found.value.params : []);
  const creation = unwrapAwait(found.creation);
  const made = creation.type === "NewExpression" ? analysis.source.getText(creation.callee) : undefined;
  const isUnknown = type.flags & (ts.TypeFlags.Any | ts.TypeFlags.Never) && made !== undefined;
  const inferred = isUnknown ? made : checker.typeToString(type, accessor, ts.TypeFormatFlags.NoTruncation);
  const isAsync = found.isAsync || (awaited !== returned && returned.getProperty("then") !== undefined);
  const forwarders = forwardersOf(references, { accessor, isAsync, isProperty: found.isProperty });
  const member = `${owner?.name ? `${owner.name.text}.` : ""}${found.id.name}`;
  const written = found.type ? analysis.source.getText(found.type) : inferred === "this" ? found.name : inferred;
  return {
    name: found.name,
    names: [found.name, member, written, made, ...forwarders.map(({ name }) => name?.getText())].flatMap(
      (each) => each ?? [],
    ),
    label: member + (found.isProperty ? "" : "()"),
    file,
    accessor,
    owner,
    machinery: [...machinery],
    forwarders,
    slotUses,
    ownsSlots: found.slots.every(
      (slot) => variableOf(slot) ?? (isField(slot) && "owner" in slot.root && slot.root.owner === found.owner),
    ),
    isProperty: found.isProperty,
    isAsync,
    isEager: found.isEager === true,
    resets: resets.uses,
    isReplaced:
      (found.isResettable && resets.functions.length + resets.uses.length === 0) ||
      slotUses.some(found.wrapper ? overrides : replaces) ||
      references
        .to(accessor)
        .filter(isElsewhere)
        .some(found.isProperty ? replaces : overrides),
    takesArguments: parameters.length > 0,
    recipe: recipeOf(analysis, found),
    type: written,
    runtime: imported?.module,
  };
}

/** The outermost nodes of the code that makes the instance. */
export function recipeNodesOf({ file, recipe }: Singleton): ts.Node[] {
  const ranges = [...(recipe?.steps.map(({ range }) => range) ?? []), ...(recipe?.result ? [recipe.result] : [])];
  return ranges.flatMap((range) => nodesAt(file, range));
}
