import { definitionElsewhere } from "../model/other-files.js";
import type { ResolvedFile } from "../model/resolved-file.js";
import type { ModelledFile } from "../model/sites.js";
import { localTaking } from "../model/uses.js";
import { onceObjectsOf } from "../model/wrappers.js";
import { isCall, isFunction, isLoop, type Call, type FunctionNode, type Node } from "../syntax/ast.js";
import { isTestCallback, receiverOf } from "../syntax/callbacks.js";
import { consumerOf, unwrap } from "../syntax/casts.js";
import { callOn, isAccessor, isConstructor, nameOf } from "../syntax/functions.js";
import { MAX_CALL_DEPTH } from "../syntax/limits.js";
import { methodCall } from "../syntax/names.js";
import { textOf } from "../syntax/source.js";
import { isReturned, soleResultOf } from "../syntax/statements.js";
import { ancestorsOf, enclosingFunction, ownNodesOf } from "../syntax/tree.js";
import { ownerOf, readsOf } from "../syntax/variables.js";

/** A once or memoise wrapper that is gone before it can be asked a second time. */
export interface Throwaway {
  kind: "used-once" | "made-on-render" | "made-on-read";
  call: Call;
  /** The function whose every call makes a new one. */
  fn: FunctionNode;
}

export function findThrowaways(file: ModelledFile): Throwaway[] {
  const made = [
    ...file.wrappers.all.map(({ call }) => call),
    ...onceObjectsOf(file),
    ...ownWrappersOf(file),
    ...factoryCallsOf(file),
  ];
  return made.flatMap((call) => {
    const fn = enclosingFunction(call);
    const kind = fn && !isConstructor(fn) ? kindOf(file, call, fn) : undefined;
    return fn && kind ? { kind, call, fn } : [];
  });
}

/** The calls of a helper of this file that returns a getter over a slot of its own. */
function ownWrappersOf(file: ModelledFile): Call[] {
  const helpers = file.suspects.flatMap(({ slot: { root }, fn }) => {
    const owner = root.kind === "variable" ? ownerOf(root.variable) : undefined;
    return owner &&
      enclosingFunction(fn) === owner &&
      isReturned(fn) &&
      /once|lazy|memo|cache/i.test(nameOf(owner) ?? "")
      ? owner
      : [];
  });
  return [...new Set(helpers)].flatMap((helper) => file.functions.callsTo(helper));
}

/** The calls of a function from another file, curried or not, that makes a new wrapper each time. */
function factoryCallsOf(file: ModelledFile): Call[] {
  // Only `make(…)(…)` is worth opening another file for, and the outline lists such calls as nameless.
  const made = file.project ? file.functions.callsNamed("").map(({ callee }) => unwrap(callee)) : [];
  return made.filter(isCall).filter((call) => {
    const factory =
      enclosingFunction(call) && !file.wrappers.at(call) ? functionBehind(file, call.callee, 0) : undefined;
    const result = factory && factory.file !== file ? soleResultOf(factory.fn) : undefined;
    return !!result && !!factory && makesWrapper(factory.file, unwrap(result));
  });
}

function makesWrapper(file: ModelledFile, call: Node): boolean {
  return file.wrappers.at(call) !== undefined || ownWrappersOf(file).some((each) => each === call);
}

/** The function that an expression stands for, also where another function has returned it. */
function functionBehind(
  file: ModelledFile,
  node: Node,
  hops: number,
): { file: ModelledFile; fn: FunctionNode } | undefined {
  const found = definitionElsewhere(file, node) ?? { file, node: file.functions.definitionOf(node) };
  if (isFunction(found.node)) return { file: found.file, fn: found.node };
  const maker =
    found.node?.type === "CallExpression" && hops < MAX_CALL_DEPTH
      ? functionBehind(found.file, found.node.callee, hops + 1)
      : undefined;
  const result = maker && soleResultOf(maker.fn);
  return result && functionBehind(maker.file, result, hops + 1);
}

function kindOf(file: ResolvedFile, call: Call, fn: FunctionNode): Throwaway["kind"] | undefined {
  if (useOf(call)) return "used-once";
  if (isReturned(call)) {
    const callers = file.functions.callsTo(fn);
    if (isAccessor(fn)) return "made-on-read";
    return callers.length > 0 && callers.every((each) => enclosingFunction(each) && useOf(each))
      ? "used-once"
      : undefined;
  }
  const local = localTaking(file, call);
  const reads = local ? readsOf(local) : [];

  const isDirect = (read: Node): boolean => enclosingFunction(read) === fn && !!useOf(read);
  const exits = new Set(
    reads.flatMap((read) => ancestorsOf(read, fn).find(({ type }) => type === "ReturnStatement") ?? []),
  );
  const runsAgain =
    !isTestCallback(fn) && !(isFunction(unwrap(receiverOf(fn)?.callee ?? call)) && !enclosingFunction(fn));
  const isOnePerPath = reads.length === 1 || (reads.length > 1 && exits.size === reads.length);
  if (isOnePerPath && runsAgain && reads.every((read) => isDirect(read) && !repeats(read, call, fn)))
    return "used-once";
  if (!isRender(fn)) return undefined;
  const isHandler = (read: Node): boolean => {
    const outer = ancestorsOf(read, fn).findLast((node) => node.type === "JSXAttribute" || node.type === "Property");
    return !!outer && /^on[A-Z]/.test(textOf(file.source, outer));
  };
  return (local ? reads : [call]).some(isHandler) ? "made-on-render" : undefined;
}

/** The call that asks a wrapper or a once object for its result. */
function useOf(node: Node): Call | undefined {
  const method = consumerOf(consumerOf(node));
  return (
    callOn(node) ??
    (isCall(method) && /^(do|get)$/.test(methodCall(method)?.method ?? "") && methodCall(method)?.receiver === node
      ? method
      : undefined)
  );
}

function repeats(use: Node, made: Node, fn: FunctionNode): boolean {
  const around = new Set(ancestorsOf(made, fn));
  return ancestorsOf(use, fn).some((node) => isLoop(node) && !around.has(node));
}

/** A `render` method or a function component. */
function isRender(fn: FunctionNode): boolean {
  const name = nameOf(fn) ?? "";
  return name === "render" || (/^[A-Z]/.test(name) && ownNodesOf(fn.body).some(({ type }) => type.startsWith("JSX")));
}
