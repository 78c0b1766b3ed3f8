import ts from "typescript";
import type { Range } from "../../../rules/analysis/syntax/ast.js";
import { injectedName } from "../../../rules/fixes/inject/names.js";
import type { TextEdit } from "../../../rules/fixes/text/edits.js";
import { enclosed } from "../../../rules/fixes/text/excerpt.js";
import { Obstacle } from "../obstacles/obstacle.js";
import { isDeleted, type Wire } from "../plan/wire.js";
import { isStatic, isThis, restrictionOf, thisOwnerOf } from "../program/members.js";
import { bare, isInside, isJavaScript, isScopedName, nodesAt, rangeOf, subtreeOf } from "../program/syntax.js";
import { demandsOf } from "../singletons/demands.js";
import { NO_RESULT, type Recipe } from "../singletons/recipe.js";
import { recipeNodesOf } from "../singletons/singleton.js";
import { argumentEditsIn, isAlwaysPassed, mayInlineArguments, withoutArgumentChecks } from "./arguments.js";
import type { RewriteContext } from "./context.js";
import { GAP } from "./draft.js";
import type { ModuleDraft } from "./linker.js";
import { siteEdits, type Supply } from "./sites.js";

/** The code of a recipe for one place, each statement and the result as lines. */
export interface Rendering {
  statements: string[][];
  /** Nothing if the statements return the instance themselves. */
  result: string[] | undefined;
}

