import type { FixResult } from "./result.js";
export function fixHazard(..._: unknown[]): FixResult {
  return { reason: "needs-judgement" };
}
