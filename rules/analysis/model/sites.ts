import type { FunctionNode } from "../syntax/ast.js";
import { append, cached } from "../syntax/collections.js";
import type { GuardedFile } from "./guards.js";
import { outlives, type Slot } from "./slots.js";
import type { Guarded, Suspect } from "./suspects.js";
import { traceRun, type Trace } from "./trace.js";

/** A slot with a guard whose run fills it. */
export interface Site extends Guarded, Trace {}

/** A file with all that the model knows of it. */
export interface ModelledFile extends GuardedFile {
  readonly suspects: readonly Suspect[];
  readonly sites: Sites;
}

/** The sites of a file. Following a run is the costly step, so each is followed only when somebody asks about it. */
export class Sites {
  readonly #file: Omit<ModelledFile, "sites">;
  readonly #traced = new Map<Suspect, Site | undefined>();
  readonly #byGroup = new Map<FunctionNode | string | undefined, Site[]>();
  #groups: Map<FunctionNode | string | undefined, Suspect[]> | undefined;

  constructor(file: Omit<ModelledFile, "sites">) {
    this.#file = file;
  }

  at(suspect: Suspect): Site | undefined {
    return cached(this.#traced, suspect, () => {
      const { slot, guard, fn } = suspect;
      const { moments, fills, retests } = traceRun(this.#file, suspect);
      const isSite = fills.length > 0 || retests.some((retest) => retest.suspension);
      return isSite ? { moments, fills, retests, slot, guard, fn } : undefined;
    });
  }

  /** The sites that pass a test and whose slot outlives the call. */
  where(test: (suspect: Suspect) => boolean, suspects = this.#file.suspects): Site[] {
    const sites: Site[] = [];
    for (const suspect of suspects) {
      const site = outlives(suspect.slot, suspect.fn) && test(suspect) && this.at(suspect);
      if (site) sites.push(site);
    }
    return sites;
  }

  in(fn: FunctionNode | undefined): readonly Site[] {
    return this.#grouped(fn);
  }

  /** The sites of a slot, or of any entry of its table. */
  of({ family }: Slot): readonly Site[] {
    return this.#grouped(family);
  }

  #grouped(key: FunctionNode | string | undefined): Site[] {
    if (!this.#groups) {
      this.#groups = new Map();
      for (const each of this.#file.suspects)
        for (const by of [each.fn, each.slot.family]) append(this.#groups, by, each);
    }
    const suspects = this.#groups.get(key) ?? [];
    return cached(this.#byGroup, key, () => this.where(() => true, suspects));
  }
}
