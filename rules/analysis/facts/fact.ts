import type { Node } from "../syntax/ast.js";

/** The answer to a question about some code. What the analysis cannot see is `unknown`, never `no`. */
export interface Fact {
  answer: "yes" | "no" | "unknown";
  /** The node that decided the answer, or that hid it. */
  at: Node;
}

export const yes = (at: Node): Fact => ({ answer: "yes", at });
export const no = (at: Node): Fact => ({ answer: "no", at });
export const unknown = (at: Node): Fact => ({ answer: "unknown", at });
