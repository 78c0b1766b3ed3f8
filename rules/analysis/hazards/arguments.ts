import { ownerEndsWithCall } from "../exemptions/not-shared.js";
import { warnsOfSecondCall } from "../exemptions/second-call-is-misuse.js";
import { isAlwaysTheSame } from "../model/arguments.js";
import { declarationOf } from "../model/declarations.js";
import { empties, type Write } from "../model/direct-writes.js";
import { isInRun } from "../model/guards.js";
import { feedsResult, returnsSlot } from "../model/purpose.js";
import { collectsForOneCall } from "../model/reach.js";
import type { ResolvedFile } from "../model/resolved-file.js";
import type { ModelledFile, Site } from "../model/sites.js";
import { isKeyed } from "../model/slots.js";
import { holdsPromise } from "../model/stored-promises.js";
import { ingredientsOf, isAssigned, originOf, valueUsesOf } from "../model/uses.js";
import { isCall, type FunctionNode, type Node } from "../syntax/ast.js";
import { hostOf, isLogging, isOnFailure } from "../syntax/callbacks.js";
import { consumerOf, unwrap } from "../syntax/casts.js";
import { cached, firstResult } from "../syntax/collections.js";
import { constantOf } from "../syntax/constants.js";
import { isVariableUse, lastName } from "../syntax/names.js";
import type { Variable } from "../syntax/scopes.js";
import { textOf } from "../syntax/source.js";
import { ancestorsOf, contains, enclosingFunction, ownNodesOf } from "../syntax/tree.js";
import { isParameter, readsOf, takerOf } from "../syntax/variables.js";
import { meansCallback, meansContext, meansCreation, meansKey } from "../syntax/vocabulary.js";

/** The stored value is made from something that differs between callers. */
export interface IgnoredArgument {
  kind: "ignored-argument";
  site: Site;
  write: Write;
  /** A parameter or `this`, where the initialiser uses it. */
  input: Node;
}

const MAX_GETTER_LINES = 12;

export function ignoredArgumentAt(file: ModelledFile, site: Site): IgnoredArgument | undefined {
  const { fn, guard, slot } = site;
  if (
    fn.params.length === 0 ||
    !guard.alone ||
    (slot.holder && isKeyed(slot.holder)) ||
    collectsForOneCall(site) ||
    warnsOfSecondCall(file, site)
  )
    return undefined;
  const found = firstResult(site.fills, ({ write }) => {
    const value = write.fn === fn && write.value ? originOf(file, write.value) : undefined;
    const input = value && inputsOf(file, site, value).find((node) => differsByCaller(file, site, node));
    return input && { kind: "ignored-argument" as const, site, write, input };
  });
  if (!found || ownerEndsWithCall(file, site)) return undefined;
  // A slot that starts as `false` is a latch, which asks each caller's argument until one says yes.
  const { initial } = declarationOf(file, slot);
  if (initial && constantOf(initial) === "false") return undefined;
  // A later caller that stores the same new value elsewhere, as a queue does, loses nothing.
  const made = found.write.value && file.variables.of(unwrap(found.write.value));
  const { skipped } = guard;
  if (made && made !== guard.snapshot && skipped && readsOf(made).some((read) => contains(skipped, read)))
    return undefined;
  const isUsed = valueUsesOf(file, site).some((use) => !contains(guard.test, use) && !isInRun(guard, use));
  const isPerCall = file.writes
    .to(slot)
    .some((write) => contains(fn, write.node) && empties(write) && !isOnFailure(write));
  const hasValue = guard.branch.type !== "IfStatement" && consumerOf(guard.branch).type !== "ExpressionStatement";
  // A run that is shared only while it lasts mixes callers up only if they ask for different things.
  const mixesKeys = meansKey(lastName(found.input) ?? "") && holdsPromise(file, site);
  return (isUsed || hasValue) && (!isPerCall || mixesKeys) ? found : undefined;
}

