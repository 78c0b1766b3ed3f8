import type { FixResult } from "./result.js";
export function hoistWrapper(..._: unknown[]): FixResult {
  return { reason: "needs-judgement" };
}
