import { mayReach } from "../../analysis/model/call-paths.js";
import { changeOf } from "../../analysis/model/changes.js";
import type { Write } from "../../analysis/model/direct-writes.js";
import { reopens } from "../../analysis/model/guards.js";
import { isSetter } from "../../analysis/model/purpose.js";
import type { Site } from "../../analysis/model/sites.js";
import { isAssigned, valueUsesOf } from "../../analysis/model/uses.js";
import { isFlag } from "../../analysis/model/values.js";
import type { Node } from "../../analysis/syntax/ast.js";
import { consumerOf, unwrap } from "../../analysis/syntax/casts.js";
import { callOn } from "../../analysis/syntax/functions.js";
import { runsBefore } from "../../analysis/syntax/order.js";
import { statementsOf } from "../../analysis/syntax/statements.js";
import { contains, ownNodesOf } from "../../analysis/syntax/tree.js";
import { admitsNullish } from "../../analysis/syntax/types.js";
import { declaratorOf } from "../../analysis/syntax/variables.js";
import { isInTry, isReturning, nodesOfRun, type Run } from "../run/run.js";
import { valueType } from "../run/slot-type.js";
import type { FixContext } from "../text/context.js";
import { replace, type TextEdit } from "../text/edits.js";
import { strayComments } from "../text/excerpt.js";
import type { Refusal } from "../text/result.js";
import { replaceStatement, withParentheses } from "../text/statement-edits.js";
import { renamed } from "./initialiser.js";
import type { Owned } from "./owned.js";

// The code that used the slot, rewritten to use the once wrapper.

/** Takes the guard and the run out of the getter, which calls the wrapper instead. */
export function getterEdits(
  context: FixContext,
  run: Run,
  owned: Owned,
  local: string,
  fetch: { call: string; isAwaited: boolean },
): TextEdit[] | Refusal {
  const { file, layout } = context;
  const { site, statement, form } = run;
  const { guard, fn } = site;
  const end = layout.semicolon;
  const call = fetch.isAwaited ? `await ${fetch.call}` : fetch.call;
  if (run.part) {
    const other = owned.uses.find((use) => contains(fn, use) && !contains(run.part ?? run, use));
    const isBare = strayComments(context, run.part.range, [storedRange(run) ?? run.range]).length === 0;
    if (other || !isBare) return { reason: "read-elsewhere", at: other };
    return [replace(fetch.isAwaited ? run.part : withParentheses(context, run.part), call)];
  }
  const siblings = statement.parent?.type === "BlockStatement" ? statement.parent.body : [statement];
  const copy = declaratorOf(guard.snapshot)?.parent;
  const index = siblings.indexOf(statement);
  if (guard.snapshot && (copy !== siblings[index - 1] || copy?.declarations.length !== 1))
    return { reason: "tangled-flow", at: copy };
  const values = valueUsesOf(file, site);
  // A cast has to stay, since the wrapper gives the slot's own type.
  const isValue = (node: Node | null | undefined): boolean => {
    const isCast = node?.type === "TSAsExpression" || node?.type === "TSTypeAssertion";
    const changesType = isCast && context.text(node.typeAnnotation) !== valueType(context, site);
    return !!node && !changesType && values.includes(unwrap(node));
  };
  const next = form === "rest" ? undefined : siblings[index + 1];
  const { skipped } = guard;
  const [hit, more] = skipped && guard.branch.type === "IfStatement" ? statementsOf(skipped) : [];
  const leaves = hit?.type === "ReturnStatement" && !more && (isFlag(site) ? !hit.argument : isValue(hit.argument));
  if (hit && !leaves) return { reason: "tangled-flow", at: hit };
  const returnsNext =
    !isFlag(site) && !leaves && next?.type === "ReturnStatement" && isValue(next.argument) && !isReturning(run);
  const range = [
    (copy ?? statement).range[0],
    form === "rest" ? run.range[1] : (returnsNext ? next : statement).range[1],
  ] as const;
  const later = owned.uses.filter((use) => !contains({ range }, use) && contains(fn, use));
  const stray = later.find(
    (use) =>
      isFlag(site) ||
      !!changeOf(use) ||
      (use.type === "MemberExpression" && !!callOn(use)) ||
      !runsBefore(guard.test, use) ||
      !contains(statement.parent ?? fn, use),
  );
  if (stray) return { reason: "read-elsewhere", at: stray };
  const hasReturn = nodesOfRun(run).some(({ type }) => type === "ReturnStatement");
  if ((hasReturn && !leaves && !returnsNext) || (leaves && form === "block" && next && !hasReturn))
    return { reason: "tangled-flow", at: statement };

  const comments = strayComments(context, range, [form === "assignment" ? (storedRange(run) ?? run.range) : run.range]);
  const result = mustAwait(run) ? call : fetch.call;
  if (statement === fn.body && comments.length === 0) return [replace(withParentheses(context, statement), result)];
  const returns = !isFlag(site) && (leaves || returnsNext || isReturning(run));
  const isUsed = later.length > 0 || !!guard.snapshot;
  const line = returns ? `return ${result}` : isUsed ? `const ${guard.snapshot?.name ?? local} = ${call}` : call;
  const lines = [...comments, line + end];

  return [
    replaceStatement(context, { parent: statement.parent, range }, lines),
    ...later.map((use) => renamed(context, site, use, guard.snapshot?.name ?? local)),
  ];
}

