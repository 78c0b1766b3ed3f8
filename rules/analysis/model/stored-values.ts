import { startOfPath } from "../scan/write-names.js";
import { isCall, type Node } from "../syntax/ast.js";
import { consumerOf, unwrapAwait } from "../syntax/casts.js";
import { append, cached, firstResult } from "../syntax/collections.js";
import { DATA_CLASS, isDataType } from "../syntax/data-types.js";
import { callOn } from "../syntax/functions.js";
import { lastName, methodCall } from "../syntax/names.js";
import { listedStatementOf } from "../syntax/statements.js";
import { contains, descendantsOf } from "../syntax/tree.js";
import { awaitedType, presentAlternativesOf, returnTypeOf, typeName } from "../syntax/types.js";
import { readsOf } from "../syntax/variables.js";
import { isDataMethod, meansData, meansIssued, meansResource } from "../syntax/verbs.js";
import { meansTeardown, wordsOf } from "../syntax/vocabulary.js";
import { declarationOf } from "./declarations.js";
import { empties, type Write } from "./direct-writes.js";
import { isInRun } from "./guards.js";
import type { ResolvedFile } from "./resolved-file.js";
import type { ModelledFile, Site } from "./sites.js";
import type { Slot } from "./slots.js";
import { isAssigned, localTaking, originOf, usesOf, valueUsesOf } from "./uses.js";
import { kindsOf } from "./values.js";

/** What the file shows of a stored value, with the node that shows it. */
export interface Nature {
  /** `single`: it is closed, changed in place or made by `new` or at random, so a second one is not as good as the first. */
  kind: "single" | "live" | "data" | "unseen";
  at: Node;
}

export function natureOf(file: ModelledFile, site: Site, write: Write): Nature {
  const { slot, node } = write;
  const made = unwrapAwait(originOf(file, unwrapAwait(originOf(file, write.value ?? node))));
  const bySlot = cached(file.memo(treatments), site, () => new Map<string, Treatment>());
  const { single, method } = cached(bySlot, slot.id, () => treatmentOf(file, site, slot));
  if (single) return { kind: "single", at: single };
  if (file.types?.isDisposable(write.value ?? node)) return { kind: "single", at: made };
  const maker = isCall(made) ? (lastName(made.callee) ?? "") : "";
  if ((made.type === "NewExpression" && !DATA_CLASS.test(maker)) || /random|uuid|nanoid/i.test(maker))
    return { kind: "single", at: made };
  if (maker === "Date") return { kind: "data", at: made };
  // A second run would undo the change.
  const change = file
    .memo(changesByHolder)
    .get(slot.family)
    ?.find((each) => !isInRun(site.guard, each));
  if (change) return { kind: "single", at: change };

  const type = declarationOf(file, slot).type ?? (slot.id === site.slot.id ? returnTypeOf(site.fn) : undefined);
  const isData = type && isDataType(file, type, 0);
  // A token is a plain string, but each request for one issues another.
  if (isData && ![slot.name, maker].map(headNounOf).some(meansIssued)) return { kind: "data", at: made };
  if (method) return { kind: "live", at: method };
  const nouns = [slot.name, maker, ...(type ? presentAlternativesOf(awaitedType(type)).map(typeName) : [])].map(
    headNounOf,
  );
  if (isData === false || nouns.some(meansResource) || nouns.some(meansIssued)) return { kind: "live", at: made };
  const isPlain = !kindsOf(file, made).some((kind) => kind === "unknown" || kind === "object");
  const isNamed = nouns.some(meansData) || meansData(slot.name);
  return { kind: isPlain || isNamed || takesConstants(file, slot) ? "data" : "unseen", at: made };
}

/** A slot that elsewhere takes `true`, a number or a text holds that kind of thing here too. */
function takesConstants(file: ResolvedFile, slot: Slot): boolean {
  return file.writes.to(slot).some((write) => write.value?.type === "Literal" && !empties(write));
}

/** Assignments such as `state.users[id] = user`, by the family of each object on their path. */
function changesByHolder(file: ResolvedFile): Map<string, Node[]> {
  const changes = new Map<string, Node[]>();
  for (const node of file.outline.writes) {
    const target = node.type === "AssignmentExpression" ? node.left : undefined;
    const isPart = target?.type === "MemberExpression" && target.object.type !== "ThisExpression";
    const slot = isPart ? file.slots.of(target) : undefined;
    for (let holder = slot?.holder; holder; holder = holder.holder) append(changes, holder.family, node);
  }
  return changes;
}

/** What the file does with a slot's value: a use that needs this very object, and a call of a method that data lacks. */
interface Treatment {
  single: Node | undefined;
  method: Node | undefined;
}

function treatments(): Map<Site, Map<string, Treatment>> {
  return new Map();
}

function treatmentOf(file: ModelledFile, site: Site, slot: Slot): Treatment {
  const named = usesOf(file, slot, file.source.ast);
  const copies = named.flatMap((use) => localTaking(file, use) ?? []).flatMap(readsOf);
  const uses = [...named, ...copies, ...(slot.id === site.slot.id ? valueUsesOf(file, site) : [])];
  // What the run does to the value is part of making it.
  const later = uses.filter((use) => !isInRun(site.guard, use)).map(consumerOf);
  return {
    single: later.find(needsIdentity) ?? disposalOfEntries(file, slot),
    method: uses.map(consumerOf).find((member) => isCalled(member) && !isDataMethod(lastName(member) ?? "")),
  };
}

/** The word that says what a name stands for: `client` in `cachedDbClient`, `clientCache` and `getClientFor`. */
function headNounOf(name: string | undefined): string | undefined {
  const head = name?.split(/(?<=[a-z])(?:By|For|From|Of|With)(?![a-z])/)[0] ?? "";
  return wordsOf(head).findLast((word) => !/^(cache|map|promise|ref|async|once|internal|impl)$/.test(word));
}

function isCalled(member: Node): boolean {
  return member.type === "MemberExpression" && callOn(member) !== undefined;
}

/** `db.close()`, `destroy(db)`, `queue.push(job)` or `state.count = 1`, given the node that takes the value. */
function needsIdentity(consumer: Node): boolean {
  if (isCall(consumer)) return meansTeardown(lastName(consumer.callee)) && lastName(consumer.callee) !== "delete";
  if (consumer.type !== "MemberExpression") return false;
  if (isAssigned(consumer)) return true;
  const name = lastName(consumer) ?? lastName(consumer.property);
  return isCalled(consumer) && (meansTeardown(name) || /^(push|unshift|splice|add|set|on|once|emit)$/.test(name ?? ""));
}

/** `for (const pool of pools.values()) pool.end()`, or the same with `forEach`. */
function disposalOfEntries(file: ModelledFile, { key, holder }: Slot): Node | undefined {
  const tables = key && holder ? usesOf(file, holder, file.source.ast) : [];
  return firstResult(tables, (table) => {
    const statement = listedStatementOf(table);
    if (file.slots.of(consumerOf(table))?.key ?? /^(get|has|set|delete)$/.test(lastName(consumerOf(table)) ?? ""))
      return undefined;
    const isDisposal = (node: Node): boolean => {
      const link = methodCall(node);
      const item = link && meansTeardown(link.method) ? file.variables.of(startOfPath(link.receiver)) : undefined;
      return !!item?.identifiers.some((name) => contains(statement, name));
    };
    return statement.type === "IfStatement" ? undefined : descendantsOf(statement).find(isDisposal);
  });
}
