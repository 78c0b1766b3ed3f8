import type ts from "typescript";
import { cached } from "../../../rules/analysis/syntax/collections.js";
import type { ProvidedWire } from "../plan/wire.js";
import type { Codebase } from "../program/codebase.js";
import { CORE_PACKAGE, type Framework } from "../program/framework.js";
import type { Linker, ModuleDraft } from "./linker.js";

/** Names what a container is asked for: the instance's class, or a constant in the singleton's file. */
export class Tokens {
  readonly #code: Codebase;
  readonly #linker: Linker;
  readonly #tokens = new Map<ProvidedWire, string>();
  readonly #modules = new Map<ProvidedWire, string>();

  constructor(code: Codebase, linker: Linker) {
    this.#code = code;
    this.#linker = linker;
  }

  /** The token as `target` can write it. */
  of(wire: ProvidedWire, target: ModuleDraft): string {
    const { singleton, provision, laziness } = wire;
    const known = provision.bridge?.token ?? provision.class?.name?.text;
    const wish = `${laziness ? "provide" : ""}${singleton.name}`.replace(
      /(?<=[a-z\d])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])/g,
      "_",
    );
    if (known === undefined) return this.#declared(this.#tokens, wire, wish.toUpperCase(), target);
    return this.#carried(known, singleton.file, target);
  }

  /** Whether the token is the instance's class, so that the type of a parameter names it. */
  isClass({ provision: { bridge, class: type } }: ProvidedWire): boolean {
    return type !== undefined && (!bridge || bridge.token === type.name?.text);
  }

  /** The NestJS module that exports the provider. */
  moduleOf(wire: ProvidedWire, target: ModuleDraft): string {
    const { singleton, provision } = wire;
    const known = provision.bridge?.module?.name?.text;
    if (known !== undefined) return this.#carried(known, singleton.file, target);
    return this.#declared(this.#modules, wire, `${singleton.name}Module`, target);
  }

  #carried(name: string, file: ts.SourceFile, target: ModuleDraft): string {
    const local = this.#linker.carry(name, file, target);
    target.values.add(local);
    return local;
  }

  #declared(names: Map<ProvidedWire, string>, wire: ProvidedWire, wish: string, target: ModuleDraft): string {
    const home = this.#linker.draftOf(wire.singleton.file);
    const name = cached(names, wire, () => {
      // A name that is used anywhere in the project may be exported by a barrel that takes this file's names too.
      const isFree = (each: string): boolean =>
        !home.names.has(each) && this.#code.references.spelled(each).length === 0;
      const other = wish.endsWith("Module") ? wish.replace(/Module$/, "ProviderModule") : `${wish}_TOKEN`;
      let free = isFree(wish) ? wish : other;
      for (let count = 2; !isFree(free); count++) free = `${other}${String(count)}`;
      home.names.add(free);
      return free;
    });
    return target === home ? name : target.import(this.#linker.specifierOf(home.file, target), name, name);
  }
}

/** A file's name for `Inject`, `Module` or another export of the framework. */
export function frameworkImport(draft: ModuleDraft, framework: Framework, name: string): string {
  return draft.import(CORE_PACKAGE[framework], name, name);
}
