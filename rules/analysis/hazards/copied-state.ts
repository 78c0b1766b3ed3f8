import type { TSESTree } from "@typescript-eslint/utils";
import { rejectsSecondCall } from "../exemptions/second-call-is-misuse.js";
import { findCopies, type Copy } from "../model/copies.js";
import type { Write } from "../model/direct-writes.js";
import { isInRun } from "../model/guards.js";
import { definitionElsewhere } from "../model/other-files.js";
import { feedsResult, isSetUp, returnsSlot } from "../model/purpose.js";
import type { ResolvedFile } from "../model/resolved-file.js";
import type { ModelledFile, Site } from "../model/sites.js";
import type { Slot } from "../model/slots.js";
import { holdsPromise } from "../model/stored-promises.js";
import type { Suspect } from "../model/suspects.js";
import { localTaking, originOf, usesOf } from "../model/uses.js";
import { isFlag } from "../model/values.js";
import { onceObjectsOf } from "../model/wrappers.js";
import { startOfPath } from "../scan/write-names.js";
import { isCall, isFunction, type Node } from "../syntax/ast.js";
import { consumerOf, unwrap } from "../syntax/casts.js";
import { append, firstResult } from "../syntax/collections.js";
import { importOf } from "../syntax/imports.js";
import { keyName } from "../syntax/names.js";
import { runsBefore } from "../syntax/order.js";
import type { ParsedFile } from "../syntax/parsed-file.js";
import { textOf } from "../syntax/source.js";
import { resultsOf, soleResultOf } from "../syntax/statements.js";
import { contains, enclosingFunction, ownNodesOf } from "../syntax/tree.js";
import { typeName } from "../syntax/types.js";
import { annotationOf, isParameter, ownerOf, readsOf } from "../syntax/variables.js";
import { meansSettings } from "../syntax/vocabulary.js";

/** Once-state that a copy forces or duplicates. */
export interface CopiedState {
  kind: "forced" | "duplicated" | "in-flight" | "flag-only" | "once-object";
  copy: Copy;
  /** The name of the property that holds the state. */
  name: string;
  /** Where that state is initialised. */
  origin: Node;
  /** The import that it comes by, if it is in another file. `origin` is then the imported object. */
  module?: string | undefined;
}

const LITERAL_STATE = /get \w|Once|Lazy/;

export function findCopiedState(file: ModelledFile): CopiedState[] {
  const hasState =
    file.suspects.some(({ slot }) => !slot.key) || file.wrappers.all.length > 0 || file.memo(onceObjectsOf).length > 0;
  const copies = hasState || file.project ? findCopies(file) : [];
  if (copies.length === 0) return [];
  const hasLiteralState = LITERAL_STATE.test(file.source.text);
  const found = new Map<Node, CopiedState>();
  for (const copy of copies) {
    const literal = hasLiteralState ? literalBehind(file, copy.source) : undefined;
    const state =
      (literal && forcedGetter(file, copy, literal)) ??
      (hasLiteralState ? onceObject(file, copy, literal) : undefined) ??
      lazySlot(file, copy) ??
      importedState(file, copy);
    if (state && !found.has(copy.node)) found.set(copy.node, state);
  }
  return [...found.values()];
}

/** A lazy getter or a once object that another file of the project defines. */
function importedState(file: ModelledFile, copy: Copy): CopiedState | undefined {
  const other = definitionElsewhere(file, copy.source);
  if (!other || !LITERAL_STATE.test(other.file.source.text)) return undefined;
  const there = { ...copy, source: other.node };
  const literal = literalBehind(other.file, other.node);
  const state = (literal && forcedGetter(other.file, there, literal)) ?? onceObject(other.file, there, literal);
  if (!state) return undefined;
  const name = state.origin === other.node ? textOf(file.source, copy.source) : state.name;
  return { kind: state.kind, copy, name, origin: copy.source, module: importOf(file, copy.source)?.module };
}

/** The object literal that an expression stands for, also through a factory of this file. */
function literalBehind(file: ResolvedFile, source: Node): TSESTree.ObjectExpression | undefined {
  let value = file.variables.follow(source);
  const factory = value.type === "CallExpression" ? file.functions.targetOf(value) : undefined;
  const [result, other] = factory && !factory.async ? resultsOf(factory) : [];
  if (result && !other) value = file.variables.follow(result);
  return value.type === "ObjectExpression" ? value : undefined;
}

function keptProperties(copy: Copy, literal: TSESTree.ObjectExpression): TSESTree.Property[] {
  return literal.properties
    .filter((each) => each.type === "Property")
    .filter((each) => !copy.leftOut.has(keyName(each)));
}

function forcedGetter(file: ModelledFile, copy: Copy, literal: TSESTree.ObjectExpression): CopiedState | undefined {
  const getter = keptProperties(copy, literal).find(({ kind, value }) => {
    if (kind !== "get" || !isFunction(value)) return false;
    const result = soleResultOf(value);
    const call = result && unwrap(result);
    const isWrapped = isCall(call) && !!file.wrappers.at(file.functions.definitionOf(call.callee));
    const fn = (isCall(call) ? file.functions.targetOf(call) : undefined) ?? value;
    return isWrapped || file.sites.in(fn).some((site) => !site.slot.key && returnsSlot(file, site));
  });
  return getter && { kind: "forced", copy, name: keyName(getter) ?? "", origin: getter };
}

