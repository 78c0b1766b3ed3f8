import { isCall, isFunction, type FunctionNode, type Node } from "../syntax/ast.js";
import { isPromiseMethod, receiverOf } from "../syntax/callbacks.js";
import { consumerOf, unwrap } from "../syntax/casts.js";
import { cached } from "../syntax/collections.js";
import { importOf } from "../syntax/imports.js";
import { MAX_CALL_DEPTH, MAX_HOPS } from "../syntax/limits.js";
import { dottedCallee, keyName, lastName, methodCall } from "../syntax/names.js";
import type { ParsedFile } from "../syntax/parsed-file.js";
import { textOf } from "../syntax/source.js";
import { isSwallowed, resultsOf } from "../syntax/statements.js";
import { ownNodesOf } from "../syntax/tree.js";
import { isPromiseType, returnTypeOf } from "../syntax/types.js";
import { declaratorOf } from "../syntax/variables.js";
import { meansCreation, meansInputOutput, meansProbe, meansSetUp } from "../syntax/vocabulary.js";
import { definitionElsewhere } from "./other-files.js";
import type { ResolvedFile } from "./resolved-file.js";
import { originOf } from "./uses.js";

const PAUSE = /^(sleep|delay|wait|pause|setTimeout|setImmediate|timeout|nextTick|tick|nextFrame|promiseWait)$/i;

/** Whether the file, the project or the types show that an expression is a promise. */
export function isPromise(file: ResolvedFile, expression: Node, depth = 0): boolean {
  const node = originOf(file, expression);
  if (depth > MAX_CALL_DEPTH) return false;
  if (node.type === "ImportExpression" || resolversBeside(file, node)) return true;
  if (node.type === "ConditionalExpression") {
    return isPromise(file, node.consequent, depth + 1) && isPromise(file, node.alternate, depth + 1);
  }
  if (!isCall(node)) return false;
  const callee = dottedCallee(node) ?? "";
  if (/^(fetch|Promise(\.(?!withResolvers)\w+)?)$/.test(callee) || isPromiseMethod(methodCall(node)?.method))
    return true;
  if (file.types?.isPromise(node)) return true;
  if (node.type !== "CallExpression") return false;
  const target = file.functions.targetOf(node);
  if (target) return returnsPromise(file, target, depth + 1);
  const other = definitionElsewhere(file, node.callee);
  if (other && isFunction(other.node)) return returnsPromise(other.file, other.node, depth + 1);
  return (importOf(file, node.callee)?.module ?? "").endsWith("/promises");
}

export function returnsPromise(file: ResolvedFile, fn: FunctionNode, depth = 0): boolean {
  if (fn.generator) return false;
  if (fn.async || isPromiseType(returnTypeOf(fn))) return true;
  const results = fn.returnType ? [] : resultsOf(fn);
  return results.length > 0 && results.length < MAX_HOPS && results.every((each) => isPromise(file, each, depth));
}

/** Whether a returned expression is work that the function's callers wait for. */
export function isPromisedResult(file: ResolvedFile, fn: FunctionNode, result: Node): boolean {
  const call = unwrap(result);
  if (dottedCallee(call) === "Promise.resolve") return false;
  const isSetUp = call.type === "CallExpression" && meansSetUp(lastName(call.callee)) && !file.functions.targetOf(call);
  return isPromise(file, call) || (isSetUp && (fn.async || isPromiseType(returnTypeOf(fn))));
}

/** `await x` or `x.then(…)`. */
export function isWaitedOn(node: Node): boolean {
  const consumer = consumerOf(node);
  return (
    consumer.type === "AwaitExpression" || (consumer.type === "MemberExpression" && isPromiseMethod(lastName(consumer)))
  );
}

/** A wait for time to pass: `sleep(10)`, or a promise that only a timer settles. */
export function isPause(file: ParsedFile, expression: Node): boolean {
  const node = unwrap(expression);
  if (!isCall(node)) return false;
  const [executor] = node.arguments;
  if (dottedCallee(node) === "Promise")
    return isFunction(executor) && /\bset(Timeout|Immediate)\b/.test(textOf(file.source, executor));
  return PAUSE.test(lastName(node.callee) ?? "");
}

