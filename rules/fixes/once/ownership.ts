import { runsBeforeDeclaration } from "../../analysis/facts/early-call.js";
import { declarationOf } from "../../analysis/model/declarations.js";
import type { Site } from "../../analysis/model/sites.js";
import { isField, variableOf, type Slot } from "../../analysis/model/slots.js";
import { usesOf } from "../../analysis/model/uses.js";
import { isClass, type ClassNode, type Node } from "../../analysis/syntax/ast.js";
import { constantOf, isEmptyConstant } from "../../analysis/syntax/constants.js";
import { keyName } from "../../analysis/syntax/names.js";
import { listedStatementOf } from "../../analysis/syntax/statements.js";
import { ancestorsOf, contains, descendantsOf, nodesMentioning } from "../../analysis/syntax/tree.js";
import { isExported } from "../../analysis/syntax/variables.js";
import { outOfReach } from "../run/relocation.js";
import type { Run } from "../run/run.js";
import { isFinal, mayDifferBySubclass } from "../run/subclasses.js";
import type { FixContext } from "../text/context.js";
import { replace, type TextEdit } from "../text/edits.js";
import { enclosed, replaceWithLines, strayComments } from "../text/excerpt.js";
import type { Refusal } from "../text/result.js";

/** A slot that nothing outside this file can see, and the place where a once wrapper can take over from it. */
export interface Owned {
  /** Every mention of the slot, its declaration apart. */
  uses: Node[];
  /** How code reaches a wrapper of this name. */
  pathTo: (name: string) => string;
  /** Declares the wrapper in place of the slot. */
  declare: (name: string, value: string[]) => TextEdit[];
  /** Set if only convention keeps other files from the slot. */
  caveat?: string;
}

export function ownedSlot(context: FixContext, run: Run, slot: Slot = run.site.slot): Owned | Refusal {
  const { root } = slot;
  if (variableOf(slot)) return ownedVariable(context, run, slot);
  return root.kind === "static" && isField(slot) && isClass(root.owner)
    ? ownedStatic(context, run, root.owner)
    : { reason: "read-elsewhere" };
}

function startsEmpty(initial: Node | undefined): boolean {
  return !initial || isEmptyConstant(constantOf(initial));
}

function ownedVariable(context: FixContext, run: Run, slot: Slot): Owned | Refusal {
  const { file, layout } = context;
  const variable = variableOf(slot);
  const { node, initial } = declarationOf(file, slot);
  if (!variable || node?.type !== "VariableDeclarator" || isExported(variable) || variable.defs.length > 1)
    return { reason: "read-elsewhere", at: node };
  const statement = node.parent;
  if (slot === run.site.slot && !startsEmpty(initial)) return { reason: "read-elsewhere", at: initial };
  if (listedStatementOf(statement) !== statement || statement.declare) return { reason: "no-place", at: node };
  if (layout.comments.before(statement.range[0]).some((each) => /^\/\*\*[^]*@type\b/.test(context.text(each))))
    return { reason: "unknown-type", at: node };
  const blocker = outOfReach(context, run, statement, variable.name) ?? earlyCall(context, run.site, statement);
  if (blocker) return blocker;
  const declare = (name: string, value: string[]): TextEdit[] => {
    const lines = enclosed(`const ${name} = `, value, layout.semicolon);
    if (statement.declarations.length === 1)
      return [replaceWithLines(context, statement, [...strayComments(context, statement.range, []), ...lines])];
    const index = statement.declarations.findIndex((each) => each === node);
    const [before, after] = [statement.declarations[index - 1], statement.declarations[index + 1]];
    const range = after
      ? ([node.range[0], after.range[0]] as const)
      : ([(before ?? node).range[1], node.range[1]] as const);
    return [replace({ range }, ""), layout.insertAfter(statement, [...strayComments(context, range, []), ...lines])];
  };
  return {
    uses: variable.references.filter((each) => !each.init).map((each) => each.identifier),
    pathTo: (name) => name,
    declare,
  };
}

function ownedStatic(context: FixContext, run: Run, type: ClassNode): Owned | Refusal {
  const { file, layout, options } = context;
  const { slot, fn } = run.site;
  const { node, initial } = declarationOf(file, slot);
  const field = node?.type === "PropertyDefinition" ? node : undefined;
  const className = type.id?.name;
  const member = ancestorsOf(fn).find((each) => each.parent === type.body);
  if (
    className === undefined ||
    !member ||
    !startsEmpty(initial) ||
    (field && /^(@|declare\b)/.test(context.text(field)))
  )
    return { reason: "no-place", at: field };
  const isHash = slot.name.startsWith("#");
  const isPrivate = isHash || field?.accessibility === "private";
  // TypeScript's `private` does not stop a test from writing `Class["instance"] = undefined`.
  const isReached = isHash ? false : (options.isReachedFromOutside?.(className, slot.name) ?? !isPrivate);
  if (isReached || field?.accessibility === "protected") return { reason: "read-elsewhere", at: field };
  const uses = usesOf(file, slot, file.source.ast);
  const namesakes = nodesMentioning(file.source.text, type, slot.name).filter(
    (each) => each.type === "MemberExpression" && keyName(each) === slot.name && !uses.includes(each),
  );
  const stranger = namesakes.find(
    (each) =>
      file.slots.of(each)?.root.kind !== "static" &&
      file.slots.of(each)?.root.kind !== "instance" &&
      contains(type, each),
  );
  if (stranger ?? uses.some((use) => !contains(type, use)))
    return { reason: "read-elsewhere", at: stranger ?? uses.find((use) => !contains(type, use)) };
  const viaThis = [...uses, ...run.nodes]
    .flatMap((each) => descendantsOf(each))
    .find((each) => each.type === "ThisExpression" && file.slots.objectOf(each)?.root.kind === "static");
  if (viaThis && (mayDifferBySubclass(context, type, fn) || (!isFinal(type) && usesOtherStatics(run, uses))))
    return { reason: "per-subclass", at: viaThis };
  const blocker = outOfReach(context, run, field ?? member, "") ?? earlyCall(context, run.site, field ?? member);
  if (blocker) return blocker;
  const fieldName = (name: string): string => (isHash ? `#${name}` : name);
  const modifiers = file.isTypeScript ? `${isHash ? "" : "private "}static readonly` : "static";
  const declare = (name: string, value: string[]): TextEdit[] => {
    const lines = enclosed(`${modifiers} ${fieldName(name)} = `, value, layout.semicolon);
    return [
      field
        ? replaceWithLines(context, field, [...strayComments(context, field.range, []), ...lines])
        : layout.insertBefore(member, [...lines, ""]),
    ];
  };
  const caveat =
    viaThis && !isFinal(type)
      ? "Subclasses now always share the value."
      : isPrivate
        ? undefined
        : `The public field \`${slot.name}\` goes away.`;
  return { uses, pathTo: (name) => `${className}.${fieldName(name)}`, declare, caveat };
}

/** `this.config` in the run is the subclass's, and a wrapper on the class would read the base's. */
function usesOtherStatics({ nodes }: Run, uses: readonly Node[]): boolean {
  return nodes
    .flatMap((each) => descendantsOf(each))
    .some((node) => node.type === "ThisExpression" && !uses.some((use) => contains(use, node)));
}

function earlyCall({ file }: FixContext, site: Site, declaration: Node): Refusal | undefined {
  const { answer, at } = runsBeforeDeclaration(file, { site, declaration });
  return answer === "yes" ? { reason: "used-before-declared", at } : undefined;
}
