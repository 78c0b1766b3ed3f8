import { ancestorsOf, consumerOf, contains, isCall, methodCall, unwrap, type Node } from "../analysis/ast.js";
import { nameOf } from "../analysis/functions.js";
import { reopens } from "../analysis/guards.js";
import { holdsPromise } from "../analysis/promises.js";
import { mayReach } from "../analysis/reentry.js";
import { isSetter } from "../analysis/singles.js";
import type { Site } from "../analysis/sites.js";
import { variableOf } from "../analysis/slots.js";
import { statementsOf } from "../analysis/statements.js";
import { admitsNullish } from "../analysis/types.js";
import { isAssigned, originOf, valueUsesOf } from "../analysis/uses.js";
import { isFlag, kindsOf, kindsOfType } from "../analysis/values.js";
import { declaratorOf } from "../analysis/variables.js";
import type { Write } from "../analysis/writes.js";
import type { FixContext } from "./context.js";
import { replace, type TextEdit } from "./edits.js";
import { enclosed, strayComments } from "./excerpt.js";
import { CAVEATS, goesOnAfterFill } from "./in-place.js";
import { flagInitialiser, valueInitialiser } from "./initialiser.js";
import { localName, rename, wordFor } from "./names.js";

import { ownedSlot, type Owned } from "./ownership.js";
import { isRefusal, type FixResult, type Refusal } from "./result.js";
import { alwaysFills, isReturning, nodesIn, replaceStatement, runOf, withParentheses, type Run } from "./run.js";
import { declaredType, isNeverMissing, storesTruthy } from "./slot-type.js";

/** Where the getter owns its slot, replaces the slot with `onceValue`, or a flag with `onceFunc`. */
export function toOnceValue(context: FixContext, site: Site): FixResult {
  const { file, options } = context;
  const { guard, slot, fn } = site;
  const run = runOf(context, site);
  if (!run || !guard.alone || guard.awaited || guard.inverted || fn.generator || !/^(truthy|defined)$/.test(guard.asks))
    return { reason: "tangled-flow", at: guard.branch };
  const owned = ownedSlot(context, run);
  if (isRefusal(owned)) return owned;
  const way = mayReach(file, run.nodes, site);
  if (way) return { reason: "may-reenter", at: way.at(-1) };
  const isAsync = nodesIn(run).some(
    (node) => node.type === "AwaitExpression" || (node.type === "ForOfStatement" && node.await),
  );
  if (site.fills.some(({ via }) => via) || holdsPromise(file, site) || nodesIn(run).some(isJump(run)))
    return { reason: "tangled-flow", at: guard.branch };
  const kinds = site.fills.flatMap(({ write }) => (write.value ? kindsOf(file, write.value) : []));
  if (!alwaysFills(site, run.nodes) || kinds.includes("nullish") || kinds.includes("void"))
    return { reason: "may-be-empty", at: site.fills[0]?.write.node };

  const helper = isFlag(site) ? "onceFunc" : "onceValue";
  const name = context.freshName(
    `${wordFor(isFlag(site) ? { ...slot, name: nameOf(fn) ?? slot.name } : slot)}Once`,
    slot.family,
  );
  const local = variableOf(slot)?.name ?? localName(context, fn, wordFor(slot), "value");
  const initialiser = isFlag(site)
    ? flagInitialiser(context, run, owned)
    : valueInitialiser(context, run, owned, local, isAsync);
  if (isRefusal(initialiser)) return initialiser;
  const call = `${owned.pathTo(name)}()`;
  const getter = getterEdits(context, run, owned, local, isAsync ? `await ${call}` : call);
  if (isRefusal(getter)) return getter;
  const others = otherWriteEdits(context, run, owned, owned.pathTo(name), isAsync);
  if (isRefusal(others)) return others;
  if (!options.runtime) return { reason: "needs-runtime" };

  const head = `${context.runtimeName(helper)}(${isAsync ? "async " : ""}()${initialiser.annotation} => `;
  const caveat = owned.caveat ?? caveatOf(context, site);
  return {
    grade: caveat ? "unsafe" : "safe",
    title: `Rewrite with \`${helper}\`.`,
    caveat,
    edits: [...owned.declare(name, enclosed(head, initialiser.body, ")")), ...getter, ...others],
    imports: [helper],
  };
}

function isJump(run: Run): (node: Node) => boolean {
  return (node) =>
    (node.type === "BreakStatement" || node.type === "ContinueStatement") &&
    !ancestorsOf(node).some(
      (outer) => contains(run, outer) && /^(For|ForIn|ForOf|While|DoWhile|Switch)Statement$/.test(outer.type),
    );
}

