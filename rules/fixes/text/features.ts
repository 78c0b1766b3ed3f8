import type { FixContext, LanguageLevel } from "./context.js";
import type { Fix } from "./result.js";

/** What a fix may write that an older project lacks. */
const FEATURES = {
  es2015: { kind: "syntax", year: 2015, pattern: /\b(const|let) |=>/g },
  async: { kind: "syntax", year: 2017, pattern: /\b(async|await) /g },
  finally: { kind: "library", year: 2018, pattern: /\.finally\(/g },
  globalThis: { kind: "library", year: 2020, pattern: /\bglobalThis\b/g },
  nullish: { kind: "syntax", year: 2020, pattern: /\?\?(?!=)|\?\.(?!\d)/g },
  logicalAssignment: { kind: "syntax", year: 2021, pattern: /(\?\?|\|\||&&)=/g },
} as const satisfies Record<string, { kind: keyof LanguageLevel; year: number; pattern: RegExp }>;

export function canUse({ level }: FixContext, feature: keyof typeof FEATURES): boolean {
  const { kind, year } = FEATURES[feature];
  return level[kind] >= year;
}

/** Whether a fix needs more than the project has. Code that it only moves does not count, and no form has to say. */
export function isTooNew(context: FixContext, { edits, edition }: Fix): boolean {
  const added = edits.map(({ text }) => text).join("\n");
  const removed = edits.map((edit) => context.text(edit)).join("\n");
  const lacks = ({ kind, year, pattern }: (typeof FEATURES)[keyof typeof FEATURES]): boolean =>
    (added.match(pattern)?.length ?? 0) > (removed.match(pattern)?.length ?? 0) && context.level[kind] < year;
  return Object.values(FEATURES).some(lacks) || (edition !== undefined && context.level.syntax < edition);
}
