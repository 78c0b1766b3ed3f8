import type { TSESTree } from "@typescript-eslint/utils";
import type { FixContext } from "./context.js";
import { overlap, type TextEdit } from "./edits.js";
import { isFix, type FixResult } from "./result.js";

/** Turns down a rewrite whose text would not fit its surroundings. */
export function vetted(context: FixContext, result: FixResult): FixResult {
  if (!isFix(result)) return result;
  // Two parts of a rewrite can claim the same text, as when a reset sits inside a second run of the same slot.
  if (overlap(result.edits) || result.edits.some((edit) => endsOnLeadingSemicolon(context, edit)))
    return { reason: "tangled-flow" };
  return result.edits.some((edit) => partsDirective(context, edit)) ? { reason: "suppressed-line" } : result;
}

/** In `a = 1⏎;[b].forEach(…)` the semicolon belongs to the first statement, but it is there for the second. */
function endsOnLeadingSemicolon({ file, layout }: FixContext, { range: [, end] }: TextEdit): boolean {
  const { text } = file.source;
  return text[end - 1] === ";" && /[([`+\-/]/.test(text[end] ?? "") && layout.startsLine({ range: [end - 1, end] });
}

/** A comment that speaks for the next line must stay above that line. */
function partsDirective(context: FixContext, { range: [start, end] }: TextEdit): boolean {
  const { source } = context.file;
  const directives = context.shared(partsDirective, () =>
    source.getAllComments().filter(({ value }) => /@ts-(expect-error|ignore)|eslint-disable-next-line/.test(value)),
  );
  const firstLine = source.getLocFromIndex(start).line;
  const isParted = ({ loc, range, value }: TSESTree.Comment): boolean =>
    (loc.end.line === firstLine - 1 && (value.includes("@ts-") || start < end)) ||
    (value.includes("@ts-") && start <= range[0] && range[1] <= end);
  return directives.some(isParted);
}
