import ts from "typescript";
import type { Codebase } from "../program/codebase.js";
import { isStatic } from "../program/members.js";
import type { Link } from "../program/modules.js";
import { isFunctionValue, isInside, isJavaScript, subtreeOf } from "../program/syntax.js";
import { isAction, isPreamble } from "../program/top-level.js";
import { isInType } from "../program/types.js";
import type { Singleton } from "../singletons/singleton.js";

/** The top-level code that runs before a root file's own, in the order in which it runs. */
export class LoadOrder {
  /** The first statement of the root that comes after all its imports. */
  readonly start: ts.Statement | undefined;
  /** Statements, the declarations of constants, and the static parts of classes. */
  readonly steps: ts.Node[] = [];
  readonly files = new Set<ts.SourceFile>();
  /** The imports that are the first to load their module. Any other does nothing. */
  readonly firstLinks = new Set<Link>();
  readonly #code: Codebase;

  constructor(code: Codebase, root: ts.SourceFile) {
    this.#code = code;
    const requires = this.#linksFrom(root).filter(({ specifier }) => ts.isCallExpression(specifier.parent));
    const imports = root.statements.filter(ts.isImportDeclaration);
    const loaded = Math.max(0, ...[...requires.map(({ specifier }) => specifier), ...imports].map(({ end }) => end));
    this.start = root.statements.find(
      (each) => each.pos >= loaded && !isPreamble(each) && !ts.isExportDeclaration(each),
    );
    this.#load(root, this.start?.pos);
  }

  /** The positions of the steps that make a singleton or hold it in an alias, in order. */
  positionsOf({ accessorCode, aliases, isEager }: Singleton): number[] {
    const parts = [...(isEager ? accessorCode : []), ...aliases];
    return this.steps.flatMap((step, index) => (parts.includes(step) ? index : []));
  }

  /** Files that have finished loading earlier have a lower rank. */
  rankOf(file: ts.SourceFile): number {
    return this.steps.findLastIndex((step) => step.getSourceFile() === file);
  }

  #load(file: ts.SourceFile, end = Infinity): void {
    if (this.files.has(file)) return;
    this.files.add(file);
    const links = this.#linksFrom(file);
    const follow = (link: Link): void => {
      if (!this.files.has(link.to)) this.firstLinks.add(link);
      this.#load(link.to);
    };
    for (const link of links) if (!ts.isCallExpression(link.specifier.parent)) follow(link);
    for (const statement of file.statements.filter(({ pos }) => pos < end)) {
      for (const link of links) if (isInside(link.specifier, statement)) follow(link);
      if (!links.some(({ specifier }) => specifier.parent.parent === statement)) this.steps.push(...stepsIn(statement));
    }
  }

  /** Without those that only bring types, which the compiler drops. */
  #linksFrom(file: ts.SourceFile): Link[] {
    const { modules, references, project } = this.#code;
    const isValue = ({ text }: ts.Identifier): boolean =>
      references
        .spelled(text)
        .some(
          (name) => name.getSourceFile() === file && !isInType(name) && !ts.findAncestor(name, ts.isImportDeclaration),
        );
    return modules.linksFrom(file).filter(({ isOnDemand, specifier: { parent } }) => {
      if (ts.isExportDeclaration(parent)) return !parent.isTypeOnly;
      const clause = ts.isImportDeclaration(parent) ? parent.importClause : undefined;
      if (!clause) return !isOnDemand;
      if (clause.phaseModifier !== undefined) return false;
      return (
        isJavaScript(file) ||
        project.options.verbatimModuleSyntax === true ||
        subtreeOf(clause).filter(ts.isIdentifier).some(isValue)
      );
    });
  }
}

/** The parts of a top-level statement that run as its module loads. */
export function stepsIn(statement: ts.Statement): ts.Node[] {
  if (isPreamble(statement)) return [];
  if (ts.isVariableStatement(statement))
    return statement.declarationList.declarations.filter(
      ({ initializer }) => initializer && !isFunctionValue(initializer),
    );
  if (!ts.isClassDeclaration(statement))
    return isAction(statement) || ts.isExportAssignment(statement) || ts.isExpressionStatement(statement)
      ? [statement]
      : [];
  const decorators = subtreeOf(statement, (node) => !ts.isBlock(node)).filter(ts.isDecorator);
  return [...statement.members.filter((each) => isStatic(each) && !ts.isFunctionLike(each)), ...decorators];
}
