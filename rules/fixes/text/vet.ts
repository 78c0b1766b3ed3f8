import { contains } from "../../analysis/syntax/tree.js";
import type { FixContext } from "./context.js";
import type { TextEdit } from "./edits.js";
import { isTooNew } from "./features.js";
import { isFix, type FixResult } from "./result.js";

/** Turns down a rewrite whose text would not fit its surroundings. */
export function vetted(context: FixContext, result: FixResult): FixResult {
  if (!isFix(result)) return result;
  // Two parts of a rewrite can claim the same text, as when a reset sits inside a second run of the same slot.
  if (context.overlapsItself(result) || result.edits.some((edit) => endsOnLeadingSemicolon(context, edit)))
    return { reason: "tangled-flow" };
  const { blocks = [] } = context.options;
  if (blocks.length > 0 && !blocks.some((range) => result.edits.every((edit) => contains({ range }, edit))))
    return { reason: "two-scripts" };
  if (isTooNew(context, result)) return { reason: "language-level" };
  return result.edits.some((edit) => partsDirective(context, edit)) ? { reason: "suppressed-line" } : result;
}

/** In `a = 1⏎;[b].forEach(…)` the semicolon belongs to the first statement, but it is there for the second. */
function endsOnLeadingSemicolon({ file, layout }: FixContext, { range: [, end] }: TextEdit): boolean {
  const { text } = file.source;
  return text[end - 1] === ";" && /[([`+\-/]/.test(text[end] ?? "") && layout.startsLine({ range: [end - 1, end] });
}

/** A comment that speaks for the next line must stay above that line. */
function partsDirective(context: FixContext, edit: TextEdit): boolean {
  const { layout } = context;
  const [start, end] = edit.range;
  const directives = context.shared(partsDirective, () =>
    layout.comments.all.filter((each) => /@ts-(expect-error|ignore)|eslint-disable-next-line/.test(context.text(each))),
  );
  return directives.some((comment) => {
    const isRightAbove = layout.lineBreaksIn(comment.range[1], start) === 1;
    return context.text(comment).includes("@ts-")
      ? isRightAbove || contains(edit, comment)
      : isRightAbove && start < end;
  });
}