/** An object of the runtime, or of a class that does nothing but keep once-state. */
function onceObject(
  file: ModelledFile,
  copy: Copy,
  literal: TSESTree.ObjectExpression | undefined,
): CopiedState | undefined {
  const parts: [string, Node][] = [[textOf(file.source, copy.source), copy.source]];
  if (literal && copy.isDeep)
    parts.push(...keptProperties(copy, literal).map((each): [string, Node] => [keyName(each) ?? "", each.value]));
  return firstResult(parts, ([name, part]) => {
    const made = file.variables.follow(part);
    if (made.type !== "NewExpression") return undefined;
    const type = file.functions.classOf(made.callee);
    const keepsState = (site: Site): boolean =>
      site.slot.root.kind === "instance" && site.slot.root.owner === type && (isFlag(site) || returnsSlot(file, site));
    const isOnce = type
      ? /once|lazy/i.test(type.id?.name ?? "") &&
        file.sites.where(({ slot }) => slot.root.kind === "instance").some(keepsState)
      : file.memo(onceObjectsOf).includes(made);
    return isOnce ? { kind: "once-object" as const, copy, name, origin: made } : undefined;
  });
}

/** Objects that can be the same one: a variable or `this`, or parameters and variables of one named type. */
function identitiesOf(holder: Slot | undefined): string[] {
  const variable = holder?.root.kind === "variable" && !holder.holder ? holder.root.variable : undefined;
  const type = typeName(annotationOf(variable));
  const isNamed = type !== undefined && !/^(Record|Partial|Readonly|Omit|Pick|Required|[A-Z])$/.test(type);
  return [...(holder && !isParameter(variable) ? [holder.id] : []), ...(isNamed ? [`type ${type}`] : [])];
}

/** The suspects whose slot is a property, by the identity of the object that has it. Parameters' properties count. */
function suspectsByHolder(file: ModelledFile): Map<string, Suspect[]> {
  const byHolder = new Map<string, Suspect[]>();
  for (const each of file.suspects)
    if (!each.slot.key) for (const identity of identitiesOf(each.slot.holder)) append(byHolder, identity, each);
  return byHolder;
}

function lazySlot(file: ModelledFile, copy: Copy): CopiedState | undefined {
  const identities = identitiesOf(file.slots.objectOf(copy.source));
  if (identities.length === 0) return undefined;
  const suspects = identities.flatMap((identity) => file.memo(suspectsByHolder).get(identity) ?? []);
  return firstResult(suspects, (suspect) => {
    const site = rejectsSecondCall(file, suspect) ? undefined : file.sites.at(suspect);
    if (!site) return undefined;
    const { slot, guard } = site;
    if (copy.leftOut.has(slot.name) || contains(site.fn, copy.node) || isSettledAround(file, copy, site))
      return undefined;
    if (isBoundToVariable(file, site) && isSpreadIntoArgument(copy)) return undefined;
    const isAsync =
      holdsPromise(file, site) || (isFlag(site) && isSetUp(site) && site.moments.some((each) => each.suspension));
    // A plain copy of `this` is mostly made to be serialised, and runs no method.
    const isPlain = copy.how === "spread" || copy.how === "rest pattern" || !(isAsync || copy.isLive);
    if (slot.root.kind === "instance" && isPlain) return undefined;
    const kind = isAsync
      ? "in-flight"
      : keepsValue(file, site)
        ? "duplicated"
        : losesResult(file, copy, site) && "flag-only";
    return kind ? { kind, copy, name: slot.name, origin: guard.test } : undefined;
  });
}

/** Whether the getter names the module's own variable, and so never looks at a copy. */
function isBoundToVariable(file: ParsedFile, { guard }: Site): boolean {
  const variable = file.variables.of(startOfPath(guard.read));
  return !!variable && !ownerOf(variable);
}

/** `open({ ...settings, url })` passes options on, and keeps no copy. */
function isSpreadIntoArgument({ node }: Copy): boolean {
  return node.type === "SpreadElement" && isCall(consumerOf(node.parent));
}

/** Whether a site keeps something that it has worked out, rather than a default. */
function keepsValue(file: ResolvedFile, site: Site): boolean {
  const isWork = (node: Node): boolean =>
    isCall(node) ||
    node.type === "UpdateExpression" ||
    (node.type === "TemplateLiteral" && node.expressions.length > 0);
  const isMade = site.fills.some(({ write }) => write.value && ownNodesOf(originOf(file, write.value)).some(isWork));
  const isSetting = meansSettings(site.slot.holder?.name);
  return isMade && site.guard.alone && (returnsSlot(file, site) || (!isSetting && feedsResult(file, site)));
}

/** Whether JSON keeps a has-run flag and drops what the run has made beside it. */
function losesResult(file: ResolvedFile, copy: Copy, site: Site): boolean {
  const isLost = ({ slot, value }: Write): boolean =>
    slot.holder?.id === site.slot.holder?.id && (value?.type === "NewExpression" || isFunction(value));
  return (
    copy.how === "JSON round trip" &&
    isFlag(site) &&
    site.moments.some(({ step }) => file.writes.at(step.node).some(isLost))
  );
}

/** Whether the copying function runs the getter first, or sets the copy's slot afterwards. */
function isSettledAround(file: ResolvedFile, copy: Copy, site: Site): boolean {
  const fn = enclosingFunction(copy.node);
  const isForced = file.functions
    .callsTo(site.fn)
    .some((call) => enclosingFunction(call) === fn && !contains(copy.node, call) && runsBefore(call, copy.node));
  const local = localTaking(file, copy.node.type === "SpreadElement" ? copy.node.parent : copy.node);
  const isReset = (local ? readsOf(local) : []).some((read) => {
    const member = consumerOf(read);
    return (
      member.type === "MemberExpression" &&
      keyName(member) === site.slot.name &&
      file.writes.at(consumerOf(member)).length > 0
    );
  });
  return isForced || isReset || (!!fn && usesOf(file, site.slot, fn).some((use) => !isInRun(site.guard, use)));
}
