import ts from "typescript";
import { cached } from "../../../rules/analysis/syntax/collections.js";
import type { Codebase } from "../program/codebase.js";
import { finalName, isAccess } from "../program/expressions.js";
import { isGlobalState } from "../program/globals.js";
import { constructorOf } from "../program/members.js";
import { isInside } from "../program/syntax.js";
import { changesAmong } from "../program/value-flow.js";
import { classOfField } from "./footprint.js";

const LOADS_ENVIRONMENT =
  /^(dotenv\w*(\.config|\.expand)?|loadEnv\w*|process\.(loadEnvFile|chdir)|require\(.dotenv.\)\.config|vi\.stubEnv)$/i;

/** Finds the code that changes a variable, a field or global state. */
export class StateWrites {
  readonly #code: Codebase;
  readonly #writes = new Map<ts.Node, ts.Node[]>();
  readonly #globalWrites = new Map<string, ts.Node[]>();

  constructor(code: Codebase) {
    this.#code = code;
  }

  to(declaration: ts.NamedDeclaration): ts.Node[] {
    return cached(this.#writes, declaration, () => {
      const owner = classOfField(declaration);
      const initialiser = owner && constructorOf(owner);
      const name =
        ts.isBinaryExpression(declaration) && isAccess(declaration.left) ? finalName(declaration.left) : undefined;
      const { references } = this.#code;
      const names =
        name === undefined
          ? references.to(declaration)
          : references.spelled(name).filter((each) => references.resolve(each) === declaration);
      return changesAmong(this.#code, names).filter((each) => !(initialiser && isInside(each, initialiser)));
    });
  }

  toGlobal(name: string): ts.Node[] {
    return cached(this.#globalWrites, name, () => [
      ...changesAmong(this.#code, this.#code.references.spelled(name).filter(isGlobalState)),
      ...(name === "env" || name === "cwd" ? this.#environmentLoads() : []),
    ]);
  }

  #environmentLoads(): ts.Node[] {
    const { references } = this.#code;
    const isLoader = ({ expression }: ts.CallExpression): boolean =>
      LOADS_ENVIRONMENT.test(expression.getText()) ||
      (finalName(expression) === "config" &&
        (references.resolve(expression)?.getSourceFile().fileName ?? "").includes("/dotenv"));
    return references.calls.filter(isLoader);
  }
}
