import { format, resolveConfig } from "prettier";

export default {
  configEmoji: [
    ["recommended", "✅"],
    ["strict", "🔒"],
  ],
  ignoreConfig: ["all", "recommended-legacy"],
  ruleDocTitleFormat: "prefix-name",
  ruleDocNotices: ["configs", "fixableAndHasSuggestions"],
  ruleDocSectionInclude: ["Incorrect", "Correct", "Fix", "Options", "Known misses", "When to disable it"],
  ruleDocSectionOptions: false,
  ruleListColumns: ["name", "description", "configsError", "configsWarn", "fixable", "hasSuggestions"],
  postprocess: async (content, path) => format(content, { ...(await resolveConfig(path)), parser: "markdown" }),
};
