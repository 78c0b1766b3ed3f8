import path from "node:path";
import type ts from "typescript";
import { moduleSystemOf } from "../../engine/module-system.js";
import { changeToCopy } from "../../workspace/runtime/copy.js";
import { namedRuntimeFor, relativeSpecifier } from "../../workspace/runtime/named.js";
import { placeCopies, type RuntimeImporter } from "../../workspace/runtime/placement.js";
import { specifierOfCopy } from "../../workspace/runtime/specifier.js";
import type { Change } from "../../workspace/source-file.js";
import { Obstacle } from "../obstacles/obstacle.js";
import type { Singleton } from "../singletons/singleton.js";

/** Tells the root files that need `onceValue` where to import it from, and copies the runtime as `lazy-init fix` does. */
export class Runtime {
  /** The change to each copy that a root imports and that lacks `onceValue`, by path. */
  readonly copies = new Map<string, Change>();
  readonly #inUse: Singleton | undefined;
  readonly #placed: ReturnType<typeof placeCopies>;

  constructor(roots: readonly ts.SourceFile[], singletons: readonly Singleton[]) {
    this.#inUse = singletons.find(({ runtime }) => runtime !== undefined);
    this.#placed = placeCopies(roots.flatMap((root) => moduleOf(root) ?? []));
  }

  specifierFor(root: ts.SourceFile): string {
    const file = path.resolve(root.fileName);
    const [user, copy] = [moduleOf(root), this.#placed.get(file)];
    const named = namedRuntimeFor(file, undefined)?.specifier;
    const inUse = named === undefined && !copy?.before ? this.#inUseFrom(file) : undefined;
    if (inUse !== undefined) return inUse;
    const change = copy && changeToCopy(copy, root.text);
    if (change) this.copies.set(change.path, change);
    if (named !== undefined) return named;
    if (!user || !copy) throw new Obstacle("no-runtime", root);
    return specifierOfCopy(file, user.system, copy.path);
  }

  /** The runtime that a singleton imports already, as another file has to spell it. */
  #inUseFrom(file: string): string | undefined {
    const specifier = this.#inUse?.runtime;
    if (!this.#inUse || !specifier?.startsWith(".")) return specifier;
    return relativeSpecifier(file, path.resolve(path.dirname(this.#inUse.file.fileName), specifier));
  }
}

function moduleOf({ fileName, text }: ts.SourceFile): RuntimeImporter | undefined {
  const system = moduleSystemOf(fileName, text);
  return system && { path: path.resolve(fileName), system, helpers: ["onceValue"] };
}
