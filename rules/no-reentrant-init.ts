import type { FileAnalysis } from "./analysis/file.js";
import { wrapperReentry } from "./analysis/hazards/reentry.js";
import { findSelfJoins } from "./analysis/hazards/self-joins.js";
import { hazardsOf } from "./analysis/hazards/verdicts.js";
import type { CallPath } from "./analysis/model/call-paths.js";
import { isCall, type Node } from "./analysis/syntax/ast.js";
import { defineRule, type Finding } from "./define-rule.js";
import { callName, lineOf, quote, slotName } from "./wording.js";

const REMEDY = "Give that code a path that does not need the result, or run it afterwards.";

const messages = {
  recursion: `The code that fills \`{{slot}}\` comes back to this test before it has done so ({{path}}), so it recurses without end. ${REMEDY}`,
  deadlock: `The initialiser of \`{{slot}}\` asks for its own result ({{path}}), so it never finishes. ${REMEDY}`,
  wrapper: `The function given to \`{{wrapper}}\` asks for its own result ({{path}}), so that call gets nothing, throws or never ends. ${REMEDY}`,
};

export default defineRule({
  name: "no-reentrant-init",
  recommended: "error",
  type: "problem",
  description: "Disallow initialisers that reach their own getter",
  messages,
  find(file) {
    if (!file.hasLazyState && file.outline.waits.length === 0) return [];
    const bySite = hazardsOf(file, "recursion", "deadlock").map(({ kind, site, path }) =>
      cycle(file, site.guard.test, path, kind, { slot: slotName(file, site) }),
    );
    const byWrapper = file.wrappers.all.flatMap((wrapper) => {
      const path = wrapperReentry(file, wrapper);
      return path
        ? cycle(file, wrapper.call.callee, path, "wrapper", { wrapper: quote(file, wrapper.call.callee) })
        : [];
    });
    const byJoin = findSelfJoins(file).map(({ join: { read }, path }) =>
      cycle(file, read, path, "deadlock", { slot: quote(file, read) }),
    );
    return [...bySite, ...byWrapper, ...byJoin];
  },
});

function cycle(
  file: FileAnalysis,
  node: Node,
  path: CallPath,
  messageId: keyof typeof messages,
  data: Record<string, string>,
): Finding<keyof typeof messages> {
  const last = path.at(-1) ?? node;
  const names = path.flatMap((step) => (isCall(step) ? (callName(file, step) ?? []) : quote(file, step)));
  return {
    node,
    messageId,
    data: {
      ...data,
      path: `${[...new Set(names)].map((name) => `\`${name}\``).join(" → ")} on line ${String(lineOf(file, last))}`,
    },
    marks: [
      { role: "test", label: "the run starts here", node },
      { role: "other", label: "and comes back in here", node: last },
    ],
  };
}
