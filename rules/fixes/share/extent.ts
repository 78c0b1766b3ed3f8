import { differsByCall } from "../../analysis/facts/caller-dependence.js";
import { isPromise, isPromisedResult } from "../../analysis/model/promises.js";
import { followsRun, isPartOf, type RunCode } from "../../analysis/model/run-code.js";
import type { ModelledFile } from "../../analysis/model/sites.js";
import { holdsPromise } from "../../analysis/model/stored-promises.js";
import { usesOf, valueUsesOf } from "../../analysis/model/uses.js";
import { writersOf } from "../../analysis/model/writers.js";
import { isCall, type Node, type Range } from "../../analysis/syntax/ast.js";
import { unwrap } from "../../analysis/syntax/casts.js";
import { isVariableUse, lastName } from "../../analysis/syntax/names.js";
import type { ParsedFile } from "../../analysis/syntax/parsed-file.js";
import type { Variable } from "../../analysis/syntax/scopes.js";
import { exitOf, resultsOf, returnsIn, statementsOf } from "../../analysis/syntax/statements.js";
import { contains, descendantsOf, ownNodesOf } from "../../analysis/syntax/tree.js";
import { declaratorOf, ownerOf, readsOf } from "../../analysis/syntax/variables.js";
import { meansPromise } from "../../analysis/syntax/vocabulary.js";
import { detachedWork } from "../run/run-end.js";
import { isAwait, isReturning, nodesOfRun, type Run } from "../run/run.js";
import { needsNarrowing } from "../run/slot-type.js";
import type { FixContext } from "../text/context.js";
import { isRefusal, type Refusal } from "../text/result.js";
import { isAnswerForAll } from "./answers.js";

/** How a caller goes on when the shared run has ended. */
export type Ending =
  /** `await run`. With `leaves`, a `return;` follows. */
  | { kind: "await"; leaves?: boolean }
  /** `return await run`. `answer` is the expression of a `return` after the run, which the run gets a copy of. */
  | { kind: "return"; answer?: Node }
  /** `name = await run`, for a local that the code after the run uses. The run returns it. */
  | { kind: "local"; variable: Variable; keyword?: string | undefined }
  /** `slot = await run`, which stores the value again only to tell the compiler that the slot is full. */
  | { kind: "narrow" }
  /** `slot ??= await run`: the guard of `slot ??= await open()` stays as it is written. */
  | { kind: "operator"; operator: string }
  /** The caller starts the run and does not wait. */
  | { kind: "start" };

/** The part of a run that moves into a function which overlapping callers share. */
export interface Extent extends RunCode {
  run: Run;
  nodes: Node[];
  range: Range;
  /** The last statements of the run, which each caller still runs for itself. */
  own: Node[];
  /** Whether the moved code awaits. If not, it ends in a promise. */
  awaits: boolean;
  ending: Ending;
}

export function extentOf(context: FixContext, run: Run, waitsForEnd: boolean): Extent | Refusal {
  const awaits = nodesOfRun(run).some(isAwait);
  const shorter = awaits ? ownStatementsOf(context, run, waitsForEnd) : [];
  const first = shorter.length > 0 ? extentWithout(context, run, shorter) : undefined;
  if (first && !isRefusal(first)) return first;
  if (awaits) return extentWithout(context, run, []);
  const last = run.nodes.at(-1);
  const ending: Ending = { kind: last?.type === "ReturnStatement" ? "return" : "start" };
  return chainOf(context, run)
    ? { run, site: run.site, nodes: run.nodes, range: run.range, own: [], awaits, ending }
    : {
        reason: detachedWork(context, run.site) && run.site.fn.async ? "not-awaited" : "callback-style",
        at: run.site.fills[0]?.suspension,
      };
}

