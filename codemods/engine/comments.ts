import { createRequire } from "node:module";
import type * as PluginKit from "@eslint/plugin-kit";
import type { TSESTree } from "@typescript-eslint/utils";
import { append } from "../../rules/analysis/syntax/collections.js";
import { positionAt, type Source } from "../../rules/analysis/syntax/source.js";
import type { RuleLevel, RuleLevels } from "../../rules/catalogue.js";

// ESLint's comments, as far as they speak of our rules.

const PREFIX = "lazy-init/";
const SWITCH = /^eslint-(enable|disable|disable-line|disable-next-line)(?:\s+([^]*))?$/;
const LEVELS: Record<string, RuleLevel["level"] | undefined> = {
  0: "off",
  1: "warn",
  2: "error",
  off: "off",
  warn: "warn",
  error: "error",
};

/** A comment's text, less the explanation after `--`. */
function instructionOf({ value }: TSESTree.Comment): string {
  return value
    .split(/\s-{2,}\s/, 1)
    .join("")
    .trim();
}

/** `rules`, changed by the comments of the form `eslint lazy-init/no-racy-reset: "off"`. */
export function configuredByComments(rules: RuleLevels, { text, ast }: Source): RuleLevels {
  if (!text.includes(PREFIX)) return rules;
  const changes: RuleLevels = {};
  for (const comment of ast.comments ?? []) {
    const isOurs = comment.type === "Block" && comment.value.includes(PREFIX);
    const config = isOurs ? /^eslint\s([^]*)/.exec(instructionOf(comment))?.[1] : undefined;
    for (const [id, entry] of Object.entries(config === undefined ? {} : parseConfig(config))) {
      const name = id.slice(PREFIX.length);
      const [given, options] = [entry].flat() as [unknown, object?];
      const level = LEVELS[String(given).toLowerCase()];
      // As in ESLint, a rule's first comment wins, and a bare level keeps the options.
      if (id.startsWith(PREFIX) && level) changes[name] ??= { level, options: options ?? rules[name]?.options };
    }
  }
  return { ...rules, ...changes };
}

function parseConfig(config: string): Record<string, unknown> {
  const { ConfigCommentParser } = createRequire(import.meta.url)("@eslint/plugin-kit") as typeof PluginKit;
  const result = new ConfigCommentParser().parseJSONLikeConfig(config);
  return result.ok ? result.config : {};
}

/** From `offset` on, `rules` are on or off. No rules means all. */
interface Switch {
  offset: number;
  rules: string[];
  isOff: boolean;
}

/** Tells whether a comment such as `eslint-disable-next-line` covers a rule's finding at an offset. */
export function disabledByComments(source: Source): (rule: string, offset: number) => boolean {
  const switches: Switch[] = [];
  const byLine = new Map<number, string[][]>();
  const lineOf = (offset: number): number => positionAt(source, offset).line;
  for (const comment of source.ast.comments ?? []) {
    const [, kind, list = ""] = (comment.value.includes("eslint-") ? SWITCH.exec(instructionOf(comment)) : null) ?? [];
    if (kind === undefined) continue;
    const rules = list.split(",").flatMap((each) => each.trim().replace(/^(["'])(.*)\1$/s, "$2") || []);
    const [start, end] = comment.range;
    if (kind === "disable-next-line") append(byLine, lineOf(end) + 1, rules);
    else if (kind === "disable-line" && lineOf(start) === lineOf(end)) append(byLine, lineOf(start), rules);
    else if (kind !== "disable-line" && comment.type === "Block")
      switches.push({ offset: start, rules, isOff: kind === "disable" });
  }
  return (rule, offset) => {
    const covers = (rules: string[]): boolean => rules.length === 0 || rules.includes(PREFIX + rule);
    if (byLine.size > 0 && byLine.get(lineOf(offset))?.some(covers)) return true;
    return switches.findLast((each) => each.offset <= offset && covers(each.rules))?.isOff ?? false;
  };
}