/** What a stored value is made from, as far as a caller would expect it to count. */
function inputsOf(file: ResolvedFile, site: Site, value: Node): Node[] {
  const { fn, slot } = site;
  if (!isCall(value) && !/^(Await|Object|This|Conditional)Expression$/.test(value.type)) return [];
  const keyParts = new Set((slot.key ? ingredientsOf(file, slot.key, fn) : []).map((node) => file.variables.of(node)));
  if (slot.root.kind !== "instance" && !slot.key) {
    const settings =
      value.type === "ThisExpression"
        ? settingsOf(
            site,
            ownNodesOf(fn.body).filter(({ type }) => type === "ThisExpression"),
          )
        : cached(file.memo(settingsBySite), site, () => settingsOf(site, valueUsesOf(file, site)));
    return [value, ...settings].flatMap((each) => ingredientsOf(file, each, fn));
  }
  const isRequest = !slot.key && holdsPromise(file, site);
  // A field's or a table's getter is mostly handed the same helpers on every call, so only the plain case counts:
  // a short public getter whose own arguments go straight into a constructor or a factory.
  if (isRequest) return file.functions.isPrivate(fn) || !returnsSlot(file, site) ? [] : keysOfRequest(file, value, fn);
  if (
    !isCall(value) ||
    (value.type !== "NewExpression" && !meansCreation(lastName(value.callee)) && !slot.key) ||
    (slot.key && (slot.root.kind === "instance" || ![...keyParts].some(isParameter)))
  )
    return [];
  if (
    file.functions.isPrivate(fn) ||
    !(returnsSlot(file, site) || feedsResult(file, site)) ||
    textOf(file.source, fn).split("\n").length - 1 > MAX_GETTER_LINES
  )
    return [];
  const given = value.arguments.flatMap((each): Node[] =>
    each.type === "ObjectExpression"
      ? each.properties.flatMap((part) => (part.type === "Property" ? part.value : []))
      : [each],
  );
  return given.filter((each) => {
    const variable = file.variables.of(each);
    return (
      variable &&
      !keyParts.has(variable) &&
      !meansContext(variable.name) &&
      readsOf(variable).every((read) => isInRun(site.guard, read))
    );
  });
}

/** The calls and assignments by which the run configures a value after it has made it, given the value's uses. */
function settingsOf({ fn, guard }: Site, uses: readonly Node[]): Node[] {
  return uses
    .flatMap((use) => ancestorsOf(use, fn).find(({ type }) => type !== "MemberExpression") ?? [])
    .filter(
      (node) => isInRun(guard, node) && (isCall(node) || node.type === "AssignmentExpression") && !isLogging(node),
    );
}

function settingsBySite(): Map<Site, Node[]> {
  return new Map();
}

/** The arguments that say which thing a shared promise is about. Options and helpers are mostly the same for all. */
function keysOfRequest(file: ResolvedFile, value: Node, fn: FunctionNode): Node[] {
  return ingredientsOf(file, value, fn).filter((node) => node.type === "Identifier" && meansKey(node.name));
}

function differsByCaller(file: ResolvedFile, site: Site, node: Node): boolean {
  const { fn } = site;
  if (hostOf(enclosingFunction(node) ?? fn) !== hostOf(fn)) return false;
  if (node.type === "ThisExpression") {
    return (
      site.slot.root.kind !== "static" && fn.params.some((each) => each.type === "Identifier" && each.name === "this")
    );
  }
  const variable = isVariableUse(node) ? file.variables.of(node) : undefined;
  if (!variable || takerOf(variable) !== fn) return false;
  // A callback, a signal, an HTTP agent or a choice of logging steers the work, and does not shape the value.
  if (meansCallback(variable.name) || /(signal|logger|https?Agent|verbose)$/i.test(variable.name)) return false;
  return !isHeeded(file, site, variable) && !isAlwaysTheSame(file, fn, variable);
}

/** Whether a later caller's argument is compared with the first, or handed to the stored value. */
function isHeeded(file: ResolvedFile, site: Site, parameter: Variable): boolean {
  const uses = valueUsesOf(file, site);
  const { guard } = site;
  return readsOf(parameter).some((read) => {
    if (isInRun(guard, read) && !guard.exit) return false;
    if (guard.skipped && contains(guard.skipped, read)) return true;
    return ancestorsOf(read, site.fn).some((node) => {
      if ("test" in node && node.test && contains(node.test, read)) return !isInRun(guard, read);
      const receiver = isCall(node) ? node.callee : node.type === "AssignmentExpression" ? node.left : undefined;
      const isHandedOn =
        receiver && uses.some((use) => contains(receiver, use) && (use !== receiver || !isAssigned(use)));
      return !!isHandedOn && !isInRun(guard, node);
    });
  });
}