/** The promise that a run without `await` returns or drops at its end, if all that the run does later is part of it. */
export function chainOf({ file }: FixContext, { site, nodes }: RunCode): Node | undefined {
  const last = nodes.at(-1);
  const stated =
    last?.type === "ReturnStatement"
      ? last.argument
      : last?.type === "ExpressionStatement"
        ? last.expression
        : undefined;
  const chain = stated?.type === "UnaryExpression" && stated.operator === "void" ? stated.argument : stated;
  if (!chain || !(isCall(chain) || chain.type === "Identifier") || !isPromisedResult(file, site.fn, chain))
    return undefined;
  // jQuery's promises have methods that their users need and a native one lacks.
  const isJQuery = (node: Node): boolean => /^(\$|jQuery|Deferred)$/.test(lastName(node) ?? "");
  const otherExit = nodes
    .flatMap(returnsIn)
    .some((exit) => exit !== last && !(exit.argument && isPromise(file, exit.argument)));
  if (otherExit || descendantsOf(site.fn.body).some(isJQuery)) return undefined;
  return site.fills.every(({ via, suspension }) => !suspension || (via && contains(chain, via))) ? chain : undefined;
}

/** The statements after the write that are the caller's own business, such as `callback(db)` or `return db.query(sql)`. */
function ownStatementsOf(context: FixContext, run: Run, waitsForEnd: boolean): Node[] {
  const { file } = context;
  const writes = [
    ...run.site.fills.map(({ via, write }) => via ?? write.node),
    ...file.writes.to(run.site.slot).map(({ node }) => node),
  ];
  const isWork = (statement: Node): boolean =>
    writes.some((node) => contains(statement, node)) || (waitsForEnd && ownNodesOf(statement).some(isAwait));
  const after = run.nodes.slice(run.nodes.findLastIndex(isWork) + 1);
  const isOwn = (statement: Node): boolean =>
    statement.type === "ReturnStatement"
      ? !statement.argument || !isAnswerForAll(file, run, statement.argument)
      : descendantsOf(statement).some((node) => differsByCall(file, run, node));
  // A statement that sets the value up stays in the run, and so does all that comes before it.
  const last = after.findLastIndex((statement) => statement.type !== "ReturnStatement" && !isOwn(statement));
  const index = after.findIndex((statement, at) => at > last && isOwn(statement));
  return index < 0 || after.length === run.nodes.length ? [] : after.slice(index);
}

function extentWithout(context: FixContext, run: Run, own: Node[]): Extent | Refusal {
  const nodes = run.nodes.slice(0, run.nodes.length - own.length);
  const last = nodes.at(-1);
  const range: Range = own.length > 0 && last ? [run.range[0], context.layout.endWithComments(last)] : run.range;
  const moved = { run, site: run.site, nodes, range, own, awaits: true };
  const ending = nodes.some((node) => returnsIn(node).length > 0)
    ? endingByReturn(context, moved)
    : endingInPlace(context, moved);
  return isRefusal(ending) ? ending : { ...moved, ending };
}

type Moved = Omit<Extent, "ending">;

/** The `return` of a value for all callers that comes right after the moved code. */
function answerAfter({ file }: FixContext, { run, own }: Moved): Node | undefined {
  const [write] = run.nodes;
  if (isReturning(run)) return write?.type === "AssignmentExpression" ? write.left : undefined;
  const siblings = statementsOf(run.statement.parent ?? run.statement);
  const next = own[0] ?? (run.form === "rest" || run.part ? undefined : siblings[siblings.indexOf(run.statement) + 1]);
  const answer = next?.type === "ReturnStatement" ? next.argument : undefined;
  const inside = run.nodes.at(-1) ?? run.statement;
  const isShadowed = (node: Node): boolean =>
    isVariableUse(node) && file.variables.named(node.name, inside) !== file.variables.of(node);
  if (!answer || ownNodesOf(answer).some((node) => isAwait(node) || isShadowed(node))) return undefined;
  // The callers of another guard may join this run, and want the slot's value from it.
  const hasOtherGuard = file.sites.of(run.site.slot).some(({ fn }) => fn !== run.site.fn);
  const isShared = hasOtherGuard
    ? valueUsesOf(file, run.site).includes(unwrap(answer))
    : isAnswerForAll(file, run, answer);
  return isShared ? answer : undefined;
}

