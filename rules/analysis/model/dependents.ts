import { isCall, type FunctionNode, type Node } from "../syntax/ast.js";
import { isLogging } from "../syntax/callbacks.js";
import { consumerOf } from "../syntax/casts.js";
import { firstResult } from "../syntax/collections.js";
import { statementsOf } from "../syntax/statements.js";
import { ownNodesOf } from "../syntax/tree.js";
import { readsOf } from "../syntax/variables.js";
import { isAfterRun, type Guard } from "./guards.js";
import { isPromise, isWaitedOn } from "./promises.js";
import type { ResolvedFile } from "./resolved-file.js";
import type { Site } from "./sites.js";
import { isHandedOut, localTaking } from "./uses.js";

/** Whether a caller that skips the run goes on to further work in the same function. */
export function goesOnAfterRun(guard: Guard): boolean {
  const isWork = (node: Node): boolean => isCall(node) && !isLogging(node) && isAfterRun(guard, node);
  return !guard.exit && !guard.skipped && ownNodesOf(guard.fn.body).some(isWork);
}

/** Whether a function of this file awaits `fn` for no result, and then goes on: it counts on what `fn` does. */
export function isPrerequisite(file: ResolvedFile, fn: FunctionNode): boolean {
  return file.functions.callsTo(fn).some((call) => {
    const statement = consumerOf(consumerOf(call));
    const isAwaited = consumerOf(call).type === "AwaitExpression" && statement.type === "ExpressionStatement";
    return isAwaited && statementsOf(statement.parent).at(-1) !== statement;
  });
}

/** A promise that the run keeps in a local, and that only its own caller waits for afterwards. */
export function localWaitOf(file: ResolvedFile, { moments, guard }: Site): Node | undefined {
  return firstResult(moments, ({ step: { node }, via }) => {
    const value = !via && node.type === "AssignmentExpression" ? node.right : undefined;
    const local = value && isPromise(file, value) ? localTaking(file, value) : undefined;
    const isWaitedFor = (read: Node): boolean => isAfterRun(guard, read) && (isWaitedOn(read) || isHandedOut(read));
    return local && readsOf(local).some(isWaitedFor) ? value : undefined;
  });
}
