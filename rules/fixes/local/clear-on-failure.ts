import type { CachedRejection } from "../../analysis/hazards/rejections.js";
import { isInitial, storedBy, type Write } from "../../analysis/model/direct-writes.js";
import { isPromise } from "../../analysis/model/promises.js";
import type { Site } from "../../analysis/model/sites.js";
import { isAssigned, isHandedOut, originOf, usesOf, valueUsesOf } from "../../analysis/model/uses.js";
import { isFlag } from "../../analysis/model/values.js";
import { isCall, type Node } from "../../analysis/syntax/ast.js";
import { isPromiseMethod } from "../../analysis/syntax/callbacks.js";
import { consumerOf, unwrap } from "../../analysis/syntax/casts.js";
import { lastName, methodCall } from "../../analysis/syntax/names.js";
import { runsBefore } from "../../analysis/syntax/order.js";
import { isSwallowed } from "../../analysis/syntax/statements.js";
import { ancestorsOf, contains, enclosingFunction } from "../../analysis/syntax/tree.js";
import { hasFixedResult } from "../run/expected-type.js";
import { isStableKey } from "../run/keys.js";
import { rollbackOf, type Rollback } from "../run/rollback.js";
import { linesOf, operand, replaceRun } from "../run/run-text.js";
import { runOf } from "../run/run.js";
import type { FixContext } from "../text/context.js";
import type { TextEdit } from "../text/edits.js";
import { chained, enclosed, replaceWithLines, rethrowing } from "../text/excerpt.js";
import { CAVEATS, doubtAt, graded } from "../text/grade.js";
import { localName } from "../text/names.js";
import type { FixResult } from "../text/result.js";
import { addAfter, storeThroughLocal } from "../text/statement-edits.js";

/** Empties the slot when its promise rejects, so that the next caller tries again. */
export function clearOnFailure(context: FixContext, hazard: CachedRejection): FixResult {
  const { site } = hazard;
  if (isFlag(site) || hazard.promise !== hazard.write.value) return { reason: "needs-judgement" };
  const reader = readAfterFailure(context, site);
  if (reader) return { reason: "needs-judgement", at: reader };
  const edits = new Map<string, TextEdit>();
  for (const write of new Set(site.fills.map((fill) => fill.write))) {
    const clear = rollbackOf(context, site, write);
    if (!clear) return { reason: "cannot-be-emptied", at: write.node };
    const handled =
      write.slot.key && !isStableKey(context, write.fn ?? site.fn, write.slot.key)
        ? undefined
        : handlerEdits(context, hazard, write, clear);
    if (!handled) return { reason: "tangled-flow", at: write.node };
    for (const edit of [...clear.edits, ...handled]) edits.set(edit.range.join(), edit);
  }
  return {
    ...graded(context.file.source, [doubtAt(originOf(context.file, hazard.promise), CAVEATS.retries)]),
    title: "Clear the slot when the promise rejects.",
    edits: [...edits.values()],
    imports: [],
  };
}

/** A use of the slot after the getter has caught its failure, which would find the slot empty. */
function readAfterFailure({ file }: FixContext, { slot, fn }: Site): Node | undefined {
  const uses = usesOf(file, slot, fn).filter((use) => !isAssigned(use));
  const caught = uses.find((use) => consumerOf(use).type === "AwaitExpression" && isSwallowed(consumerOf(use)));
  const attempt = caught && ancestorsOf(caught, fn).find((node) => node.type === "TryStatement");
  return (
    attempt &&
    uses.find((use) => runsBefore(attempt.block, use) && !/^(Binary|Unary)Expression$/.test(consumerOf(use).type))
  );
}