function endingByReturn(context: FixContext, moved: Moved): Ending | Refusal {
  const { run, nodes, own } = moved;
  const isVoid = resultsOf(run.site.fn).length === 0;
  const isLast =
    run.statement.parent === run.site.fn.body &&
    (run.form === "rest" || statementsOf(run.site.fn.body).at(-1) === run.statement);
  const leaves = own.length === 0 ? !!exitOf(nodes.at(-1)) : own[0]?.type === "ReturnStatement" && isVoid;
  if (leaves || (isLast && own.length === 0))
    return isVoid ? { kind: "await", leaves: !isLast && own.length === 0 } : { kind: "return" };
  const answer = own.length === 0 ? answerAfter(context, moved) : undefined;
  return answer ? { kind: "return", answer } : { reason: "tangled-flow", at: nodes.flatMap(returnsIn)[0] };
}

function endingInPlace(context: FixContext, moved: Moved): Ending | Refusal {
  const { file } = context;
  const { run, site } = moved;
  const narrows = needsNarrowing(
    context,
    site,
    (use) => followsRun(moved, use) || ((isReturning(run) || !!run.part) && run.nodes.includes(use)),
  );
  const operator = narrows || isReturning(run) ? keptOperatorOf(context, run) : undefined;
  if (operator) return { kind: "operator", operator };
  const answer = answerAfter(context, moved);
  const [variable, other] = localsHandedOn(file, moved);
  if (variable) {
    const declaration = declaratorOf(variable)?.parent;
    const keyword = declaration && isPartOf(moved, declaration) ? declaration.kind : undefined;
    const isDeclaredInside = variable.identifiers.some((name) => isPartOf(moved, name));
    const isPlain = !isDeclaredInside || (keyword !== undefined && !keyword.includes("using"));
    const readsSlot = narrows && usesOf(file, site.slot, site.fn).some((use) => followsRun(moved, use));
    if (other || !isPlain || readsSlot || mayHoldPromise(file, variable))
      return { reason: "tangled-flow", at: (other ?? variable).identifiers[0] };
    return { kind: "local", variable, keyword };
  }
  // Read within the run, the slot is still as the run left it, and the compiler knows that.
  if (answer && (narrows || isReturning(run) || writersOf(file, run).length > 0)) return { kind: "return", answer };
  if (!narrows) return { kind: "await" };
  return holdsPromise(file, site) ? { reason: "unknown-type", at: site.guard.read } : { kind: "narrow" };
}

/** An `await` would unwrap it on its way to the caller. */
function mayHoldPromise(file: ModelledFile, variable: Variable): boolean {
  return meansPromise(variable.name) || file.variables.assignedTo(variable).some((value) => isPromise(file, value));
}

/** The locals that the moved code declares or assigns, and that other code of the function reads. */
function localsHandedOn(file: ParsedFile, moved: Moved): Variable[] {
  const names = moved.nodes.flatMap((node) => descendantsOf(node)).filter(isVariableUse);
  const variables = new Set(names.flatMap((name) => file.variables.of(name) ?? []));
  return [...variables].filter((variable) => {
    if (ownerOf(variable) !== moved.site.fn) return false;
    if (variable.identifiers.some((name) => isPartOf(moved, name)))
      return variable.references.some(({ identifier }) => !isPartOf(moved, identifier));
    const isWritten = variable.references.some((each) => each.isWrite() && isPartOf(moved, each.identifier));
    return isWritten && readsOf(variable).some((read) => followsRun(moved, read));
  });
}

/** Only a runtime's call is an expression. Each waiter stores the value again, so there must be no other writer. */
function keptOperatorOf({ file, options }: FixContext, run: Run): string | undefined {
  const { statement, site, value } = run;
  const { branch } = site.guard;
  const isWhole =
    !run.part && /^(Expression|Return)Statement$/.test(statement.type) && value?.type === "AwaitExpression";
  const canKeep = isWhole && !!options.runtime?.hasSingleFlight && writersOf(file, run).length === 0;
  return canKeep && branch.type === "AssignmentExpression" ? branch.operator : undefined;
}
