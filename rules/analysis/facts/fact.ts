import type { ModelledFile } from "../model/sites.js";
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

/** What a question is put to: the file's model, with its `project` and `types` where the host has them. */
export type KnownFile = ModelledFile;

export type Question<Subject> = (file: KnownFile, subject: Subject) => Fact;

export function question<Subject>(ask: Question<Subject>): Question<Subject> {
  return ask;
}
