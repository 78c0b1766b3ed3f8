import type { FixResult } from "./result.js";
export function replaceWrapper(..._: unknown[]): FixResult {
  return { reason: "needs-judgement" };
}
