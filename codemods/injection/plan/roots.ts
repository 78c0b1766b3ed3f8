import ts from "typescript";
import { cached } from "../../../rules/analysis/syntax/collections.js";
import type { HiddenUses } from "../obstacles/hidden-uses.js";
import { blockAt, Obstacle } from "../obstacles/obstacle.js";
import type { Codebase } from "../program/codebase.js";
import { placeOf } from "../program/syntax.js";
import { actsOnLoad } from "../program/top-level.js";
import { LoadOrder } from "../timing/load-order.js";
import type { Thread } from "./thread.js";

/** The files that make their own instances: the entry files and the tests. */
export class Roots {
  readonly entries: readonly ts.SourceFile[];
  readonly #code: Codebase;
  readonly #hiddenUses: HiddenUses;
  readonly #reached: Set<ts.SourceFile>;
  readonly #orders = new Map<ts.SourceFile, LoadOrder>();

  constructor(code: Codebase, hiddenUses: HiddenUses, entries: readonly ts.SourceFile[]) {
    this.entries = entries;
    this.#code = code;
    this.#hiddenUses = hiddenUses;
    this.#reached = code.modules.reachedFrom(entries);
  }

  has(file: ts.SourceFile): boolean {
    return this.entries.includes(file) || this.#code.modules.isTest(file);
  }

  loadOrderOf(root: ts.SourceFile): LoadOrder {
    return cached(this.#orders, root, () => new LoadOrder(this.#code, root));
  }

  assertReached(node: ts.Node): void {
    const { modules } = this.#code;
    const file = node.getSourceFile();
    const isHelper = modules.isTestCode(file) && (modules.linksTo(file).length > 0 || modules.isTest(file));
    blockAt("unreached", !this.#reached.has(file) && !isHelper && node);
  }

  /** With a `thread`, the root has to create the instance. Without one it only fetches it. */
  assertMaySupply(root: ts.SourceFile, thread: Thread | undefined): void {
    blockAt("mocked", this.#hiddenUses.reloads.get(root));
    const creators = [...(thread ?? [])].filter(([{ kind }]) => kind === "root");
    const others = creators.filter(([{ node }]) => node !== root && this.entries.some((entry) => entry === node));
    const reached = others.length > 0 ? this.#code.modules.reachedFrom([root]) : new Set();
    const site = creators.find(([{ node }]) => node === root)?.[1].sites[0];
    blockAt("two-roots", others.some(([{ node }]) => reached.has(node)) && (site?.node ?? root));
  }

  /** Throws if importing a module from a root would run code that the root has so far loaded later, or never. */
  assertMayImport(root: ts.SourceFile, module: ts.SourceFile): void {
    const { modules } = this.#code;
    const readsEnvironment = ({ statements }: ts.SourceFile): boolean =>
      statements.some((each) => ts.isVariableStatement(each) && each.getText().includes("process.env"));
    const added = [...modules.loadedWith(module)].filter((file) => !modules.loadedWith(root).has(file));
    blockAt(
      "load-order",
      !modules.isTestCode(root) && added.find((file) => actsOnLoad(file) || readsEnvironment(file)),
    );
  }

  /**
   * The first own statement of each root that loads a module, before which it can run the module's set-up. Throws,
   * blaming `at`, if anything else loads the module too.
   */
  thatLoad(module: ts.SourceFile, at: ts.Node = module): ts.Statement[] {
    const { modules, references } = this.#code;
    for (const declaration of references.exportsOf(module).values()) this.#hiddenUses.assertSeen(declaration);
    return [...modules.dependentsOf([module])].flatMap((file) => {
      const isProgram = modules.linksTo(file).length === 0 || modules.published().includes(file);
      if (!this.has(file) && !isProgram) return [];
      const { start, files } = this.loadOrderOf(file);
      const isOnDemand = [...modules.reachedFrom([file])].some((each) =>
        modules.linksFrom(each).some((link) => link.isOnDemand && modules.loadedWith(link.to).has(module)),
      );
      if (!files.has(module) && !isOnDemand) return [];
      if (!this.has(file) || !files.has(module) || !start)
        throw new Obstacle("import-time", at, `${placeOf(file)} loads it`);
      return start;
    });
  }
}
