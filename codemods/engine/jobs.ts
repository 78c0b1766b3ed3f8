import { FileError } from "../workspace/errors.js";
import { outsideUsesOf } from "../workspace/outside-uses.js";
import { teamSettingsOf, type ModuleSystem } from "../workspace/packages.js";
import { rulesFor, type RuleChoice } from "../workspace/rule-choice.js";
import { namedRuntimeFor } from "../workspace/runtime/named.js";
import { readSource, type SourceFile } from "../workspace/source-file.js";
import { checkText, type Problem } from "./check.js";
import { fixText, type FixOutcome } from "./fix.js";
import { MinifiedError, SourceError } from "./limits.js";
import { moduleSystemOf, withoutProse } from "./module-system.js";

export interface CheckJob {
  path: string;
  choice: RuleChoice;
  /** Read no other source file. */
  isAlone?: boolean;
}

export interface CheckedFile {
  path: string;
  problems: Problem[];
  leftOutCount: number;
  /** Empty where there is no problem to show in it. */
  text: string;
}

export interface FixJob extends CheckJob {
  unsafe: boolean;
  dryRun: boolean;
  /** The value of `--runtime`. */
  runtime?: string | undefined;
  /** Where to import the runtime from when neither the flag nor the team's settings say. */
  fallback?: string | undefined;
}

export interface FixedFile extends Omit<FixOutcome, "text"> {
  path: string;
  /** Nothing where the text stays as it is. */
  change?: { before: SourceFile; text: string } | undefined;
  system: ModuleSystem | undefined;
  /** What the rewrites newly import from the runtime. */
  helpers: string[];
}

export interface Failure {
  path: string;
  message: string;
  isMinified?: boolean;
}

/** What a worker can be asked to do with one file. */
export const JOBS = {
  check({ path, choice, isAlone }: CheckJob): CheckedFile {
    const { text } = readSource(path);
    const rules = rulesFor(path, choice);
    const { problems, leftOutCount } = checkText(text, {
      filename: path,
      rules,
      seesProject: !isAlone,
      settings: teamSettingsOf(path)?.values,
    });
    return { path, problems, leftOutCount, text: problems.length > 0 ? text : "" };
  },

  fix(job: FixJob): FixedFile {
    const before = readSource(job.path);
    const { text, ...outcome } = fixInPackage(before.text, job);
    return { path: job.path, ...outcome, change: text === before.text ? undefined : { before, text } };
  },
};

/** Fixes a file's text with what its package says of settings, module system and outside uses. */
export function fixInPackage(text: string, job: FixJob): FixOutcome & Pick<FixedFile, "system" | "helpers"> {
  const { path, unsafe, dryRun, runtime, fallback } = job;
  let system: ModuleSystem | undefined;
  const named = namedRuntimeFor(path, runtime);
  const specifier = named?.specifier ?? fallback;
  const helpers: string[] = [];
  const source = { hasSingleFlight: named?.hasSingleFlight ?? true, onImport: (name: string) => helpers.push(name) };
  const outcome = fixText(text, {
    filename: path,
    seesProject: !job.isAlone,
    rules: rulesFor(path, job.choice),
    settings: { ...teamSettingsOf(path)?.values, runtime: named?.specifier },
    runtimeFor(current, file) {
      system = moduleSystemOf(path, withoutProse(current, file));
      return system && specifier !== undefined ? { ...source, specifier, syntax: system.syntax } : undefined;
    },
    allowUnsafe: unsafe,
    isReachedFromOutside: outsideUsesOf(path),
    placesInInput: dryRun,
  });
  return { ...outcome, system, helpers };
}

export function failureOf(path: string, error: unknown): Failure {
  if (error instanceof FileError) return { path: error.path, message: error.message };
  if (error instanceof SourceError) return { path, message: error.message, isMinified: error instanceof MinifiedError };
  const [summary = ""] = String(error).split("\n");
  return { path, message: `could not be handled, through a fault in lazy-init: ${summary}` };
}