/** Whether a `try` or a `using` of the getter has to cover the run, so that its promise cannot just be returned. */
export function mustAwait(run: Run): boolean {
  const holdsResource = (node: Node): boolean =>
    node.type === "VariableDeclaration" && node.kind.includes("using") && !contains(run, node);
  return isInTry(run) || ownNodesOf(run.site.fn.body).some(holdsResource);
}

function storedRange({ nodes: [write] }: Run): Node["range"] | undefined {
  return write?.type === "AssignmentExpression" ? write.right.range : undefined;
}

/** Resets become `.reset()` and setters `.set()`. Any other use of the slot stands in the way. */
export function otherWriteEdits(
  context: FixContext,
  run: Run,
  owned: Owned,
  wrapper: string,
  isAsync: boolean,
): TextEdit[] | Refusal {
  const { file } = context;
  const { site } = run;
  const edits: TextEdit[] = [];
  for (const use of owned.uses.filter((each) => !contains(site.fn, each))) {
    const node = consumerOf(use);
    const write = isAssigned(use) ? file.writes.at(node)[0] : undefined;
    const isStatement = consumerOf(node).type === "ExpressionStatement";
    const isPlain =
      node.type === "AssignmentExpression" &&
      node.operator === "=" &&
      unwrap(node.right).type !== "AssignmentExpression";
    if (!write?.value || !write.fn || !isStatement || !isPlain || context.hasComments(node))
      return { reason: "read-elsewhere", at: use };
    if (mayReach(file, run.nodes, site, write.fn)) return { reason: "reset-during-run", at: node };
    const value = context.text(write.value);
    if (reopens(site.guard, write)) edits.push(replace(node, `${wrapper}.reset()`));
    else if (isFullSetter(context, site, write) && !isAsync) edits.push(replace(node, `${wrapper}.set(${value})`));
    else return { reason: "read-elsewhere", at: use };
  }
  return edits;
}

/** A setter that may be handed `undefined` is a reset too, which `.set()` is not. */
function isFullSetter({ file }: FixContext, site: Site, write: Write): boolean {
  const parameter =
    write.value && isSetter(file, write) ? file.variables.of(unwrap(write.value))?.identifiers[0] : undefined;
  const type = parameter?.typeAnnotation?.typeAnnotation;
  return !isFlag(site) && !!type && !parameter.optional && !admitsNullish(type);
}
