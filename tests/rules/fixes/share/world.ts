import { moduleOf } from "../execute.js";

export type Outcome = "succeeds" | "rejects" | "throws";

interface Db {
  key: string;
  serial: number;
  isReady: boolean;
}

export interface Api {
  get(key: string): Promise<Db>;
  reset(): void;
}

/** What a generated program initialises with. `pause` decides when a step ends; `outcomes`, how each run ends. */
export class World {
  readonly events: string[] = [];
  /** The key of each run, in order of start. */
  readonly runs: string[] = [];
  /** Whether two runs for one key were ever under way together. */
  hasOverlapped = false;
  /** Set to have the next run wait for the program's hook, if it has one. */
  callsBack = false;
  #hook: ((key: string) => unknown) | undefined;
  readonly #active = new Set<string>();
  readonly #installed = new Map<string, Db>();

  constructor(
    private readonly pause: () => Promise<unknown>,
    private readonly outcomes: Outcome[],
  ) {}

  load(program: ReturnType<typeof moduleOf>): Api {
    const open = (key: string) => {
      const db = this.#create(key);
      return this.#prepare(db).then(() => db);
    };
    const api = {
      open,
      create: (key: string) => this.#create(key),
      prepare: (db: Db) => this.#prepare(db),
      install: (key: string) => open(key).then((db) => void this.#installed.set(key, db)),
      installed: (key: string) => this.#installed.get(key),
      tick: this.pause,
      note: (event: string) => this.events.push(event),
      isRemote: true,
      onRun: (hook: (key: string) => unknown) => void (this.#hook = hook),
    };
    return program(() => api) as Api;
  }

  /** Lets all further runs succeed. */
  recover(): void {
    this.outcomes.length = 0;
  }

  #create(key: string): Db {
    this.events.push(`create ${key}`);
    return { key, serial: this.runs.push(key), isReady: false };
  }

  #prepare(db: Db): Promise<void> {
    const outcome = this.outcomes.shift() ?? "succeeds";
    if (outcome === "throws") throw new Error(`run ${db.serial} threw`);
    this.hasOverlapped ||= this.#active.has(db.key);
    this.#active.add(db.key);
    const hook = this.callsBack ? this.#hook : undefined;
    this.callsBack = false;
    const wait = hook ? this.pause().then(() => hook(db.key)) : this.pause();
    return wait.then(() => {
      this.#active.delete(db.key);
      if (outcome === "rejects") throw new Error(`run ${db.serial} rejected`);
      db.isReady = true;
    });
  }
}
