import { findCopiedState } from "./analysis/hazards/copied-state.js";
import { findFrozenValues } from "./analysis/hazards/frozen.js";
import { defineRule, type Finding } from "./define-rule.js";
import { exposeThroughGetter } from "./fixes/local/live-property.js";
import { lineOf, quote } from "./wording.js";

const messages = {
  forced:
    "This {{how}} reads the lazy getter `{{name}}` ({{place}}), so its initialiser runs now and the copy holds a plain value. Leave `{{name}}` out, or copy property descriptors.",
  duplicated:
    "This {{how}} copies `{{name}}`, which is filled lazily on line {{line}}. A copy made before that runs the initialiser again and gets a value of its own. Keep the state in one shared `onceValue`.",
  "in-flight":
    "This {{how}} copies `{{name}}`, which tracks the set-up on line {{line}}. A run under way finishes only the original, so the copy never gets its result. Keep the state in one shared `onceValue`.",
  "flag-only":
    "This {{how}} keeps the flag `{{name}}` but not what the set-up on line {{line}} has made, so the copy counts as set up and has no result. Lower the flag in the copy, or test the result itself.",
  "once-object":
    "This {{how}} copies the once object `{{name}}` ({{place}}), and the copy does not share its state with the original. Pass the object by reference.",
  frozen:
    "`{{name}}` is {{how}} by value before the code on line {{line}} can fill it, so this copy keeps the empty value for good. Expose it through a getter.",
};

export default defineRule({
  name: "no-copied-once",
  recommended: "error",
  type: "problem",
  description: "Disallow copies that duplicate, freeze or force lazily initialised state",
  fixes: "unsafe",
  messages,
  needsLazyState: true,
  find(file) {
    const copied = file.memo(findCopiedState).map((state): Finding<keyof typeof messages> => {
      const { kind, copy, name, origin, module } = state;
      const line = lineOf(file, origin);
      return {
        node: copy.node,
        messageId: kind,
        data: {
          how: copy.how,
          name,
          line,
          place: module === undefined ? `line ${String(line)}` : `from \`${module}\``,
        },
        marks: [
          { role: "other", label: "copied here", node: copy.node },
          { role: "test", label: module === undefined ? "initialised lazily here" : "has lazy state", node: origin },
        ],
      };
    });
    const frozen = file.memo(findFrozenValues).map(({ how, read, site }): Finding<keyof typeof messages> => ({
      node: read,
      messageId: "frozen",
      data: { how, name: quote(file, read), line: lineOf(file, site.guard.test) },
      marks: [
        { role: "other", label: "read once, here", node: read },
        { role: "test", label: "filled later, here", node: site.guard.test },
      ],
      fix: (context) => exposeThroughGetter(context, read),
    }));
    return [...copied, ...frozen];
  },
});
