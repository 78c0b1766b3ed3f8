import path from "node:path";
import { cached } from "../../rules/analysis/syntax/collections.js";
import { definitions, PRESETS, rulesOf, type Preset, type RuleLevel, type RuleLevels } from "../../rules/catalogue.js";
import type { RuleDefinition } from "../../rules/define-rule.js";
import { isRecord } from "../../rules/settings.js";
import { FileError, UsageError } from "./errors.js";
import { teamSettingsOf } from "./packages.js";

/** Which rules to run, as the flags or a package.json say it. */
export interface RuleChoice {
  preset?: Preset | undefined;
  /** By the rule's name without its prefix. */
  rules: RuleLevels;
}

/** The values of `--preset` and of each `--rule NAME=LEVEL`. */
export interface RuleFlags {
  preset?: string;
  rule?: string | string[];
}

/** In the order of ESLint's numbers for them. */
const LEVELS = ["off", "warn", "error"] as const;

/** Throws a `UsageError`. */
export function choiceOfFlags({ preset, rule = [] }: RuleFlags): RuleChoice {
  const entries = [rule].flat().map((given): [string, RuleLevel] => {
    const [name = "", ...level] = given.split("=");
    const definition = ruleNamed(name);
    if (level.length === 0) throw new UsageError(`--rule ${name} needs a level, as in --rule ${name}=off`);
    return [definition.name, { level: levelOf(name, level.join("=")) }];
  });
  return { preset: presetOf(preset), rules: Object.fromEntries(entries) };
}

/** The level and options of every rule for one file: the preset's, then its package.json's, then the flags'. */
export function rulesFor(file: string, flags: RuleChoice): RuleLevels {
  const key = JSON.stringify([teamSettingsOf(file)?.folder, flags]);
  return cached(levels, key, () => mergedLevels(file, flags));
}

const levels = new Map<string, RuleLevels>();

function mergedLevels(file: string, flags: RuleChoice): RuleLevels {
  const team = teamChoiceOf(file);
  const rules = { ...rulesOf(flags.preset ?? team.preset ?? "recommended") };
  for (const [name, { level, options }] of [...Object.entries(team.rules), ...Object.entries(flags.rules)]) {
    rules[name] = { level, options: options ?? rules[name]?.options };
  }
  return rules;
}

/** Takes a name with or without `lazy-init/`. Throws a `UsageError` that lists the rules. */
export function ruleNamed(given: string): RuleDefinition {
  const definition = definitions.find(({ name }) => given === name || given === `lazy-init/${name}`);
  if (definition) return definition;
  throw new UsageError(`there is no rule "${given}". The rules are ${definitions.map(({ name }) => name).join(", ")}`);
}

function teamChoiceOf(file: string): RuleChoice {
  const team = teamSettingsOf(file);
  if (!team) return { rules: {} };
  try {
    const { preset, rules = {} } = team;
    if (!isRecord(rules)) throw new UsageError('"rules" must be an object, such as { "prefer-once-value": "off" }');
    return { preset: presetOf(preset), rules: Object.fromEntries(Object.entries(rules).map(entryOf)) };
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    throw new FileError(path.join(team.folder, "package.json"), `under "lazy-init", ${error.message}`);
  }
}

/** As in ESLint, a rule is given a level or `[level, options]`. */
function entryOf([name, given]: [string, unknown]): [string, RuleLevel] {
  const definition = ruleNamed(name);
  const [level, options, ...rest] = [given].flat();
  if (rest.length > 0) throw new UsageError(`${name} takes a level and at most one object of options`);
  const checked = options === undefined ? undefined : optionsOf(definition, options);
  return [definition.name, { level: levelOf(name, level), options: checked }];
}

function presetOf(given: unknown): Preset | undefined {
  const preset = PRESETS.find((each) => each === given);
  if (preset !== undefined || given === undefined) return preset;
  throw new UsageError(`there is no preset ${JSON.stringify(given)}. The presets are ${PRESETS.join(", ")}`);
}

function levelOf(name: string, given: unknown): RuleLevel["level"] {
  const level = LEVELS.find((each, number) => given === each || given === number || given === String(number));
  if (level) return level;
  throw new UsageError(`${name} cannot be ${JSON.stringify(given ?? null)}. The levels are ${LEVELS.join(", ")}`);
}

/** Every option has a default, and a given value must be of the same kind. */
function optionsOf({ name, options }: RuleDefinition, given: unknown): object {
  const defaults = new Map(Object.entries(options?.defaults ?? {}));
  if (defaults.size === 0) throw new UsageError(`${name} has no options`);
  if (!isRecord(given)) throw new UsageError(`the options of ${name} must be an object`);
  for (const [key, value] of Object.entries(given)) {
    if (!defaults.has(key))
      throw new UsageError(`${name} has no option "${key}". Use ${[...defaults.keys()].join(", ")}`);
    const kind = kindOf(defaults.get(key));
    if (kindOf(value) !== kind) throw new UsageError(`the option "${key}" of ${name} must be a ${kind}`);
  }
  return given;
}

function kindOf(value: unknown): string {
  return Array.isArray(value) && value.every((each) => typeof each === "string") ? "list of names" : typeof value;
}
