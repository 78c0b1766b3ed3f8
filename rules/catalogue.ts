import type { RuleDefinition } from "./define-rule.js";
import noCachedRejection from "./no-cached-rejection.js";
import noCheckThenCreate from "./no-check-then-create.js";
import noCopiedOnce from "./no-copied-once.js";
import noEarlyPublish from "./no-early-publish.js";
import noFalsySentinel from "./no-falsy-sentinel.js";
import noIgnoredInitArgs from "./no-ignored-init-args.js";
import noRacyHasRun from "./no-racy-has-run.js";
import noRacyReset from "./no-racy-reset.js";
import noReentrantInit from "./no-reentrant-init.js";
import noThrowawayOnce from "./no-throwaway-once.js";
import preferInjection from "./prefer-injection.js";
import preferOnceValue from "./prefer-once-value.js";
import requirePrivateConstructor from "./require-private-constructor.js";

/** Every rule, from the gravest to the most optional. */
export const definitions: readonly RuleDefinition[] = [
  noCheckThenCreate,
  noRacyHasRun,
  noEarlyPublish,
  noCopiedOnce,
  noThrowawayOnce,
  noReentrantInit,
  noCachedRejection,
  noRacyReset,
  noIgnoredInitArgs,
  noFalsySentinel,
  preferOnceValue,
  preferInjection,
  requirePrivateConstructor,
];

export const PRESETS = ["recommended", "strict", "all"] as const;
export type Preset = (typeof PRESETS)[number];

export function severityIn(preset: Preset, { recommended }: RuleDefinition): "error" | "warn" | "off" {
  if (preset === "recommended") return recommended;
  return preset === "strict" && recommended === "off" ? "off" : "error";
}

export interface RuleLevel {
  level: "off" | "warn" | "error";
  options?: object | undefined;
}

/** By the rule's name without the plugin's prefix. */
export type RuleLevels = Record<string, RuleLevel>;

export function rulesOf(preset: Preset): RuleLevels {
  return Object.fromEntries(
    definitions.map((each) => [each.name, { level: severityIn(preset, each), options: optionsIn(preset, each) }]),
  );
}

/** ESLint keeps earlier options where a later config gives none, so the other presets spell out what `recommended` changes. */
function optionsIn(preset: Preset, { options }: RuleDefinition): object | undefined {
  if (!options?.recommended) return undefined;
  return preset === "recommended" ? options.recommended : (options.defaults as object);
}