function caveatOf(context: FixContext, site: Site): string | undefined {
  const { file } = context;
  if (goesOnAfterFill(site)) return CAVEATS.waits;
  const stored = site.fills.map(({ write }) => write.value && originOf(file, write.value));
  const isContainer = stored.every((value) => value && /^(\[|\{|new (Weak)?(Map|Set)\b)/.test(context.text(value)));
  const isHarmless = (call: Node): boolean =>
    (isContainer && /^(set|add|push)$/.test(methodCall(call)?.method ?? "")) ||
    /^(BigInt|String|Number|Math\.\w+)\(/.test(context.text(call));
  if (
    site.moments.some(
      ({ filled, via, step }) =>
        filled && !via && (isCall(step.node) ? !isHarmless(step.node) : step.node.type === "ThrowStatement"),
    )
  ) {
    return "The value is now stored only when the whole set-up is done: a failure is retried, and a set-up that calls back in throws.";
  }
  const type = declaredType(context, site);
  const kinds = [
    ...(type ? kindsOfType(file, type) : []),
    ...site.fills.flatMap(({ write }) => (write.value ? kindsOf(file, write.value) : [])),
  ];
  const mayBeFalsy = site.guard.asks === "truthy" && kinds.some((kind) => /number|boolean|string/.test(kind));
  const isFull = isFlag(site) || storesTruthy(context, site) || (isNeverMissing(context, site) && !mayBeFalsy);
  return isFull ? undefined : "An empty result is now kept instead of being made again.";
}

/** Takes the guard and the run out of the getter, which calls the wrapper instead. */
function getterEdits(context: FixContext, run: Run, owned: Owned, local: string, call: string): TextEdit[] | Refusal {
  const { file, layout } = context;
  const { site, statement, form } = run;
  const { guard, fn } = site;
  const end = layout.semicolon;
  if (run.part) {
    const other = owned.uses.find((use) => contains(fn, use) && !contains(run.part ?? run, use));
    const isBare = strayComments(context, run.part.range, [storedRange(run) ?? run.range]).length === 0;
    if (other || !isBare) return { reason: "read-elsewhere", at: other };
    return [call.startsWith("await ") ? replace(run.part, call) : replace(withParentheses(context, run.part), call)];
  }
  const siblings = statement.parent?.type === "BlockStatement" ? statement.parent.body : [statement];
  const copy = declaratorOf(guard.snapshot)?.parent;
  const index = siblings.indexOf(statement as never);
  if (guard.snapshot && (copy !== siblings[index - 1] || copy?.declarations.length !== 1))
    return { reason: "tangled-flow", at: copy };
  const values = valueUsesOf(file, site);
  const isValue = (node: Node | null | undefined): boolean => !!node && values.includes(unwrap(node));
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
    (use) => isFlag(site) || isAssigned(use) || use.range[0] < range[0] || !contains(statement.parent ?? fn, use),
  );
  if (stray) return { reason: "read-elsewhere", at: stray };
  const hasReturn = nodesIn(run).some(({ type }) => type === "ReturnStatement");
  if ((hasReturn && !leaves && !returnsNext) || (leaves && form === "block" && next && !hasReturn))
    return { reason: "tangled-flow", at: statement };

  const comments = strayComments(context, range, [form === "assignment" ? (storedRange(run) ?? run.range) : run.range]);
  const isInTry = ancestorsOf(statement, fn).some(({ type }) => type === "TryStatement");
  const result = isInTry ? call : call.replace(/^await /, "");
  if (statement === fn.body && comments.length === 0) return [replace(withParentheses(context, statement), result)];
  const returns = !isFlag(site) && (leaves || returnsNext || isReturning(run));
  const isUsed = later.length > 0 || !!guard.snapshot;
  const line = returns ? `return ${result}` : isUsed ? `const ${guard.snapshot?.name ?? local} = ${call}` : call;
  const lines = [...comments, line + end];
  const target = { ...statement, range: [range[0], range[1]] } as Node;
  return [
    replaceStatement(context, target, lines),
    ...later.map((use) => rename(context, use, guard.snapshot?.name ?? local)),
  ];
}

function storedRange({ nodes: [write] }: Run): Node["range"] | undefined {
  return write?.type === "AssignmentExpression" ? write.right.range : undefined;
}

/** Resets become `.reset()` and setters `.set()`. Any other use of the slot stands in the way. */
function otherWriteEdits(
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
    if (!write?.value || !write.fn || !isStatement || !isPlain || file.source.getCommentsInside(node).length > 0)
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
