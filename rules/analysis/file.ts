import { DirectWrites } from "./model/direct-writes.js";
import { Functions } from "./model/functions.js";
import { Guards } from "./model/guards.js";
import type { Settings } from "./model/settings.js";
import { Sites, type ModelledFile } from "./model/sites.js";
import { Slots } from "./model/slots.js";
import { findSuspects, type Suspect } from "./model/suspects.js";
import { Wrappers } from "./model/wrappers.js";
import { Writes } from "./model/writes.js";
import { Outline } from "./scan/outline.js";
import type { CheckedTypes } from "./syntax/checked-types.js";
import { isCutOut } from "./syntax/components.js";
import type { OtherFiles } from "./syntax/project.js";
import type { Source } from "./syntax/source.js";
import { descendantsOf } from "./syntax/tree.js";
import { Variables } from "./syntax/variables.js";

/** What a host has beyond the parsed text. */
interface HostKnowledge {
  /** One that is filled already. */
  outline?: Outline;
  types?: CheckedTypes | undefined;
  project?: OtherFiles<FileAnalysis>;
}

/** All that is known about one file. The outline is filled in the host's walk; the rest is worked out on demand. */
export class FileAnalysis implements ModelledFile {
  readonly source: Source;
  readonly filename: string;
  readonly settings: Settings;
  readonly outline: Outline;
  readonly types: CheckedTypes | undefined;
  readonly project: OtherFiles<this> | undefined;

  readonly #results = new Map<unknown, unknown>();
  #variables: Variables | undefined;
  #slots: Slots | undefined;
  #directWrites: DirectWrites | undefined;
  #functions: Functions | undefined;
  #writes: Writes | undefined;
  #guards: Guards | undefined;
  #sites: Sites | undefined;
  #wrappers: Wrappers | undefined;
  #suspects: readonly Suspect[] | undefined;

  constructor(source: Source, filename: string, settings: Settings, host: HostKnowledge = {}) {
    this.source = source;
    this.filename = filename;
    this.settings = settings;
    this.outline = host.outline ?? new Outline();
    this.types = host.types;
    this.project = host.project as OtherFiles<this> | undefined;
  }

  get isTypeScript(): boolean {
    if (isCutOut(this.filename, this.source))
      return descendantsOf(this.source.ast).some(({ type }) => type.startsWith("TS"));
    if (/\.(vue|svelte|astro|html?)$/i.test(this.filename)) return /<script[^>]*\blang=["']?ts/.test(this.source.text);
    return /\.[cm]?tsx?$/.test(this.filename);
  }

  get variables(): Variables {
    return (this.#variables ??= new Variables(this.source));
  }

  get slots(): Slots {
    return (this.#slots ??= new Slots(this));
  }

  get functions(): Functions {
    return (this.#functions ??= new Functions(this, (this.#directWrites ??= new DirectWrites(this))));
  }

  get writes(): Writes {
    return (this.#writes ??= new Writes((this.#directWrites ??= new DirectWrites(this)), this.functions));
  }

  get guards(): Guards {
    return (this.#guards ??= new Guards(this));
  }

  get sites(): Sites {
    return (this.#sites ??= new Sites(this));
  }

  get wrappers(): Wrappers {
    return (this.#wrappers ??= new Wrappers(this));
  }

  get suspects(): readonly Suspect[] {
    return (this.#suspects ??= findSuspects(this));
  }

  get hasLazyState(): boolean {
    return this.suspects.length > 0 || this.wrappers.candidates.length > 0;
  }

  memo<File, Result>(this: File & FileAnalysis, compute: (file: File) => Result): Result {
    let result = this.#results.get(compute);
    if (result === undefined) this.#results.set(compute, (result = compute(this)));
    return result as Result;
  }
}
