import path from "node:path";
import type { FileAnalysis } from "../../../rules/analysis/file.js";
import { ignoredByComments } from "../../../rules/ignore-comments.js";
import { analyse } from "../../engine/analyse.js";
import { configuredByComments, disabledByComments } from "../../engine/comments.js";
import { SourceError } from "../../engine/limits.js";
import { scriptOf } from "../../engine/script.js";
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
  const team = teamSettingsOf(filename)?.values;
  // A project's own `onceValue` counts as a once wrapper: all that matters here is that it makes one instance.
  const isOwn = !/lazy-init[-/]runtime/.test(text) && text.includes("onceValue") && team?.runtime === undefined;
  const settings = isOwn ? { once: ["onceValue"], ...team } : team;
  try {
    const { file } = analyse(scriptOf(text, filename), { filename, settings });
    if (configuredByComments({}, file.source)[RULE]?.level === "off") {
      throw new SourceError(`has a comment that switches off ${RULE}`);
    }
    const result = read(file);
    const [isDisabled, isIgnored] = [disabledByComments(file.source), ignoredByComments(file)];
    return { result, disabled: new Set(watched(result).filter((at) => isDisabled(RULE, at) || isIgnored(at))) };
  } catch (error) {
    throw error instanceof SourceError ? new FileError(filename, error.message) : error;
  }
}
