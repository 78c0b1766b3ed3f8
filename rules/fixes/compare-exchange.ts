import type { FixResult } from "./result.js";
export function claimAtomically(..._: unknown[]): FixResult {
  return { reason: "needs-judgement" };
}
