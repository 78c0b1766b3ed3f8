import path from "node:path";
import ts from "typescript";
import { cached } from "../../../rules/analysis/syntax/collections.js";
import type { Project } from "./project.js";
import { isJavaScript } from "./syntax.js";

export interface NewError {
  file: ts.SourceFile;
  diagnostic: ts.Diagnostic;
}

/** In JavaScript that the project does not check: a missing name, member or export, or one used too early. */
const ALWAYS_WRONG = new Set([1192, 2300, 2304, 2305, 2448, 2449, 2451, 2459, 2552, 2613, 2614, 2724, 18013]);

const WITHOUT_SUGGESTION = new Map([
  [2551, 2339],
  [2552, 2304],
  [2724, 2305],
]);

/** Type-checks rewritten texts in memory, and holds against them only the errors that the project did not have. */
export class Verifier {
  readonly #project: Project;
  readonly #before = new Map<ts.SourceFile, readonly ts.Diagnostic[]>();

  constructor(project: Project) {
    this.#project = project;
  }

  /**
   * At most one error for each of `files`. `texts` is keyed by absolute path. A plan that fails is made anew, so the
   * files that only import the rewritten ones are checked once those have passed.
   */
  newErrors(texts: ReadonlyMap<string, string>, files: Iterable<ts.SourceFile>): NewError[] {
    const program = this.#project.programWith(texts);
    const isRewritten = ({ fileName }: ts.SourceFile): boolean => texts.has(path.resolve(fileName));
    const all = [...files];
    const own = this.#newErrorsIn(program, all.filter(isRewritten));
    return own.length > 0
      ? own
      : this.#newErrorsIn(
          program,
          all.filter((each) => !isRewritten(each)),
        );
  }

  #newErrorsIn(program: ts.Program, files: readonly ts.SourceFile[]): NewError[] {
    return files.flatMap((file) => {
      const rewritten = program.getSourceFile(file.fileName);
      const after = rewritten ? this.#errorsIn(program, rewritten) : [];
      if (after.length === 0) return [];
      const before = [...cached(this.#before, file, () => this.#errorsIn(this.#project.program, file))];
      const settle = (isSame: (old: ts.Diagnostic) => boolean): boolean => {
        const index = before.findIndex(isSame);
        return index >= 0 && before.splice(index, 1).length > 0;
      };
      // An old error may be worded differently now, as when it counts arguments.
      const fresh = after
        .filter((each) => !settle((old) => messageOf(old) === messageOf(each)))
        .find((each) => !settle((old) => kindOf(old) === kindOf(each)));
      return fresh ? [{ file, diagnostic: fresh }] : [];
    });
  }

  #errorsIn(program: ts.Program, file: ts.SourceFile): readonly ts.Diagnostic[] {
    const { options, program: original } = this.#project;
    const syntax = program.getSyntacticDiagnostics(file);
    if (syntax.length > 0 && program !== original) return syntax;
    const isUnchecked = isJavaScript(file) && !options.checkJs && !/^\/\/ *@ts-check/m.test(file.text);
    const semantic = program.getSemanticDiagnostics(file).filter(({ code }) => !isUnchecked || ALWAYS_WRONG.has(code));
    return [...syntax, ...semantic].filter(({ category }) => category === ts.DiagnosticCategory.Error);
  }
}

/** The compiler suggests a spelling only for a program's first few unknown names, and does so under another code. */
function kindOf({ code }: ts.Diagnostic): number {
  return WITHOUT_SUGGESTION.get(code) ?? code;
}

export function messageOf({ messageText }: ts.Diagnostic): string {
  return typeof messageText === "string" ? messageText : messageText.messageText;
}

export function byPath(texts: ReadonlyMap<ts.SourceFile, string>): Map<string, string> {
  return new Map([...texts].map(([file, text]) => [path.resolve(file.fileName), text]));
}
