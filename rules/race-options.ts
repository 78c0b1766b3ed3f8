import type { TSESLint } from "@typescript-eslint/utils";

/** What it costs when a race happens: something stays behind, only a read is repeated, or the file does not show which. */
export type Impact = "effect" | "unknown" | "repeat";

export interface RaceOptions {
  ignoreRepeats: boolean;
}

export const RACE_OPTIONS: { schema: TSESLint.RuleMetaData<string>["schema"] } & Record<
  "defaults" | "recommended",
  RaceOptions
> = {
  schema: [
    {
      type: "object",
      properties: {
        ignoreRepeats: { type: "boolean", description: "Leave out races whose second run only reads plain data again" },
      },
      additionalProperties: false,
    },
  ],
  defaults: { ignoreRepeats: false },
  recommended: { ignoreRepeats: true },
};

/** Hosts ask this rather than the rules, since the command line counts what it leaves out. */
export function isLeftOut({ impact }: { impact?: Impact | undefined }, options: unknown): boolean {
  return impact === "repeat" && (options as Partial<RaceOptions> | undefined)?.ignoreRepeats === true;
}
