import type { FixResult } from "./result.js";
export function exposeThroughGetter(..._: unknown[]): FixResult {
  return { reason: "needs-judgement" };
}
