import type { RuleDefinition } from "./define-rule.js";

/** Every rule, from the gravest to the most optional. */
export const definitions: readonly RuleDefinition[] = [];

export const PRESETS = ["recommended", "strict", "all"] as const;
export type Preset = (typeof PRESETS)[number];

export function severityIn(preset: Preset, { recommended }: RuleDefinition): "error" | "warn" | "off" {
  if (preset === "recommended") return recommended;
  return preset === "strict" && recommended === "off" ? "off" : "error";
}