function handlerEdits(
  context: FixContext,
  { site }: CachedRejection,
  write: Write,
  { code: clear, target }: Rollback,
): TextEdit[] | undefined {
  const { file, layout } = context;
  const { node, fn, slot } = write;
  const value = storedBy(write);
  const end = layout.semicolon;
  if (!value || !fn) return undefined;
  const fills = new Set(site.fills.map((fill) => fill.write));
  // A guard that asks more than presence can start a second run beside the first.
  const isContested =
    !site.guard.alone ||
    [...file.writes.to(slot), ...file.writes.around(slot)].some((each) => !fills.has(each) && !isInitial(each));
  const isAssignment = node.type === "AssignmentExpression";
  const stored = unwrap(value);
  // A handler in the chain keeps an unhandled rejection visible, but changes the promise and what its type is inferred from.
  if ((!isContested || canNameRun(context, site, write)) && isChainable(context, site, write)) {
    const error = localName(context, fn, "error", "failure");
    const own = isContested ? localName(context, fn, "run", "thisRun") : undefined;
    const links =
      isPromise(file, stored) || file.isTypeScript
        ? operand(context, value)
        : enclosed("Promise.resolve(", operand(context, value), ")");
    const handler = rethrowing(context, error, `${own ? `if (${target} === ${own}) ` : ""}${clear}${end}`);
    const chain = replaceWithLines(context, value, chained(context, links, [handler]));
    return own && isAssignment ? [chain, ...storeThroughLocal(context, node, own)] : [chain];
  }
  const local = stored.type === "Identifier" ? stored.name : undefined;
  const name = local ?? (isContested || !isAssignment ? localName(context, fn, "run", "thisRun") : target);
  // `db = load().then(…)` narrows `db` only if `load()` is not `any`, so the chain's first call has to be a known promise.
  const isKnown = file.isTypeScript ? name === local || isPromise(file, headOf(stored)) : isPromise(file, stored);
  const promise = isKnown ? name : `Promise.resolve(${name})`;
  const isNullable = isKnown && file.isTypeScript && name !== local && !!slot.key;
  const handler = [
    ...(name === local || name === target ? [] : [`const ${name} = ${target}${end}`]),
    `${promise}${isNullable ? "?" : ""}.catch(() => {`,
    `\t${isContested ? `if (${target} === ${name}) ` : ""}${clear}${end}`,
    `})${end}`,
  ];
  let statement = consumerOf(node);
  while (statement.type === "AssignmentExpression" && statement.operator === "=") statement = consumerOf(statement);
  const isLazy =
    contains(node, site.guard.branch) ||
    (site.guard.branch.type !== "IfStatement" && contains(site.guard.branch, node));
  if (!isLazy) return statement.type === "ExpressionStatement" ? [addAfter(context, statement, ...handler)] : undefined;
  const run = runOf(context, site);
  return run && replaceRun(context, run, [...linesOf(context, run), ...handler]);
}

function headOf(chain: Node): Node {
  let head = chain;
  for (let link = methodCall(head); link && isPromiseMethod(link.method); link = methodCall(head)) head = link.receiver;
  return head;
}

/** Whether `slot = value;` can become `const run = value; slot = run;`. */
function canNameRun(context: FixContext, { guard }: Site, { node }: Write): boolean {
  const isPlain = node.type === "AssignmentExpression" && node.operator === "=" && !contains(node, guard.branch);
  const isListed = node.parent?.type === "ExpressionStatement" && node.parent.parent.type === "BlockStatement";
  return isPlain && isListed && /^[\w$]/.test(context.text(node.parent));
}

function isChainable({ file }: FixContext, site: Site, { value, fn }: Write): boolean {
  if (value?.type !== "CallExpression" || !fn) return false;
  const uses = usesOf(file, site.slot, file.source.ast);
  const hasOwnMembers = uses.some((use) => {
    const member = consumerOf(use);
    return member.type === "MemberExpression" && member.object === use && !isPromiseMethod(lastName(member));
  });
  if (hasOwnMembers) return false;
  if (file.isTypeScript) return hasFixedResult(file, value);
  // What may be a plain value or a library's promise can become a native one only if nobody gets to see it.
  const isInstanceTest = (node: Node): boolean => node.type === "BinaryExpression" && node.operator === "instanceof";
  const isSeen = (use: Node): boolean =>
    isCall(consumerOf(use)) || isInstanceTest(consumerOf(use)) || (isHandedOut(use) && !enclosingFunction(use)?.async);
  return isPromise(file, value) || ![...uses, ...valueUsesOf(file, site)].some(isSeen);
}
