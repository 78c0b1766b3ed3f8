import { isCall, isClass, type Node } from "../syntax/ast.js";
import { isOnFailure } from "../syntax/callbacks.js";
import { consumerOf } from "../syntax/casts.js";
import { cached } from "../syntax/collections.js";
import { isConstructor } from "../syntax/functions.js";
import { MAX_HOPS } from "../syntax/limits.js";
import { memberOf } from "../syntax/members.js";
import { dottedCallee, keyName } from "../syntax/names.js";
import type { ParsedFile } from "../syntax/parsed-file.js";
import { ancestorsOf, contains, enclosingFunction, nodesMentioning } from "../syntax/tree.js";
import { changeOf, contentChangeOf } from "./changes.js";
import { isInitial, type Write } from "./direct-writes.js";
import { reopens } from "./guards.js";
import { accessesNamed } from "./namesakes.js";
import { isSetter } from "./purpose.js";
import { resetsOf } from "./resets.js";
import type { ResolvedFile } from "./resolved-file.js";
import { isPartOf, perRun, type RunCache, type RunCode } from "./run-code.js";
import type { ModelledFile, Site } from "./sites.js";
import { usesOf } from "./uses.js";

/** Code outside a run that changes the run's slot. */
export interface Writer {
  /**
   * `reset`: it empties or sets the slot, at any time. `holder`: it replaces the object or table around the slot.
   * `guard`: another getter fills the slot. `listener`: a callback that the run itself sets up, such as one for `close`.
   * `getter`: the site's own function writes before or after the run. `other`: `+=`, or a write to an unknown object.
   */
  kind: "reset" | "holder" | "guard" | "listener" | "getter" | "other";
  node: Node;
  write?: Write | undefined;
}

/** Every writer that the file shows. */
export function writersOf(file: ModelledFile, run: RunCode): Writer[] {
  return perRun(file.memo(writersByRun), run, () => findWriters(file, run));
}

function writersByRun(): RunCache<Writer[]> {
  return new Map();
}

function findWriters(file: ModelledFile, run: RunCode): Writer[] {
  const { site } = run;
  const { slot } = site;
  const direct = file.writes
    .to(slot)
    .filter(({ node }) => !isCall(node) || file.functions.targetOf(node) === undefined || !!slot.inMap);
  const changes = [
    ...direct.map(({ node }) => node),
    ...cached(file.memo(changesBySlot), slot.id, () => changesByName(file, site)),
  ];
  const holders = file.writes.around(slot).filter(({ node }) => !isPartOf(run, node));
  const writers = [...new Set(changes)].flatMap((node): Writer | Writer[] => {
    const write = file.writes.at(node).find((each) => each.slot.name === slot.name);
    const kind = kindOfWriter(file, run, node, write);
    return kind ? { kind, node, write } : [];
  });
  return [...writers, ...holders.map((write): Writer => ({ kind: "holder", node: write.node, write }))];
}

function kindOfWriter(
  file: ModelledFile,
  run: RunCode,
  node: Node,
  write: Write | undefined,
): Writer["kind"] | undefined {
  const { site } = run;
  const fn = enclosingFunction(node);
  if (!fn || (write && isInitial(write))) return undefined;
  const isStep = (each: Node): boolean => site.moments.some(({ step }) => step.node === each);
  // The run of one key may evict another, whose caller is about to read it.
  const isEviction = !!site.slot.key && write?.action === "remove" && isStep(node) && !isOnFailure({ node });
  if (isEviction) return "other";
  if (isPartOf(run, node)) return fn === site.fn || isStep(node) ? undefined : "listener";
  if (write && resetsOf(file, site).includes(write)) return ancestorsOf(fn).some(isStep) ? "listener" : "reset";
  const calls = file.functions.callsTo(fn);
  if (isStep(node) || site.fills.some((fill) => isCall(fill.write.node) && calls.includes(fill.write.node))) {
    // A helper of the run that others call too, such as `setToken(token)`, can empty the slot for them.
    const servesOthers = !file.functions.isPrivate(fn) || !calls.every(isStep);
    const mayEmpty = !!write && !isOnFailure(write) && (reopens(site.guard, write) || isSetter(file, write));
    return servesOthers && mayEmpty && !contains(site.fn, node) ? "reset" : undefined;
  }
  if (file.sites.of(site.slot).some(({ fills }) => fills.some((fill) => fill.write === write))) return "guard";
  if (contains(site.fn, node)) return "getter";
  const isOnOwnObject = write?.slot.family === site.slot.family || write?.slot.holder?.name === "this";
  return write && isOnOwnObject && write.action !== "destructure" ? "reset" : "other";
}

/** What `writes` does not list: `n += 1`, `Object.assign(this, …)`, and writes through a subclass or another reference. */
function changesByName(file: ModelledFile, { slot }: Site): Node[] {
  const { root, holder } = slot;
  const own = usesOf(file, slot, file.source.ast).flatMap((use) => changeOf(use) ?? []);
  if (!holder || slot.key || !("owner" in root)) return own;
  const mayBeOwner = (object: Node): boolean => {
    const other = file.slots.objectOf(object);
    if (other?.id === holder.id || !other || !("owner" in other.root) || other.holder) return true;
    return isRelated(file, other.root.owner, root.owner) || isRelated(file, root.owner, other.root.owner);
  };
  const namesakes = accessesNamed(file, slot.name).filter(({ object }) => mayBeOwner(object));
  const wholesale = slot.name.startsWith("#")
    ? []
    : cached(file.memo(changesByOwner), root.owner, () => wholesaleChangesIn(file, root.owner));
  const reflected = ["assign", "set", "defineProperty", "deleteProperty"]
    .flatMap((name) => file.functions.callsNamed(name))
    .filter(
      (call) =>
        /^(Object|Reflect)\./.test(dottedCallee(call) ?? "") &&
        call.arguments.some((each) => namesMember(each, slot.name)),
    );
  return [...own, ...namesakes.flatMap((access) => changeOf(access) ?? []), ...wholesale, ...reflected];
}

function isRelated(file: ResolvedFile, type: Node, base: Node, hops = 0): boolean {
  if (!isClass(type) || !type.superClass || hops > MAX_HOPS) return false;
  const parent = file.functions.classOf(type.superClass);
  return parent === base || (!!parent && isRelated(file, parent, base, hops + 1));
}

function namesMember(argument: Node, name: string): boolean {
  if (argument.type === "Literal") return argument.value === name;
  return argument.type === "ObjectExpression" && memberOf(argument, name) !== undefined;
}

function changesBySlot(): Map<string, Node[]> {
  return new Map();
}

function changesByOwner(): Map<Node, Node[]> {
  return new Map();
}

/** `this[name] = value` and `Object.assign(this, values)` may write any field. */
function wholesaleChangesIn(file: ParsedFile, owner: Node): Node[] {
  return nodesMentioning(file.source.text, owner, "this").flatMap((node) => {
    const consumer = node.type === "ThisExpression" ? consumerOf(node) : undefined;
    const isByName = consumer?.type === "MemberExpression" && keyName(consumer) !== undefined;
    return (consumer && !isByName && !isConstructor(enclosingFunction(node)) ? contentChangeOf(node) : undefined) ?? [];
  });
}