const MAX_MOVED_LINES = 6;
const TIED_TO_FILE = /\bimport\s*[.(]|\b(__dirname|__filename|require|module|exports)\b/;

/** The code that makes one singleton, as it can be written in a root file or in a factory. */
export class CreationCode {
  readonly recipe: Recipe;
  /** The parts of the accessor that live on. */
  readonly ranges: Range[];
  /** Whether the code can go to the root files as it is. Otherwise it stays in its file, as a factory. */
  readonly isMovable: boolean;
  readonly #context: RewriteContext;
  readonly #wire: Wire;
  readonly #nodes: ts.Node[];

  /** The code of a singleton, without the accessor's tests of its arguments if it can then move. */
  static of(context: RewriteContext, wire: Wire): CreationCode {
    const { recipe, name, parameters } = wire.singleton;
    if (!recipe) throw new Error(`${name} was planned without a recipe.`);
    const unmet = demandsOf(wire.singleton).find((test) => !isAlwaysPassed(context.code, wire, test));
    if (unmet)
      throw new Obstacle("custom-accessor", unmet, "the first call may fail this test").stopping(wire.singleton);
    const shorter =
      parameters.length > 0
        ? new CreationCode(context, wire, withoutArgumentChecks(context.code, wire, recipe))
        : undefined;
    return shorter?.isMovable ? shorter : new CreationCode(context, wire, recipe);
  }

  private constructor(context: RewriteContext, wire: Wire, recipe: Recipe) {
    const { singleton } = wire;
    this.#context = context;
    this.#wire = wire;
    this.recipe = recipe;
    const roots = recipeNodesOf({ file: singleton.file, recipe });
    this.ranges = isDeleted(wire) ? [] : roots.map(rangeOf);
    const holder = context.threading.holders.recipeAround(singleton.accessor);
    const sites = ((holder && context.injections.get(holder)) ?? []).flatMap((injection) => injection.sites);
    const replaced = [
      ...this.recipe.erased,
      ...this.recipe.renamed,
      ...sites.flatMap(({ kind, node }) => (kind === "fetch" || kind === "getter" ? [rangeOf(node)] : [])),
    ];
    const isReplaced = (node: ts.Node): boolean =>
      replaced.some(([start, end]) => start === node.getStart() && end === node.end);
    this.#nodes = roots
      .flatMap((root) => subtreeOf(root, (node) => !isReplaced(node)))
      .filter((node) => !isReplaced(node));
    this.isMovable = isDeleted(wire) || (this.#mayMove(roots) && mayInlineArguments(context.code, wire, roots));
  }

  /** The static methods that moved code calls and that must stop being private. */
  get hiddenMembers(): ts.Node[] {
    const { references } = this.#context.code;
    const members = this.#nodes.filter(ts.isPropertyAccessExpression).flatMap((node) => references.resolve(node) ?? []);
    return members.filter(
      (each) => restrictionOf(each) ?? (each as ts.NamedDeclaration).name?.getText().startsWith("#"),
    );
  }

  /** Whether the instance's type has to be written where it is made, because the code alone would infer another. */
  get needsType(): boolean {
    const [first] = this.#nodes;
    const { kind, accessor } = this.#wire.singleton;
    if (kind !== "accessor") return (accessor as ts.VariableDeclaration).type !== undefined;
    const made = first && bare(ts.isAwaitExpression(first) ? first.expression : first);
    if (!made || !ts.isCallOrNewExpression(made)) return !this.recipe.isReference && this.recipe.local === undefined;
    if (made.typeArguments) return false;
    if (ts.isNewExpression(made)) return this.#wire.singleton.type.includes("<");
    return this.#context.code.checker.getResolvedSignature(made)?.declaration?.typeParameters !== undefined;
  }

  /** A name for the instance within the recipe's own code. */
  localName(taken: (name: string) => boolean): string {
    const used = new Set(this.#nodes.filter(isScopedName).map(({ text }) => text));
    return (
      this.recipe.local ?? injectedName(this.#wire.singleton.name, false, (name) => !used.has(name) && !taken(name))
    );
  }

  /** The code for `target`, where the instance's variable is called `local`. A root gives the accessor's `args`. */
  render(target: ModuleDraft, local: string, supply: Supply, args?: readonly string[][]): Rendering {
    const context = this.#context;
    const { singleton } = this.#wire;
    const { steps, result, renamed, erased, declaresLocal, isReference } = this.recipe;
    const source = context.linker.draftOf(singleton.file);
    const holder = context.threading.holders.recipeAround(singleton.accessor);
    const carried = this.isMovable ? this.#nodes.flatMap((node) => this.#carry(node, target, local) ?? []) : [];
    const sites = siteEdits(context, (holder && context.injections.get(holder)) ?? [], supply);
    const edits = [
      ...sites,
      ...carried,
      ...(args ? argumentEditsIn(context.code, singleton, source, args) : []),
      ...renamed.map((range) => ({ range, text: local })),
      ...erased.map((range) => ({ range, text: GAP })),
    ];
    const { semicolon } = target.layout;
    const typed = (): string =>
      isJavaScript(target.file) ? local : `${local}: ${context.instanceType(singleton, target)}`;
    const statements = steps.map(({ kind, range: [start, end] }) => {
      if (kind === "store")
        return enclosed(`const ${this.needsType ? typed() : local} = `, source.linesIn([start, end], edits), semicolon);
      const isEnded = source.file.text[end - 1] === ";";
      return enclosed("", source.linesIn([start, isEnded ? end - 1 : end], edits), isEnded ? semicolon : "");
    });
    if (declaresLocal) statements.unshift([`let ${typed()}${semicolon}`]);
    if (!result || result === NO_RESULT) return { statements, result: result ? undefined : [local] };
    const isCalled = isReference && !sites.some(({ range }) => range[0] === result[0] && range[1] === result[1]);
    const awaited = /^await\s+/.exec(source.file.text.slice(...result))?.[0] ?? "";
    return {
      statements,
      result: enclosed("", source.linesIn([result[0] + awaited.length, result[1]], edits), isCalled ? "()" : ""),
    };
  }

  #carry(node: ts.Node, target: ModuleDraft, local: string): TextEdit | undefined {
    const { owner } = this.#wire.singleton;
    const isClass = isThis(node) && thisOwnerOf(node).parent === owner;
    const name = isClass ? owner.name?.text : isScopedName(node) ? node.text : undefined;
    if (name === undefined) return undefined;
    const text = name === this.recipe.local ? local : this.#context.linker.carry(name, node, target);
    if (text === node.getText()) return undefined;
    return { range: rangeOf(node), text: ts.isShorthandPropertyAssignment(node.parent) ? `${name}: ${text}` : text };
  }

  #mayMove(roots: readonly ts.Node[]): boolean {
    const { code, linker } = this.#context;
    const { singleton, creations, provision } = this.#wire;
    const { steps, declaresLocal, local, result } = this.recipe;
    const text = roots.map((root) => root.getText()).join("\n");
    const isOneExpression = steps.length === 0;
    const whole: Range = [(isOneExpression ? roots[0]?.getStart() : roots[0]?.pos) ?? 0, roots.at(-1)?.end ?? 0];
    const hasComments = linker.draftOf(singleton.file).layout.comments.inside({ range: whole }).length > 0;
    if (creations.length === 0 && !provision) return isOneExpression && /^new [\w$]+\(\)$/.test(text);
    if (hasComments || declaresLocal || TIED_TO_FILE.test(text) || text.split("\n").length > MAX_MOVED_LINES)
      return false;
    const declared = steps
      .filter(({ kind }) => kind === "statement")
      .flatMap(({ range }) => nodesAt(singleton.file, range));
    const isPlainStep = (step: ts.Node): boolean =>
      ts.isExpressionStatement(step) ||
      (ts.isVariableStatement(step) && step.declarationList.declarations.every(({ name }) => name.getText() === local));
    if (!declared.every(isPlainStep) || (!isOneExpression && result !== undefined)) return false;
    if (
      !this.hiddenMembers.every(
        (each) => isOneExpression && ts.isMethodDeclaration(each) && isStatic(each) && restrictionOf(each),
      )
    )
      return false;
    return this.#nodes.every((node) => {
      if (ts.isJsxOpeningLikeElement(node) || ts.isJsxFragment(node) || node.kind === ts.SyntaxKind.SuperKeyword)
        return false;
      const symbol = isScopedName(node) ? linker.topLevelAt(node.text, node) : undefined;
      const declaration = symbol?.valueDeclaration;
      if (!symbol || !declaration || singleton.accessorCode.some((part) => isInside(declaration, part))) return true;
      if (ts.isVariableDeclaration(declaration) && !(declaration.parent.flags & ts.NodeFlags.Const)) return false;
      const isPublic = code.modules.published().includes(singleton.file);
      return (
        linker.isImportable(node.getText(), node) ||
        (!isPublic && (isOneExpression || ts.isClassDeclaration(declaration)))
      );
    });
  }
}