/** Whether a promise can fail in a way that a second attempt might not. A failed `import()` fails again. */
export function canReject(file: ResolvedFile, expression: Node, depth = 0): boolean {
  const node = originOf(file, expression);
  if (depth > MAX_HOPS) return false;
  const inner = (each: Node | null | undefined): boolean => !!each && canReject(file, each, depth + 1);
  if (node.type === "ConditionalExpression") return inner(node.consequent) || inner(node.alternate);
  if (node.type === "LogicalExpression") return inner(node.right);
  if (node.type === "ArrayExpression") return node.elements.some(inner);
  if (resolversBeside(file, node)?.includes("reject")) return true;
  if (!isCall(node)) return false;
  const [first, second] = node.arguments;
  const handler = (each: Node | undefined): FunctionNode | undefined => each && file.functions.resolve(each);
  const fails = (fn: FunctionNode | undefined): boolean => !!fn && canFail(file, fn, depth + 1);
  switch (dottedCallee(node)) {
    case "Promise":
      return rejectsByHand(file, handler(first));
    case "Promise.allSettled":
    case "Promise.withResolvers":
    case "require":
      return false;
    case "Promise.resolve":
      return inner(first);
    case "Promise.all":
    case "Promise.race":
      return first?.type !== "ArrayExpression" || inner(first);
  }
  const call = methodCall(node);
  if (call?.method === "catch") return inner(call.receiver) && fails(handler(first));
  if (call?.method === "finally") return inner(call.receiver);
  if (call?.method === "then")
    return fails(handler(first)) || (inner(call.receiver) && (!second || fails(handler(second))));
  if (node.type === "NewExpression" || isPause(file, node) || /^(__import|_interop)/.test(lastName(node.callee) ?? ""))
    return false;
  // Hashing or signing the same input fails in the same way again.
  if (lastName(call?.receiver ?? node) === "subtle") return false;
  // A response's body can be read only once.
  if (depth === 0 && /^(text|json|blob|arrayBuffer|formData)$/.test(call?.method ?? "") && node.arguments.length === 0)
    return false;
  const target = file.functions.targetOf(node);
  return target ? fails(target) : !meansProbe(lastName(node.callee));
}

/** For the `promise` of `const { promise, resolve } = Promise.withResolvers()`, the names that the pattern takes. */
function resolversBeside(file: ParsedFile, node: Node): (string | undefined)[] | undefined {
  const { id, init } = declaratorOf(file.variables.of(node)) ?? {};
  if (id?.type !== "ObjectPattern" || !init || dottedCallee(init) !== "Promise.withResolvers") return undefined;
  return id.properties.map((each) => (each.type === "Property" ? keyName(each) : undefined));
}

function rejectsByHand(file: ParsedFile, executor: FunctionNode | undefined): boolean {
  const parameter = executor?.params[1];
  return !!parameter && !!file.variables.of(parameter)?.references.length;
}

function failingFunctions(): Map<FunctionNode, boolean> {
  return new Map();
}

/** Whether a function throws something other than a stored outcome, or passes on the rejection of something that it waits for. */
export function canFail(file: ResolvedFile, fn: FunctionNode, depth = 0): boolean {
  const known = file.memo(failingFunctions);
  return cached(known, fn, () => {
    // Recursion adds no failure of its own.
    known.set(fn, false);
    const escapes = ownNodesOf(fn.body).some(
      (node) =>
        ((node.type === "ThrowStatement" && node.argument.type !== "MemberExpression") ||
          dottedCallee(node) === "Promise.reject" ||
          (node.type === "AwaitExpression" && canReject(file, node.argument, depth))) &&
        !isSwallowed(node),
    );
    // A named function is asked about because its result is waited for. A callback may only convert a value.
    const promises = isPromiseType(returnTypeOf(fn)) || fn.async || !receiverOf(fn);
    return (
      escapes ||
      resultsOf(fn).some(
        (each) =>
          (isPromise(file, each) || (promises && isForeignCall(file, each)) || startsWork(each)) &&
          canReject(file, each, depth),
      )
    );
  });
}

export function startsWork(node: Node): boolean {
  const call = unwrap(node);
  return (
    call.type === "CallExpression" && (meansCreation(lastName(call.callee)) || meansInputOutput(lastName(call.callee)))
  );
}

const PURE = /^(JSON|Object|Array|Math|String|Number|Boolean|Date|Buffer)(\.|$)/;
const CONVERTS = /^(to[A-Z]\w*|trim|split|join|slice|map|filter|replace)$/;

function isForeignCall(file: ParsedFile, node: Node): boolean {
  const call = unwrap(node);
  if (call.type !== "CallExpression" || PURE.test(dottedCallee(call) ?? "")) return false;
  // A method of a value that the function already has is a conversion, not more work.
  const link = methodCall(call);
  return !link || (!CONVERTS.test(link.method) && originOf(file, link.receiver) === link.receiver);
}
