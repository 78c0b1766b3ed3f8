import type { ResolvedFile } from "../model/resolved-file.js";
import { GLOBAL, outlives } from "../model/slots.js";
import { ingredientsOf, localTaking } from "../model/uses.js";
import type { ScannedFile } from "../scan/outline.js";
import { isCall, type Call, type FunctionNode, type Node } from "../syntax/ast.js";
import { hostOf, isListening } from "../syntax/callbacks.js";
import { consumerOf, unwrap } from "../syntax/casts.js";
import { firstResult } from "../syntax/collections.js";
import { constantOf, isNullishConstant } from "../syntax/constants.js";
import { nameOf } from "../syntax/functions.js";
import { dottedCallee, lastName } from "../syntax/names.js";
import { runsBefore } from "../syntax/order.js";
import { textOf } from "../syntax/source.js";
import { conditionsOn, exitOf, isReturned, statementsOf } from "../syntax/statements.js";
import { ancestorsOf, contains, descendantsOf, enclosingFunction, ownNodesOf } from "../syntax/tree.js";
import { isParameter, readsOf } from "../syntax/variables.js";

/** A script loader that does not allow for a load under way. The page itself is its slot. */
export interface LoadingScript {
  /** It takes the element for a loaded one, or asks only for what the script will define and so adds another. */
  kind: "found-too-early" | "added-twice";
  test: Node;
  made: Call;
  /** Where the first caller waits for the element's `load` event. */
  listener: Node;
}

const QUERY = /^(querySelector(All)?|getElementById|getElementsByTagName|scripts)$/;
const ASKS_STATE = /load(ed|ing)|ready|status|state|complete|\b(window|globalThis|typeof)\b/i;

export function findLoadingScripts(file: ResolvedFile): LoadingScript[] {
  return (file.outline.calls.get("createElement") ?? []).flatMap((made) => {
    const [tag] = made.arguments;
    const fn = tag && /^"(script|link)"$/.test(constantOf(tag) ?? "") ? enclosingFunction(made) : undefined;
    const listener = fn && loadListenerOf(file, made);
    if (!listener) return [];
    const early = firstResult(new Set([fn, hostOf(fn)]), (each) => presenceTestIn(file, each, made));
    const test = early ?? libraryTestIn(file, fn, made);
    return test ? { kind: early ? "found-too-early" : "added-twice", test, made, listener } : [];
  });
}

function loadListenerOf(file: ScannedFile, made: Call): Node | undefined {
  const element = localTaking(file, made);
  return firstResult(element ? readsOf(element) : [], (read) => {
    const member = consumerOf(read);
    const use = consumerOf(member);
    const listens = isCall(use) && isListening(use) && use.arguments[0] && constantOf(use.arguments[0]) === '"load"';
    return listens || (use.type === "AssignmentExpression" && lastName(member) === "onload") ? use : undefined;
  });
}

function presenceTestIn(file: ScannedFile, fn: FunctionNode, made: Call): Node | undefined {
  return firstResult(ownNodesOf(fn.body), (branch) => {
    if (branch.type !== "IfStatement" || !runsBefore(branch.test, made) || !searchesPage(file, branch.test, fn))
      return undefined;
    const isMadeFirst = contains(branch.consequent, made);
    if (isMadeFirst !== asksForAbsence(branch.test)) return undefined;
    const found = isMadeFirst ? (branch.alternate ?? nextStatement(branch)) : branch.consequent;
    const skips = isMadeFirst || !!exitOf(found) || (!!branch.alternate && contains(branch.alternate, made));
    return found && skips && reportsSuccess(file, found, fn) ? branch.test : undefined;
  });
}

function nextStatement(statement: Node): Node | undefined {
  const siblings = statementsOf(statement.parent ?? statement);
  return siblings[siblings.indexOf(statement) + 1];
}

/** Whether a test asks for an element of the page, and not for how far that element has got. */
function searchesPage(file: ScannedFile, test: Node, fn: FunctionNode): boolean {
  if (ASKS_STATE.test(textOf(file.source, test).replace(/(["'`]).*?\1/g, ""))) return false;
  const searched = ancestorsOf(test, fn).flatMap((loop) => (loop.type === "ForOfStatement" ? loop.right : []));
  const parts = [test, ...searched].flatMap((each) => ingredientsOf(file, each, fn));
  return parts.some((node) => node.type === "MemberExpression" && QUERY.test(lastName(node) ?? ""));
}

function asksForAbsence(test: Node): boolean {
  const node = unwrap(test);
  if (node.type === "UnaryExpression") return node.operator === "!" && !asksForAbsence(node.argument);
  if (node.type !== "BinaryExpression" || !/^===?$/.test(node.operator)) return false;
  return isNullishConstant(constantOf(node.right)) || constantOf(node.right) === "0";
}

/** Whether some code answers its caller at once: by a callback, or with a promise that is already resolved. */
function reportsSuccess(file: ScannedFile, code: Node, fn: FunctionNode): boolean {
  const nodes = descendantsOf(code);
  if (
    nodes.some(({ type }) => /^(IfStatement|AwaitExpression|ConditionalExpression|\w*FunctionExpression)$/.test(type))
  )
    return false;
  if (nodes.some((node) => isListening(node) || lastName(node) === "onload")) return false;
  const calls = nodes.filter(isCall);
  const answers = (call: Call): boolean =>
    dottedCallee(call) === "Promise.resolve" ||
    (isParameter(file.variables.of(unwrap(call.callee))) && !(lastName(call.callee) ?? "").startsWith("rej"));
  return calls.some(answers) || (fn.async && calls.length === 0 && exitOf(code)?.type === "ReturnStatement");
}

/** `if (window.maps) return`, in a loader that keeps no other record of having been called. */
function libraryTestIn(file: ResolvedFile, fn: FunctionNode, made: Call): Node | undefined {
  const host = hostOf(fn);
  const nodes = [...new Set([host, fn])].flatMap((each) => ownNodesOf(each.body));
  const isRecord = (node: Node): boolean =>
    QUERY.test(lastName(node) ?? "") ||
    file.writes.at(node).some(({ slot }) => slot.root.kind !== "global" && outlives(slot, host) && outlives(slot, fn));
  const calls = file.functions.callsTo(host);
  if (nameOf(host) === undefined || nodes.some(isRecord) || calls.some(isKept)) return undefined;
  if (file.functions.isPrivate(host) && calls.every((call) => !enclosingFunction(call))) return undefined;
  const isLibrary = (node: Node): boolean =>
    node.type === "MemberExpression" && file.slots.objectOf(node.object) === GLOBAL && lastName(node) !== "document";
  const tests = conditionsOn(made, host).filter((test) => ownNodesOf(test).some(isLibrary));
  const asksPlainly = (test: Node): boolean =>
    ownNodesOf(test).every((node) => {
      const slot = isLibrary(node) ? file.slots.of(node) : undefined;
      return !isCall(node) && !(slot && file.writes.has(slot));
    });
  return tests.every(asksPlainly) ? tests[0] : undefined;
}

/** Whether a caller stores a call's promise, or one that it chains to that. */
function isKept(call: Node): boolean {
  const consumer = consumerOf(call);
  if (consumer.type === "MemberExpression") return isKept(consumerOf(consumer));
  return (
    !isReturned(call) && !/^(AwaitExpression|ExpressionStatement|UnaryExpression|ArrayExpression)$/.test(consumer.type)
  );
}
