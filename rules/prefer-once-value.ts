import type { FileAnalysis } from "./analysis/file.js";
import { findCopiedState } from "./analysis/hazards/copied-state.js";
import { findFrozenValues } from "./analysis/hazards/frozen.js";
import { hazardsOf } from "./analysis/hazards/verdicts.js";
import type { Site } from "./analysis/model/sites.js";
import { contains } from "./analysis/syntax/tree.js";
import { defineRule } from "./define-rule.js";
import { fixHazard } from "./fixes/choose.js";
import { lineOf, slotName } from "./wording.js";

export default defineRule({
  name: "prefer-once-value",
  recommended: "warn",
  type: "suggestion",
  description: "Prefer `onceValue` to a hand-written check-then-create singleton",
  fixes: "safe",
  messages: {
    handWritten:
      "`{{slot}}` is a hand-written singleton: tested here, filled on line {{line}}, and open to any write in its scope. Use `onceValue` (`lazy-init fix` adds it), or inject the instance.",
  },
  needsLazyState: true,
  find: (file) =>
    hazardsOf(file, "hand-written")
      .filter(({ site }) => !isCopied(file, site))
      .map((hazard) => {
        const { site, write } = hazard;
        return {
          node: site.guard.test,
          messageId: "handWritten",
          data: { slot: slotName(file, site), line: lineOf(file, write.node) },
          marks: [
            { role: "test", label: "tested here", node: site.guard.test },
            { role: "write", label: "filled here", node: write.node },
          ],
          fix: (context) => fixHazard(context, hazard),
        };
      }),
});

/** `no-copied-once` has more to say about such a slot. */
function isCopied(file: FileAnalysis, site: Site): boolean {
  const isForced = file.memo(findCopiedState).some(({ origin }) => contains(origin, site.fn));
  return isForced || file.memo(findFrozenValues).some((frozen) => frozen.site === site);
}
