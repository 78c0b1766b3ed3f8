import ts from "typescript";
import { append, cached } from "../../../rules/analysis/syntax/collections.js";
import { Obstacle } from "../obstacles/obstacle.js";
import type { Need } from "../plan/thread.js";
import type { Threading } from "../plan/threading.js";
import type { ProvidedWire, Wire } from "../plan/wire.js";
import type { Codebase } from "../program/codebase.js";
import type { Container } from "../program/containers.js";
import { bare, fileStatementOf, isJavaScript } from "../program/syntax.js";
import { isWritableAt } from "../program/types.js";
import type { Holder } from "../singletons/holder.js";
import { recipeNodesOf, type Singleton } from "../singletons/singleton.js";
import { Linker, type ModuleDraft } from "./linker.js";
import { chooseName, type Naming } from "./names.js";
import { aliasLines } from "./text.js";
import { Tokens } from "./tokens.js";

/** One instance that one holder needs. */
export interface Injection extends Need {
  wire: Wire;
  holder: Holder;
  /** Whether the holder has a getter, and not the instance. */
  isGetter: boolean;
}

const MAX_TYPE_LENGTH = 80;

/** What all parts of one rewrite share. */
export class RewriteContext {
  readonly code: Codebase;
  readonly threading: Threading;
  readonly wires: readonly Wire[];
  readonly linker: Linker;
  readonly tokens: Tokens;
  /** The instances that each container is handed, with the expressions for them. */
  readonly handovers = new Map<Container, [ProvidedWire, string][]>();
  /** In the order of `wires`, which is the order of the new parameters. */
  readonly injections = new Map<Holder, Injection[]>();
  readonly #aliases = new Map<ts.Node, string>();
  readonly #names = new Map<ts.Node, Map<string, Naming>>();

  constructor(code: Codebase, threading: Threading, wires: readonly Wire[]) {
    this.code = code;
    this.threading = threading;
    this.wires = wires;
    this.linker = new Linker(code);
    this.tokens = new Tokens(code, this.linker);
    for (const wire of wires)
      for (const [holder, need] of wire.thread)
        append(this.injections, holder, { ...need, wire, holder, isGetter: need.takesGetter ?? !!wire.laziness });
  }

  /** The name of an instance or its getter in a function, a factory or a root file. A root's functions share its names. */
  nameIn(owner: ts.Node, wire: Wire, isGetter: boolean): Naming {
    const file = owner.getSourceFile();
    const isInRoot = this.wires.some(({ creations }) => creations.some(({ root }) => root.node === file));
    const recipe = this.threading.holders.recipeAround(owner);
    const scope = isInRoot && !recipe ? file : owner;
    const names = cached(this.#names, scope, () => new Map<string, Naming>());
    return cached(names, `${String(this.wires.indexOf(wire))} ${String(isGetter)}`, () => {
      const holders = [...wire.thread].filter(([{ kind, node }]) =>
        scope === file ? node.getSourceFile() === file && (kind === "root" || kind === "function") : node === owner,
      );
      const draft = this.linker.draftOf(file);
      const naming = chooseName(this.code, {
        wire,
        isGetter,
        scope: recipe?.singleton.accessorCode ?? [scope],
        leaving: recipe
          ? []
          : this.wires.flatMap(({ singleton, kept }) =>
              kept ? [] : [...singleton.accessorCode, ...singleton.forwarders],
            ),
        sites: holders.flatMap(([, { sites }]) => sites),
        isFree: (name) =>
          [...names.values()].every((each) => each.name !== name) && draft.wanted.every(({ local }) => local !== name),
      });
      for (const alias of naming.aliases) draft.remove(alias);
      draft.names.add(naming.name);
      return naming;
    });
  }

  /** The parameter under which a function, a table or a module's set-up has the instance. */
  parameterName({ parameter, holder, wire, isGetter }: Injection): string {
    return parameter?.node.name.getText() ?? this.nameIn(holder.node, wire, isGetter).name;
  }

  /** The type of the instance itself, as a file can write it. In JavaScript, for a comment. */
  instanceType(singleton: Singleton, draft: ModuleDraft): string {
    const { type, accessor, recipe, isAsync } = singleton;
    const isNameable = type.length <= MAX_TYPE_LENGTH && isWritableAt(this.code.checker, type, accessor);
    if (isNameable) return this.linker.carryType(type, accessor, draft);
    const [only, other] = recipeNodesOf(singleton).map((node) =>
      bare(ts.isAwaitExpression(node) ? node.expression : node),
    );
    const called = only && ts.isCallExpression(only) ? only.expression : recipe?.isReference && only;
    const maker = other ? undefined : called;
    if (!maker || !ts.isIdentifier(maker)) {
      if (isJavaScript(draft.file)) return "*";
      if (
        singleton.kind === "derived" &&
        !isJavaScript(singleton.file) &&
        isWritableAt(this.code.checker, type, accessor)
      )
        return this.#aliasOf(singleton, draft);
      throw new Obstacle("unnamed-type", accessor).stopping(singleton);
    }
    const returned = this.linker.carryType(`ReturnType<typeof ${maker.text}>`, accessor, draft);
    return isAsync ? `Awaited<${returned}>` : returned;
  }

  /** Declares a name for a long type, above the constant that has it. */
  #aliasOf({ name: wish, type, accessor, file }: Singleton, target: ModuleDraft): string {
    const home = this.linker.draftOf(file);
    const name = cached(this.#aliases, accessor, () => {
      const isFree = (each: string): boolean =>
        !home.names.has(each) && this.code.references.spelled(each).length === 0;
      const free = [wish, `${wish}Type`].find(isFree) ?? `Injected${wish}`;
      home.names.add(free);
      home.insertBefore(fileStatementOf(accessor), [...aliasLines(home.layout, free, type), ""]);
      return free;
    });
    return target === home ? name : target.import(this.linker.specifierOf(file, target), name, name);
  }

  /** The type of what is passed around: the instance, or its getter. */
  carriedType({ wire: { singleton }, isGetter }: Pick<Injection, "wire" | "isGetter">, draft: ModuleDraft): string {
    const type = this.instanceType(singleton, draft);
    return (isGetter ? "() => " : "") + (singleton.isAsync ? `Promise<${type}>` : type);
  }
}
