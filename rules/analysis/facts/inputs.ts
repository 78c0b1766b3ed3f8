import { codeOfRun } from "../model/called-code.js";
import { changeOf, contentChangeOf } from "../model/changes.js";
import { isPrivateMember } from "../model/class-members.js";
import { isOnlyUsedElsewhere } from "../model/mentions.js";
import { accessesNamed, ownMemberOf } from "../model/namesakes.js";
import type { ResolvedFile } from "../model/resolved-file.js";
import { isPartOf, type RunCode } from "../model/run-code.js";
import type { ModelledFile } from "../model/sites.js";
import { isField, type Slot } from "../model/slots.js";
import { usesOf } from "../model/uses.js";
import { writersOf } from "../model/writers.js";
import type { Node } from "../syntax/ast.js";
import { consumerOf } from "../syntax/casts.js";
import { cached } from "../syntax/collections.js";
import { constantOf } from "../syntax/constants.js";
import { callOn, isConstructor } from "../syntax/functions.js";
import { isVariableUse } from "../syntax/names.js";
import { descendantsOf, enclosingFunction } from "../syntax/tree.js";
import { ownerOf } from "../syntax/variables.js";
import { no, unknown, yes, type Fact } from "./fact.js";

/**
 * Can other code change something that the guard or the run reads, such as an expiry or the current user? A caller
 * that comes after the change would join a run made for the old state. A change beside a reset of the slot is none.
 */
export function hasChangingInput(file: ModelledFile, run: RunCode): Fact {
  const { site } = run;
  const { nodes } = codeOfRun(file, run);
  const resetting = new Set(
    writersOf(file, run).flatMap(({ kind, node }) => (kind === "reset" ? enclosingFunction(node) : [])),
  );
  const isFromOutside = (change: Node): boolean => {
    const fn = enclosingFunction(change);
    return !!fn && !nodes.has(change) && !isConstructor(fn) && !resetting.has(fn);
  };
  let open: Node | undefined;
  for (const read of [...descendantsOf(site.guard.test), ...nodes]) {
    const slot = isInput(read) ? file.slots.of(read) : undefined;
    if (!slot || slot.family === site.slot.family || !isLasting(file, run, slot)) continue;
    if (site.slot.family.startsWith(slot.family) && /^[.[]/.test(site.slot.family.slice(slot.family.length))) continue;
    const changes = changesTo(file, slot, isWhole(read));
    if (changes.some(isFromOutside) && (isPartOf(run, read) || !isSwitch(changes))) return yes(read);
    open ??= isOpenField(file, slot) && !callOn(read) ? read : undefined;
  }
  return open ? unknown(open) : no(site.guard.test);
}

/** The code that assigns a slot and, `withContent`, the code that changes its value in place. */
function changesTo(file: ResolvedFile, slot: Slot, withContent: boolean): readonly Node[] {
  return cached(file.memo(changesByInput), `${slot.family} ${slot.name} ${String(withContent)}`, () => {
    const places = slot.holder ? accessesNamed(file, slot.name) : usesOf(file, slot, file.source.ast);
    return places.flatMap((place) => changeOf(place) ?? (withContent ? contentChangeOf(place) : undefined) ?? []);
  });
}

function changesByInput(): Map<string, Node[]> {
  return new Map();
}

/** A read whose value is used, unlike `count++;` or the `log` of `log.push(line);`. */
function isInput(node: Node): boolean {
  if (node.type !== "MemberExpression" && !isVariableUse(node)) return false;
  const change = changeOf(node) ?? contentChangeOf(node);
  return !change || (consumerOf(change).type !== "ExpressionStatement" && change.type !== "AssignmentExpression");
}

/** Whether all of an object is used, rather than one named property, which is a read of its own. */
function isWhole(read: Node): boolean {
  const consumer = consumerOf(read);
  return consumer.type !== "MemberExpression" || consumer.computed || !!callOn(consumer);
}

/** Whether a place outlives the run. */
function isLasting(file: ResolvedFile, run: RunCode, { root }: Slot): boolean {
  if (root.kind !== "variable") return true;
  const owner = ownerOf(root.variable);
  return !owner || (owner !== run.site.fn && !codeOfRun(file, run).nodes.has(owner));
}

/** A switch or a counter inside a helper is a state of the world, like a server that is down. It names no user or place. */
function isSwitch(changes: readonly Node[]): boolean {
  return changes.every(
    (change) =>
      change.type === "UpdateExpression" ||
      (change.type === "AssignmentExpression" &&
        change.left.type === "Identifier" &&
        /^(true|false|\d+)$/.test(constantOf(change.right) ?? "")),
  );
}

function isOpenField(file: ResolvedFile, slot: Slot): boolean {
  if (!isField(slot) || !("owner" in slot.root)) return false;
  const member = ownMemberOf(file, slot.root.owner, slot.name);
  const isFixed = member?.type === "MethodDefinition" || (!!member && "readonly" in member && member.readonly);
  const isRead = (access: Node): boolean => !changeOf(access) && !contentChangeOf(access);
  return !isFixed && !isPrivateMember(member) && !isOnlyUsedElsewhere(file, slot.name, isRead);
}
