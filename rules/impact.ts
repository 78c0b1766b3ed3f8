import { repeatsEffect } from "./analysis/facts/second-run.js";
import type { ModelledFile, Site } from "./analysis/model/sites.js";
import { callOn } from "./analysis/syntax/functions.js";
import type { Impact } from "./race-options.js";
import { callName, lineOf, quote } from "./wording.js";

export interface RatedImpact {
  impact: Impact;
  /** The impact with its evidence, for a message. */
  phrase: string;
}

/** For a run that overlapping callers each make. */
export function impactOfSecondRun(file: ModelledFile, site: Site): RatedImpact {
  const { answer, at } = repeatsEffect(file, site);
  if (answer === "no") return { impact: "repeat", phrase: "repeat (the run only reads data)" };
  const impact = answer === "yes" ? "effect" : "unknown";
  if (at === site.guard.test) return { impact, phrase: impact };
  const evidence = callName(file, callOn(at) ?? at) ?? quote(file, at);
  return { impact, phrase: `${impact} (see \`${evidence}\` on line ${String(lineOf(file, at))})` };
}

/** For a caller that goes on before the one run has ended. It misses that run's result, so it is never a mere repeat. */
export function impactOfGoingOn(file: ModelledFile, site: Site): RatedImpact {
  const rated = impactOfSecondRun(file, site);
  return rated.impact === "repeat" ? { impact: "unknown", phrase: "unknown" } : rated;
}
