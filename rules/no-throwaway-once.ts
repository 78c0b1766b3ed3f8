import { findThrowaways } from "./analysis/hazards/throwaways.js";
import { defineRule } from "./define-rule.js";
import { hoistWrapper } from "./fixes/local/hoist.js";
import { callName, functionName } from "./wording.js";

export default defineRule({
  name: "no-throwaway-once",
  recommended: "error",
  type: "problem",
  description: "Disallow once and memoise wrappers that are made anew on each call",
  fixes: "unsafe",
  messages: {
    "used-once":
      "`{{wrapper}}` is made anew on each call of {{owner}} and used once, so it remembers nothing and the work runs every time. Make it once and keep it in the module, a field or a ref.",
    "made-on-render":
      "`{{wrapper}}` is made anew on each render of {{owner}}, so every render arms it again. Keep it in a field, a ref or the module.",
    "made-on-read":
      "`{{wrapper}}` is made anew on each read of {{owner}}, so no two reads share what it remembers. Keep it in a field.",
  },
  needsLazyState: true,
  find: (file) =>
    findThrowaways(file).map((throwaway) => ({
      node: throwaway.call,
      messageId: throwaway.kind,
      data: { wrapper: callName(file, throwaway.call) ?? "once()", owner: functionName(throwaway.fn) },
      fix: (context) => hoistWrapper(context, throwaway),
    })),
});
