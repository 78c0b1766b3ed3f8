import type { Site } from "../../analysis/model/sites.js";
import { isFlag } from "../../analysis/model/values.js";
import { nearestName } from "../../analysis/syntax/functions.js";
import { replaceRun } from "../run/run-text.js";
import type { FixContext } from "../text/context.js";
import { replace, type TextEdit } from "../text/edits.js";
import { excerpt, strayComments } from "../text/excerpt.js";
import type { Doubt } from "../text/grade.js";
import { wordFor } from "../text/names.js";
import type { Fix } from "../text/result.js";
import { replaceStatement } from "../text/statement-edits.js";
import { waitingEdits } from "./early-fill.js";
import type { Extent } from "./extent.js";
import type { SharePlan } from "./plan.js";
import type { Target } from "./target.js";

/** One way to spell the plans of a slot. */
export interface Printer extends Pick<Fix, "title" | "imports" | "edition"> {
  declaration: TextEdit;
  /** The statements that start or join the run, in place of the moved code. */
  share: (plan: SharePlan, room: Room) => string[];
  isRunning: (target: Target) => string;
  forget: (target: Target) => string;
  /** What this spelling changes beyond the plan. */
  doubts: (Doubt | undefined)[];
}

/** Whether a line fits the place where the statements will stand. */
export type Room = (line: string) => boolean;

/** The text edits of one plan. */
export function editsOfPlan(context: FixContext, plan: SharePlan, printer: Printer): TextEdit[] {
  const { layout } = context;
  const { extent, target, joinsWhenFull, rollback } = plan;
  const { run, own, ending } = extent;
  const others = [
    ...(joinsWhenFull ? waitingEdits(extent, printer.isRunning(target)) : []),
    ...(rollback?.edits ?? []),
  ];
  if (ending.kind === "operator") {
    const kept = printer.share(plan, (line) => layout.fits(layout.indentOf(run.statement) + line));
    const comments = strayComments(context, run.statement.range, [(run.value ?? run).range]);
    return [replaceStatement(context, run.statement, [...comments, ...kept])];
  }
  const [first = run.statement] = run.nodes;
  const isBraced = run.form !== "assignment" && first.parent?.type === "BlockStatement";
  const indent =
    isBraced && layout.startsLine(first) ? layout.indentOf(first) : layout.indentOf(run.statement) + layout.step;
  const lines = printer.share(plan, (line) => layout.fits(indent + line));
  const [line = "", more] = lines;
  if (!isBraced && run.form === "block" && more === undefined) {
    const before = layout.text.slice(layout.lineStart(first.range[0]), first.range[0]);
    const head =
      layout.indentOf(run.statement) +
      layout.text.slice(run.statement.range[0], layout.comments.codeEndBefore(first.range[0]));
    const staysPut = layout.startsLine(first) ? !layout.fits(`${head} ${line}`) : layout.fits(before + line);
    if (staysPut && !joinsWhenFull) return [...others, replace(first, line)];
  }
  const rest = own.length > 0 ? linesAfter(context, extent) : [];
  return [...others, ...replaceRun(context, run, [...lines, ...rest])];
}

/** The statements that each caller still runs for itself, with the blank line above them if they had one. */
function linesAfter(context: FixContext, { range, run }: Extent): string[] {
  const { layout } = context;
  const start = run.range[1] - layout.text.slice(range[1], run.range[1]).trimStart().length;
  return [...(layout.lineBreaksIn(range[1], start) > 1 ? [""] : []), ...excerpt(context, [start, run.range[1]])];
}

/** The word that names a slot's runs: that of the slot, or for a flag that of the function. */
export function runWordOf(site: Site): string {
  const name =
    (isFlag(site) && !site.slot.key
      ? nearestName(site.fills.find(({ inHelper }) => inHelper)?.write.fn ?? site.fn)
      : undefined) ?? site.slot.name;
  const word = wordFor({ ...site.slot, name });
  return word.replace(/^cached([A-Z])/, (_, letter: string) => letter.toLowerCase()).replace(/(?<=.)Cache$/, "");
}
