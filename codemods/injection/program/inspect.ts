import path from "node:path";
import { SourceCode, type Rule } from "eslint";
import type { FileAnalysis } from "../../../rules/analysis/file.js";
import { toRule } from "../../../rules/define-rule.js";
import { dialectsOf, parse } from "../../engine/dialects.js";
import { SourceError } from "../../engine/limits.js";
import { scriptOf } from "../../engine/script.js";
import { verify } from "../../engine/verify.js";
import { FileError } from "../../workspace/errors.js";
import { teamSettingsOf } from "../../workspace/packages.js";

const RULE = "prefer-injection";

export interface Inspection<Result> {
  result: Result;
  /** The offsets that `watched` gave and at which a comment disables `prefer-injection`. */
  disabled: Set<number>;
}

/** Runs `read` on the rules' own analysis of a text. Throws a `FileError` if it does not parse. */
export function inspect<Result>(
  { fileName, text }: { fileName: string; text: string },
  read: (file: FileAnalysis) => Result,
  watched: (result: Result) => readonly number[] = () => [],
): Inspection<Result> {
  const filename = path.resolve(fileName);
  const outcomes: Inspection<Result>[] = [];
  const probe = toRule(
    {
      name: RULE,
      recommended: "off",
      description: "",
      type: "suggestion",
      messages: {},
      find: ({ source }) => [{ node: source.ast, messageId: "" }],
    },
    (_, file, context) => {
      const result = read(file);
      const offsets = watched(result);
      outcomes.push({ result, disabled: new Set(offsets) });
      for (const offset of offsets) {
        (context as unknown as Rule.RuleContext).report({
          loc: context.sourceCode.getLocFromIndex(offset),
          message: String(offset),
        });
      }
    },
  );
  const script = scriptOf(text, filename);
  const team = teamSettingsOf(filename)?.values;
  // A project's own `onceValue` counts as a once wrapper: all that matters here is that it makes one instance.
  const isOwn = !/lazy-init[-/]runtime/.test(text) && text.includes("onceValue") && team?.runtime === undefined;
  const settings = isOwn ? { once: ["onceValue"], ...team } : team;
  try {
    const [parsed] = parse(script.code, filename, dialectsOf(script, filename));
    const sourceCode = new SourceCode({ ...parsed, text: script.code });
    const host = { sourceCode, filename, settings: settings ? { "lazy-init": settings } : {} };
    const messages = verify(host, { [RULE]: probe as unknown as Rule.RuleModule }, { [RULE]: { level: "error" } });
    const [outcome] = outcomes;
    if (!outcome) throw new SourceError(`has a comment that switches off ${RULE}`);
    for (const { message } of messages) outcome.disabled.delete(Number(message));
    return outcome;
  } catch (error) {
    throw error instanceof SourceError ? new FileError(filename, error.message) : error;
  }
}
