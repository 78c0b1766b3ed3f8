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

/** What a question is put to: the file's own model, and the sources that see beyond the file. */
export interface KnownFile extends ModelledFile {
  readonly factSources: readonly FactSource[];
}

export type Question<Subject> = (file: KnownFile, subject: Subject) => Fact;

/** A second opinion on one question, from types or from other files. */
export interface FactSource<Subject = never> {
  question: Question<Subject>;
  answer: Question<Subject>;
}

/** Makes a question from what the file alone can tell. A further source can only settle an `unknown`. */
export function question<Subject>(fromFile: Question<Subject>): Question<Subject> {
  const ask: Question<Subject> = (file, subject) => {
    const own = fromFile(file, subject);
    if (own.answer !== "unknown") return own;
    for (const source of file.factSources) {
      const settled = source.question === ask ? source.answer(file, subject as never) : own;
      if (settled.answer !== "unknown") return settled;
    }
    return own;
  };
  return ask;
}
