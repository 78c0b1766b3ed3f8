import { authorsOf } from "../../analysis/model/authors.js";
import { isPromise } from "../../analysis/model/promises.js";
import { holdsPromise } from "../../analysis/model/stored-promises.js";
import { originOf, valueUsesOf } from "../../analysis/model/uses.js";
import { isCall, isClass, isFunction, type Node } from "../../analysis/syntax/ast.js";
import { isPromiseMethod } from "../../analysis/syntax/callbacks.js";
import { unwrap } from "../../analysis/syntax/casts.js";
import { callsOf } from "../../analysis/syntax/functions.js";
import { memberOf } from "../../analysis/syntax/members.js";
import { dottedCallee, methodCall } from "../../analysis/syntax/names.js";
import { resultsOf, returnsIn } from "../../analysis/syntax/statements.js";
import { ownNodesOf } from "../../analysis/syntax/tree.js";
import { isPromiseType, returnTypeOf } from "../../analysis/syntax/types.js";
import { readsOf } from "../../analysis/syntax/variables.js";
import { isOwnWork } from "../run/callers.js";
import { meaningOf } from "../run/meaning.js";
import { isInTry, isReturning } from "../run/run.js";
import type { FixContext } from "../text/context.js";
import { isAnswerForAll } from "./answers.js";
import { chainOf, type Extent } from "./extent.js";

/** What callers get from the moved code. For a chain, that is what its last callback returns. */
export function answersOf(context: FixContext, extent: Extent): Node[] {
  const results = extent.nodes.flatMap(returnsIn).flatMap(({ argument }) => argument ?? []);
  return results.flatMap((result) => {
    const link = methodCall(result);
    if (isAnswerForAll(context.file, extent, result) || !isCall(result)) return result;
    const [callback] = result.arguments;
    if (link?.method === "then" && isFunction(callback)) return resultsOf(callback);
    if (dottedCallee(result) !== "Promise" || !isFunction(callback)) return result;
    const resolve = callback.params[0] && context.file.variables.of(callback.params[0]);
    return (resolve ? callsOf(resolve) : []).flatMap((call) => call.arguments);
  });
}

/** Whether the promise of the moved code gives the slot's value. */
export function givesValue(context: FixContext, extent: Extent): boolean {
  const { ending, site, run } = extent;
  const values = valueUsesOf(context.file, site);
  if (ending.kind === "local") return readsOf(ending.variable).some((read) => values.includes(read));
  if (ending.kind !== "return") return ending.kind === "narrow" || ending.kind === "operator";
  const results = [...answersOf(context, extent), ...(ending.answer ? [ending.answer] : [])];
  return isReturning(run) || results.every((each) => values.includes(unwrap(each)));
}

/** A result that each caller used to make for itself, such as a copy. */
export function ownResultOf(context: FixContext, extent: Extent): Node | undefined {
  const { file } = context;
  const { ending } = extent;
  if (ending.kind !== "local")
    return answersOf(context, extent).find((answer) => !isAnswerForAll(file, extent, answer));
  return givesValue(context, extent) ? undefined : ending.variable.identifiers[0];
}

/** A getter that is not async hands out the chain itself, which may be a library's promise with methods of its own. */
export function foreignPromise(context: FixContext, extent: Extent): Node | undefined {
  const { fn } = extent.site;
  let head = extent.awaits || fn.async || isPromiseType(returnTypeOf(fn)) ? undefined : chainOf(context, extent);
  while (head && isPromiseMethod(methodCall(head)?.method)) head = methodCall(head)?.receiver;
  return head && extent.ending.kind === "return" && !isPromise(context.file, head) ? head : undefined;
}

/** A value that was never awaited, and now passes through the run's promise. A query builder would be started by that. */
export function unawaitedValueOf({ file }: FixContext, { ending, site }: Extent): Node | undefined {
  if (ending.kind !== "narrow" && ending.kind !== "local") return undefined;
  const mayHaveThen = (value: Node): boolean =>
    (isCall(value) || value.type === "MemberExpression") &&
    authorsOf(file, value).some((author) => {
      const type = "node" in author ? author.node : undefined;
      return !type || (isClass(type) && (!!type.superClass || memberOf(type, "then") !== undefined));
    });
  return site.fills.flatMap(({ write }) => (write.value ? originOf(file, write.value) : [])).find(mayHaveThen);
}

/** In `try { …; return promise; } catch {}` the `catch` misses a rejection, and after `return await` it does not. */
export function newlyCaught(context: FixContext, extent: Extent): Node | undefined {
  const { ending, awaits, run, site } = extent;
  if (ending.kind !== "return" || !awaits || !isInTry(run)) return undefined;
  const results = [
    ...extent.nodes.flatMap(returnsIn).flatMap(({ argument }) => argument ?? []),
    ...(ending.answer ? [ending.answer] : []),
  ];
  return results.find((result) => isCall(unwrap(result)) || holdsPromise(context.file, site));
}

/** A last statement that each caller keeps and that a hit does not have, as in `return db.start()`. */
export function repeatedWorkOf(context: FixContext, { own, site }: Extent): Node | undefined {
  const workIn = (nodes: readonly Node[]): Node[] =>
    nodes.flatMap(ownNodesOf).filter((node) => isOwnWork(context, node));
  const onHit = new Set(
    workIn(site.guard.skipped ? [site.guard.skipped] : []).map((node) => meaningOf(context.file, [node])),
  );
  return workIn(own).find((node) => !onHit.has(meaningOf(context.file, [node])));
}
