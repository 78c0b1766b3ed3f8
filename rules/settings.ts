import type { HelperName, Settings } from "./analysis/model/settings.js";

const LISTS = ["once", "memoize", "locks"] as const;
const NAMES = ["runtime", "runtimeHasSingleFlight", ...LISTS];
const NONE: Settings = { once: [], memoize: [], locks: [] };

export class SettingsError extends Error {
  constructor(path: string, problem: string) {
    super(`settings["lazy-init"]${path} ${problem}.`);
  }
}

/** Checks and reads the `lazy-init` key of ESLint's shared settings. `hostKeys` may stand there too, unread. */
export function readSettings(shared: Readonly<Record<string, unknown>>, hostKeys: readonly string[] = []): Settings {
  const given = shared["lazy-init"];
  if (given === undefined) return NONE;
  if (!isRecord(given)) throw new SettingsError("", "must be an object");
  const names = [...NAMES, ...hostKeys];
  const unknown = Object.keys(given).find((key) => !names.includes(key));
  if (unknown !== undefined) throw new SettingsError(`.${unknown}`, `is not a setting. Use ${names.join(", ")}`);
  const { runtime, runtimeHasSingleFlight } = given;
  if (runtime !== undefined && !isText(runtime)) throw new SettingsError(".runtime", "must be a module specifier");
  if (runtimeHasSingleFlight !== undefined && typeof runtimeHasSingleFlight !== "boolean") {
    throw new SettingsError(".runtimeHasSingleFlight", "must be true or false");
  }
  const read = (list: (typeof LISTS)[number]): HelperName[] => readHelpers(given[list] ?? [], `.${list}`);
  return { runtime, runtimeHasSingleFlight, once: read("once"), memoize: read("memoize"), locks: read("locks") };
}

function readHelpers(list: unknown, path: string): HelperName[] {
  if (!Array.isArray(list)) throw new SettingsError(path, "must be an array");
  return list.map((entry: unknown, index) => {
    if (isText(entry)) return { name: entry };
    const { name, from, ...rest } = isRecord(entry) ? entry : {};
    if (isText(name) && (from === undefined || isText(from)) && Object.keys(rest).length === 0) return { name, from };
    throw new SettingsError(`${path}[${String(index)}]`, "must be a name or { name, from }");
  });
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function isText(value: unknown): value is string {
  return typeof value === "string" && value !== "";
}
