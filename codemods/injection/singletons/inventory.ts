import path from "node:path";
import ts from "typescript";
import { cached } from "../../../rules/analysis/syntax/collections.js";
import { Codebase } from "../program/codebase.js";
import type { Project } from "../program/project.js";
import { isFunctionValue, isInside, subtreeOf } from "../program/syntax.js";
import { accessorSingletonsIn } from "./accessors.js";
import { constantSingleton, instancesIn, loadedValueOf, withParts } from "./constants.js";
import { forwardersOf } from "./forwarders.js";
import { tellNamesakesApart } from "./naming.js";
import { mayHoldSingleton } from "./prefilter.js";
import type { Singleton } from "./singleton.js";

/** A codebase together with its singletons. Constants count among them only if there are `entries` to move them to. */
export class Inventory extends Codebase {
  readonly singletons: readonly Singleton[];
  /** By each declaration that gives the instance. */
  readonly byAccessor = new Map<ts.Node | undefined, Singleton>();
  /** Those that were named, and then the package's scripts, each of which is a program too. */
  readonly entries: readonly ts.SourceFile[];
  readonly #derived = new Map<ts.Node, Singleton>();

  constructor(project: Project, named: readonly ts.SourceFile[] = []) {
    super(project);
    const entries = named.length > 0 ? [...new Set([...named, ...this.modules.scripts()])] : [];
    this.entries = entries;
    const broken = new Set(project.syntaxErrors().map((error) => error.path));
    const reached = this.modules.reachedFrom(entries);
    const isOurs = (file: ts.SourceFile): boolean =>
      entries.length === 0 || reached.has(file) || project.packageOf(file) === project.root;
    const files = project.files.filter((file) => !broken.has(path.resolve(file.fileName)) && isOurs(file));
    this.singletons = files.flatMap((file) => {
      const behindAccessors = mayHoldSingleton(file) ? accessorSingletonsIn(this, file) : [];
      const slots = behindAccessors.flatMap(({ accessorCode }) => accessorCode);
      const instances = reached.has(file) && !entries.includes(file) ? instancesIn(this, file) : [];
      return [...behindAccessors, ...instances.filter(({ accessor }) => !slots.includes(accessor))];
    });
    tellNamesakesApart(this.singletons.filter(({ file }) => !this.modules.isTestCode(file)));
    for (const singleton of this.singletons) {
      const { isAsync, isReplaced, resets, readers, parameters } = singleton;
      // A constant would keep an instance that the accessor has dropped, or could be set before it is configured.
      const isFixed = !isAsync && !isReplaced && resets.length + readers.length + parameters.length === 0;
      Object.assign(
        singleton,
        forwardersOf(this, singleton, (file) => isFixed && this.loadsBeforeEntry(file)),
      );
      singleton.names.push(...singleton.forwarders.flatMap(({ name }) => name?.getText() ?? []));
      for (const each of [singleton.accessor, ...singleton.readers, ...singleton.aliases])
        this.byAccessor.set(each, singleton);
    }
  }

  /** Whether a file's top-level code runs while an entry file's imports load. */
  loadsBeforeEntry(file: ts.SourceFile): boolean {
    const { modules } = this;
    return (
      !this.entries.includes(file) &&
      !modules.isTestCode(file) &&
      this.entries.some((entry) => modules.loadedWith(entry).has(file))
    );
  }

  /** The constant or static field whose value a node helps to make, as a singleton that could move to the entry too. */
  derivedAround(node: ts.Node): Singleton | undefined {
    const own = ts.findAncestor(node, (each) => loadedValueOf(this, each) !== undefined);
    const value = own && this.#movableValueOf(own);
    if (!value || !isInside(node, value) || !this.loadsBeforeEntry(node.getSourceFile())) return undefined;
    const { declaration, parts } = this.#assemblyOf(own as ts.NamedDeclaration);
    return cached(this.#derived, declaration, () =>
      withParts(constantSingleton(this, declaration, this.#movableValueOf(declaration) ?? value), parts),
    );
  }

  #movableValueOf(declaration: ts.Node): ts.Expression | undefined {
    const value = loadedValueOf(this, declaration);
    const code = value ? subtreeOf(value, (each) => !ts.isFunctionLike(each)) : [];
    return code.some((each) => ts.isAwaitExpression(each) || ts.isClassLike(each)) ? undefined : value;
  }

  /** Private constants that need a singleton and only serve the constant below them are parts of that one. */
  #assemblyOf(own: ts.NamedDeclaration): { declaration: ts.NamedDeclaration; parts: ts.VariableDeclaration[] } {
    const { references } = this;
    const file = own.getSourceFile();
    const constants = file.statements.map((each) => {
      const [constant] = ts.isVariableStatement(each) ? each.declarationList.declarations : [];
      return constant && this.#movableValueOf(constant) && !this.byAccessor.has(constant) ? constant : undefined;
    });
    const exported = new Set<ts.Node>(references.exportsOf(file).values());
    const mayBePart = (each: ts.VariableDeclaration | undefined): each is ts.VariableDeclaration =>
      !!each &&
      !exported.has(each) &&
      subtreeOf(each, (node) => !ts.isFunctionLike(node)).some(
        (node) => ts.isMemberName(node) && this.byAccessor.has(references.resolve(node)),
      );
    const index = constants.findIndex((each) => each === own);
    const end = constants.findIndex((each, at) => at >= index && !mayBePart(each));
    const declaration = index < 0 ? undefined : constants[end];
    const start = constants.findLastIndex((each, at) => at < end && !mayBePart(each)) + 1;
    const parts = constants.slice(start, end).filter(mayBePart);
    const isAssembled =
      declaration &&
      !isFunctionValue(declaration.initializer) &&
      parts.every((part) => {
        const names = references.to(part);
        return names.length > 0 && names.every((name) => isInside(name, declaration));
      });
    return isAssembled ? { declaration, parts } : { declaration: own, parts: [] };
  }
}
