import ts from "typescript";
import { cached } from "../../../rules/analysis/syntax/collections.js";
import type { Codebase } from "./codebase.js";
import { receptionOf, type Reception } from "./container-classes.js";
import { containerFunctionAround } from "./container-functions.js";
import { containersIn, type Container } from "./containers.js";
import type { Framework } from "./framework.js";
import type { ClassLike } from "./hierarchy.js";
import { fileStatementOf, isInside, type FunctionLike } from "./syntax.js";
import { statementsBuiltBy } from "./test-containers.js";

/** The NestJS or Angular application that the entry files start. */
export class Application {
  readonly framework: Framework;
  /** All of the project's, those of tests and of other programs included. */
  readonly containers: readonly Container[];
  readonly #code: Codebase;
  readonly #receptions = new Map<ClassLike, Reception | undefined>();
  readonly #built = new Map<Container, Set<ts.Node>>();
  readonly #reached = new Map<ts.SourceFile, Set<ts.SourceFile>>();

  constructor(code: Codebase, framework: Framework, containers: readonly Container[]) {
    this.#code = code;
    this.framework = framework;
    this.containers = containers;
  }

  receptionOf(type: ClassLike): Reception | undefined {
    return cached(this.#receptions, type, () => receptionOf(this.#code, this.framework, type));
  }

  builds(type: ClassLike): boolean {
    return (this.receptionOf(type) ?? "by-hand") !== "by-hand";
  }

  functionAround(node: ts.Node): FunctionLike | undefined {
    return containerFunctionAround(this.#code, this.framework, node);
  }

  /** Whether a declaration may not exist yet when the decorators at `user` run, as in a cycle of imports. */
  mayLoadAfter(declaration: ts.Node, user: ts.Node): boolean {
    const { modules } = this.#code;
    const [home, file] = [declaration.getSourceFile(), user.getSourceFile()];
    if (home === file) return user.pos < declaration.end && !isInside(declaration, user);
    const ways = [home, ...modules.linksFrom(file).map(({ to }) => to)].filter((each) =>
      modules.loadedWith(each).has(home),
    );
    const isBarrel = (each: ts.SourceFile): boolean => each.statements.every(ts.isExportDeclaration);
    return ways.some((each) => (each === home || isBarrel(each)) && modules.loadedWith(each).has(file));
  }

  /** Whether a container may build or run the class or function at a node. */
  mayBuild(container: Container, node: ts.Node): boolean {
    const { call } = container;
    if (!this.#code.modules.isTestCode(call.getSourceFile())) return this.reaches(call, node);
    return cached(this.#built, container, () => statementsBuiltBy(this.#code, container)).has(fileStatementOf(node));
  }

  /** Whether the file of one node loads that of another, at once or on demand. */
  reaches(from: ts.Node, to: ts.Node): boolean {
    const file = from.getSourceFile();
    return cached(this.#reached, file, () => this.#code.modules.reachedFrom([file])).has(to.getSourceFile());
  }
}

export function applicationOf(code: Codebase, entries: readonly ts.SourceFile[]): Application | undefined {
  const all = containersIn(code);
  const reached = code.modules.reachedFrom(entries);
  const framework = all.find(({ call }) => reached.has(call.getSourceFile()))?.framework;
  return (
    framework &&
    new Application(
      code,
      framework,
      all.filter((each) => each.framework === framework),
    )
  );
}
