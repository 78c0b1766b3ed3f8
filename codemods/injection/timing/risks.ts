import ts from "typescript";
import { enteredBy } from "../program/callees.js";
import { callTaking, finalName, invocationOf, isExit, isInvocation } from "../program/expressions.js";
import { isInside } from "../program/syntax.js";
import type { Inventory } from "../singletons/inventory.js";

/** Code that does harm in a run which never needed the instance: it can fail, or it keeps the process alive. */
export interface Risk {
  cause: "failure" | "timer";
  at: ts.Node;
}

/** Library calls that throw at a missing file or a bad setting. */
const CHECKS = /^(assert[\w.]*|invariant|URL|(?!(path|Date)\.)[\w.]+\.parse|(\w+\.)?(?!exists)[a-z]\w*Sync)$/;
const CALLS_BACK_AT_ONCE = /^(forEach|map|flatMap|filter|reduce|some|every|find\w*)$/;

/** The function that a method such as `map` calls before it returns. */
export function isLoopBody(node: ts.Node): boolean {
  const call = callTaking(node);
  return call?.arguments?.[0] === node && CALLS_BACK_AT_ONCE.test(finalName(call.expression) ?? "");
}

/** Code in a callback is taken to run later, unless that is the body of a loop. */
export function isInCallback(node: ts.Node, root: ts.Node): boolean {
  const isCallback = (each: ts.Node): boolean => ts.isFunctionLike(each) && !invocationOf(each) && !isLoopBody(each);
  return !!ts.findAncestor(node, (each) => (each === root ? "quit" : isCallback(each)));
}

export function riskAt(code: Inventory, node: ts.Node, root: ts.Node): Risk["cause"] | undefined {
  const isWithin = (test: (each: ts.Node) => boolean): boolean =>
    !!ts.findAncestor(node, (each) => (each === root ? "quit" : test(each)));
  const call = isInvocation(node) ? node : undefined;
  if (!call && !ts.isThrowStatement(node)) return undefined;
  if (isInCallback(node, root)) return undefined;
  if (call && isExit(call)) return "failure";
  if (call && finalName(call.expression) === "setInterval")
    return /\bunref\b/.test(root.getText()) ? undefined : "timer";
  const throws = !call || (CHECKS.test(call.expression.getText()) && !enteredBy(code, call.expression));
  const catches = (each: ts.Node): boolean =>
    ts.isTryStatement(each) && !!each.catchClause && isInside(node, each.tryBlock);
  return throws && !isWithin(catches) && !catches(root) ? "failure" : undefined;
}

const KEEPS_CALLBACK = /^(set|add|push|on(ce|[A-Z]\w*)?|add\w*Listener|set(Timeout|Interval|Immediate))$/;

/** Whether a function that is written out may run while the code around it does. One that is only stored does not. */
export function mayRunAtOnce(fn: ts.Node): boolean {
  const call = callTaking(fn);
  return call ? !KEEPS_CALLBACK.test(finalName(call.expression) ?? "") : invocationOf(fn) !== undefined;
}
