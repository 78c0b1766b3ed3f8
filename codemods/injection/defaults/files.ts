import path from "node:path";
import type ts from "typescript";
import { FileError } from "../../workspace/errors.js";
import type { Change } from "../../workspace/source-file.js";
import { byPath, messageOf, Verifier } from "../program/verify.js";
import type { Inventory } from "../singletons/inventory.js";
import { injectFile, type Choice, type ClassOutcome } from "./one-file.js";
import { ProjectFacts } from "./project-facts.js";

export interface FilesPlan {
  changes: Change[];
  /** By the path of their file. */
  classes: Map<string, ClassOutcome[]>;
  failures: FileError[];
}

/** Makes the one-file edit in each of `files`, but for those where it would add a type error. Writes nothing. */
export function planFiles(code: Inventory, files: readonly ts.SourceFile[], choice: Choice): FilesPlan {
  const { project, modules } = code;
  const facts = new ProjectFacts(code);
  const plan: FilesPlan = { changes: [], classes: new Map(), failures: [] };
  const texts = new Map<ts.SourceFile, string>();
  for (const file of files.filter((each) => facts.concerns(each) && !modules.isTestCode(each))) {
    try {
      const { text, classes } = injectFile(file, facts, choice);
      plan.classes.set(path.resolve(file.fileName), classes);
      if (text !== file.text) texts.set(file, text);
    } catch (error) {
      if (!(error instanceof FileError)) throw error;
      plan.failures.push(error);
    }
  }

  const verifier = new Verifier(project);
  const errorsOf = (tried: typeof texts, checked: Iterable<ts.SourceFile>): ReturnType<Verifier["newErrors"]> =>
    tried.size === 0 ? [] : verifier.newErrors(byPath(tried), checked);
  for (
    let errors = errorsOf(texts, modules.dependentsOf([...texts.keys()]));
    errors.length > 0;
    errors = errorsOf(texts, modules.dependentsOf([...texts.keys()]))
  ) {
    for (const { file, diagnostic } of errors) {
      // Undo the edit of the class that the message names, or else of this file, or else of all files that it imports.
      const near = [...modules.reachedFrom([file])].filter((each) => texts.has(each));
      const message = messageOf(diagnostic);
      const named = near.filter((each) =>
        plan.classes.get(path.resolve(each.fileName))?.some(({ name }) => message.includes(`'${name}'`)),
      );
      for (const each of named.length > 0 ? named : texts.has(file) ? [file] : near) {
        texts.delete(each);
        for (const outcome of plan.classes.get(path.resolve(each.fileName)) ?? [])
          outcome.left ??= { reason: "adds-type-error", detail: message };
      }
    }
  }
  plan.changes = [...byPath(texts)].map(([file, text]) => ({ path: file, before: project.sourceOf(file), text }));
  return plan;
}
