import ts from "typescript";
import type { FileAnalysis } from "../../../rules/analysis/file.js";
import { isField, variableOf } from "../../../rules/analysis/model/slots.js";
import type { Range } from "../../../rules/analysis/syntax/ast.js";
import { unwrapAwait } from "../../../rules/analysis/syntax/casts.js";
import { importOf } from "../../../rules/analysis/syntax/imports.js";
import { textOf } from "../../../rules/analysis/syntax/source.js";
import type { Codebase } from "../program/codebase.js";
import { inspect } from "../program/inspect.js";
import { isInside, nodesAt, subtreeOf } from "../program/syntax.js";
import { pairedSingletonsOf, type PairedSingleton } from "./pairs.js";
import { recipeOf } from "./read-recipe.js";
import { resetsAmong } from "./resets.js";
import type { Singleton } from "./singleton.js";
import { constructorGuardsOf, overrides, replaces, staticMentions } from "./slot-uses.js";

const PLAIN = ts.TypeFlags.StringLike | ts.TypeFlags.NumberLike | ts.TypeFlags.BooleanLike | ts.TypeFlags.VoidLike;

/** The singletons that the rules' analysis finds in a file, still without their forwarders. */
export function accessorSingletonsIn(code: Codebase, file: ts.SourceFile): Singleton[] {
  return inspect(file, (analysis) =>
    pairedSingletonsOf(analysis).flatMap((found) => tie(code, file, analysis, found) ?? []),
  ).result;
}

function tie(
  context: Codebase,
  file: ts.SourceFile,
  analysis: FileAnalysis,
  found: PairedSingleton,
): Singleton | undefined {
  const { checker, references } = context;
  const declarationAt = ({ range }: { range: Range }): ts.NamedDeclaration | undefined =>
    subtreeOf(file, (node) => node.pos <= range[0] && range[0] < node.end).find(
      (node) => ts.isMemberName(node) && node.getStart() === range[0],
    )?.parent as ts.NamedDeclaration | undefined;
  const accessor = declarationAt(found.id);
  if (!accessor) return undefined;
  const owner = ts.isClassDeclaration(accessor.parent) ? accessor.parent : undefined;
  const readers = found.readers.flatMap(({ id }) => declarationAt(id) ?? []);
  // An accessor that has readers need not return anything itself.
  const [typed = accessor] = readers;
  const isRead = typed === accessor ? found.isProperty : ts.isGetAccessor(typed);
  const held = checker.getTypeAtLocation(typed);
  const returned = isRead ? held : (held.getCallSignatures()[0]?.getReturnType() ?? checker.getAnyType());
  const awaited = checker.getAwaitedType(returned) ?? returned;
  const type = checker.getNonNullableType(awaited);
  if (type.flags & PLAIN || type.getSymbol()?.name === "RegExp") return undefined;

  const accessorCode = new Set<ts.Node>([accessor, ...readers]);
  const mentions = found.slots.flatMap((slot) => {
    const declared = variableOf(slot)?.identifiers[0];
    const variable = declared && declarationAt(declared);
    if (variable) accessorCode.add(variable);
    return variable ? references.to(variable) : owner ? staticMentions(references, owner, slot.name, accessorCode) : [];
  });
  const isAccessorCode = (node: ts.Node): boolean => [...accessorCode].some((part) => isInside(node, part));
  const resets = resetsAmong(
    references,
    found,
    mentions.filter((name) => !isAccessorCode(name)),
  );
  for (const reset of resets.functions) accessorCode.add(reset);
  const guards = owner ? constructorGuardsOf(references, owner, accessor, mentions) : [];
  for (const guard of guards) accessorCode.add(guard);
  const isElsewhere = (name: ts.Node): boolean =>
    !isAccessorCode(name) && !resets.uses.some((use) => isInside(name, use));
  const slotUses = mentions.filter((name) => references.resolve(name) !== accessor && isElsewhere(name));
  const imported = found.wrapper?.isOurs ? importOf(analysis, found.wrapper.call.callee) : undefined;
  const fn = found.wrapper?.fn ?? found.value;
  const parameters = ("params" in fn ? fn.params : [])
    .flatMap(({ range }) => nodesAt(file, range))
    .filter(ts.isParameter);
  const creation = unwrapAwait(found.creation);
  const made = creation.type === "NewExpression" ? textOf(analysis.source, creation.callee) : undefined;
  const isUnknown = type.flags & (ts.TypeFlags.Any | ts.TypeFlags.Never) && made !== undefined;
  const inferred = isUnknown ? made : checker.typeToString(type, accessor, ts.TypeFormatFlags.NoTruncation);
  const isAsync = found.isAsync || (awaited !== returned && returned.getProperty("then") !== undefined);
  const member = `${owner?.name ? `${owner.name.text}.` : ""}${found.id.name}`;
  const spelled = found.type ? textOf(analysis.source, found.type) : inferred;
  // `this`, and the `T` of `getInstance<T>(this: new () => T)`, mean nothing outside the accessor.
  const written = type.isTypeParameter() || /^(this|InstanceType<\w+>)$/.test(spelled) ? found.name : spelled;
  return {
    kind: "accessor",
    name: found.name,
    names: [found.name, member, written, made, ...readers.map(({ name }) => name?.getText())].flatMap(
      (each) => each ?? [],
    ),
    label: member + (found.isProperty ? "" : "()"),
    file,
    accessor,
    owner,
    accessorCode: [...accessorCode],
    forwarders: [],
    aliases: [],
    readers,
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
    parameters: parameters.filter(({ name }) => name.getText() !== "this"),
    isCalledOnce: found.isCalledOnce,
    recipe: recipeOf(analysis, found),
    type: written,
    runtime: imported?.module,
  };
}
