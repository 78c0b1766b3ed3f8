/** Why a site is left as it is, and what a person can do about it. Editor, command line and docs share this list. */
export const REASONS = {
  "needs-judgement": {
    why: "the remedy depends on what the code is meant to do",
    next: "choose one from the rule's page",
  },
  "needs-runtime": {
    why: "the rewrite uses `onceValue`, and no module is named to import it from",
    next: 'run `lazy-init fix`, or set `settings["lazy-init"].runtime`',
  },
} as const satisfies Record<string, { why: string; next: string }>;

export type Reason = keyof typeof REASONS;
