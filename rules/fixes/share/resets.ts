import { codeOfRun } from "../../analysis/model/called-code.js";
import type { Write } from "../../analysis/model/direct-writes.js";
import { probesOf } from "../../analysis/model/probes.js";
import type { ModelledFile, Site } from "../../analysis/model/sites.js";
import { usesOf } from "../../analysis/model/uses.js";
import { writersOf, type Writer } from "../../analysis/model/writers.js";
import { startOfPath } from "../../analysis/scan/write-names.js";
import { isCall, type Node } from "../../analysis/syntax/ast.js";
import { isOnFailure } from "../../analysis/syntax/callbacks.js";
import { consumerOf, unwrap } from "../../analysis/syntax/casts.js";
import { methodCall } from "../../analysis/syntax/names.js";
import { runsBefore } from "../../analysis/syntax/order.js";
import { conditionsOn, listedStatementOf } from "../../analysis/syntax/statements.js";
import { ancestorsOf, enclosingFunction } from "../../analysis/syntax/tree.js";
import { isParameter, ownerOf } from "../../analysis/syntax/variables.js";
import type { Run } from "../run/run.js";
import type { FixContext } from "../text/context.js";
import type { TextEdit } from "../text/edits.js";
import { enclosed, excerpt } from "../text/excerpt.js";
import { CAVEATS, type Doubt } from "../text/grade.js";
import { addAfter, addBefore, replaceStatement } from "../text/statement-edits.js";
import { targetOfReset, type Target } from "./target.js";

/** A reset that can overtake a run, and so has to forget it. */
export interface Forget {
  write: Write;
  target: Target;
  /** Adds the statement that forgets the run. */
  add: (statement: string) => TextEdit;
}

/** What becomes of each of the slot's other writers: a forget, a doubt, or nothing. */
export function forgetsFor(
  context: FixContext,
  run: Run,
  group: readonly Site[],
): { forgets: Forget[]; doubts: Doubt[] } {
  const forgets: Forget[] = [];
  const doubts: Doubt[] = [];
  for (const writer of writersOf(context.file, run)) {
    const { kind, node, write } = writer;
    const forget = kind === "reset" && write ? forgetAt(context, run, write) : undefined;
    const isOfFullSlot = !!forget && testsOfSlot(context.file, forget.write, node).length > 0;
    const ownCaveat = isOfFullSlot ? CAVEATS.emptyReset : undefined;
    const caveat = forget ? ownCaveat : caveatFor(context.file, run, writer, group);
    if (forget) forgets.push(forget);
    if (caveat) doubts.push({ caveat, at: node });
  }
  const [proxy] = ["Proxy", "reactive", "observable"].flatMap((name) => context.file.functions.callsNamed(name));
  if (proxy && forgets.some(({ target }) => !target.isFixed)) doubts.push({ caveat: CAVEATS.proxied, at: proxy });
  return { forgets, doubts };
}

function caveatFor(
  file: ModelledFile,
  run: Run,
  { kind, node }: Writer,
  group: readonly Site[],
): Doubt["caveat"] | undefined {
  switch (kind) {
    case "holder":
      return CAVEATS.stillStores;
    case "guard":
      return group.some(({ fills }) => fills.some(({ write }) => write.node === node))
        ? undefined
        : CAVEATS.missedReset;
    case "listener":
      return listensToOwnValue(file, run, node) ? undefined : CAVEATS.missedReset;
    case "getter":
      return isOnFailure({ node }) ? undefined : CAVEATS.missedReset;
    default:
      return CAVEATS.missedReset;
  }
}

/** `connection.on("close", …)` speaks of what one run has made, and is no reason to forget another run. */
function listensToOwnValue(file: ModelledFile, run: Run, write: Node): boolean {
  const listener = enclosingFunction(write);
  const taker = listener && consumerOf(listener);
  const subject = isCall(taker) ? taker.callee : taker?.type === "AssignmentExpression" ? taker.left : undefined;
  if (!subject || unwrap(subject).type !== "MemberExpression") return false;
  const variable = file.variables.of(startOfPath(subject));
  const isLocal = !!variable && !isParameter(variable) && ownerOf(variable) === enclosingFunction(subject);
  return isLocal || usesOf(file, run.site.slot, subject).length > 0;
}

function forgetAt(context: FixContext, run: Run, write: Write): Forget | undefined {
  const { file, layout } = context;
  const { site } = run;
  const { node, fn } = write;
  // A run that calls the reset, as in `await close(); db = await open();`, would forget itself.
  if (!fn || codeOfRun(file, run).nodes.has(node) || sweepsTable(file, write)) return undefined;
  if (file.functions.callsTo(fn).some((call) => testsOfSlot(file, write, call).length > 0)) return undefined;
  // While a run is under way the slot is empty, so `if (db) db = undefined` has to forget it before the test.
  const tests = testsOfSlot(file, write, node);
  const test = tests.at(-1);
  // No other condition may stand between that test and the reset.
  const between = conditionsOn(node, fn).filter((each) => each === test || (!!test && runsBefore(test, each)));
  const asksForValue = (each: Node): boolean =>
    tests.includes(each) &&
    probesOf(file, each).some(({ alone, asks }) => alone && /^(truthy|defined|present)$/.test(asks));
  if (!between.every(asksForValue)) return undefined;
  const statement = test
    ? test.parent
    : ancestorsOf(node).find(({ type }) => !/^(Assignment|Chain|Sequence)Expression$/.test(type));
  const target = statement && targetOfReset(context, site, write, statement === fn ? node : statement);
  if (!statement || !target) return undefined;
  if (test) {
    const isListed = statement.type === "IfStatement" && listedStatementOf(statement) === statement;
    return isListed ? { write, target, add: (line) => addBefore(context, statement, line) } : undefined;
  }
  if (statement.type === "ExpressionStatement")
    return { write, target, add: (line) => addAfter(context, statement, line) };
  if (statement.type === "ReturnStatement" && listedStatementOf(statement) === statement)
    return { write, target, add: (line) => addBefore(context, statement, line) };
  if (statement.type !== "ArrowFunctionExpression") return undefined;
  const [open, close] = node.type === "AssignmentExpression" ? ["(", ")"] : ["", ""];
  const result = enclosed(`return ${open}`, excerpt(context, statement.body.range), close + layout.semicolon);
  return { write, target, add: (line) => replaceStatement(context, statement.body, [line, ...result]) };
}

/** The tests of a write's slot, or of its table, that decide whether a node runs. The nearest comes first. */
function testsOfSlot(file: ModelledFile, { slot }: Write, node: Node): Node[] {
  const fn = enclosingFunction(node);
  const asked = slot.key && slot.holder ? slot.holder : slot;
  const isOfCopy = (test: Node): boolean =>
    !!fn && file.guards.in(fn).some((each) => each.test === test && each.slot.family === slot.family);
  return conditionsOn(node)
    .filter((test) => usesOf(file, asked, test).length > 0 || isOfCopy(test))
    .toSorted((one, other) => (runsBefore(one, other) ? 1 : -1));
}

/** A loop over the table's own keys does not meet the keys whose runs are under way. */
function sweepsTable(file: ModelledFile, { node, slot }: Write): boolean {
  return ancestorsOf(node).some((outer) => {
    const link = methodCall(outer);
    const source =
      outer.type === "ForOfStatement" || outer.type === "ForInStatement"
        ? outer.right
        : link?.method === "forEach"
          ? link.receiver
          : undefined;
    return !!source && !!slot.key && !!slot.holder && usesOf(file, slot.holder, source).length > 0;
  });
}
