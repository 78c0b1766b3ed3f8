import { outcomeOfOnceRun, startOnceRun, type Finished, type OnceOptions, type OnceRun } from "./once-run.js";

/** Runs an initialiser once for each key. Keys are compared as in a `Map`. */
export class OnceMap<K, V> {
  readonly do: (key: K, init: (key: K) => V) => V;
  /** As `do`, with the factory that the constructor was given. */
  readonly get: (key: K) => V;
  /** Forgets one key, and tells whether it was there. */
  readonly delete: (key: K) => boolean;
  readonly clear: () => void;
  /** The values of the runs that have finished, in the order in which they started. */
  readonly values: () => Finished<V>[];
  private readonly count: () => number;

  constructor(factory?: (key: K) => V, options?: OnceOptions) {
    const runs = new Map<K, OnceRun<V>>();
    this.do = (key, init) => {
      const known = runs.get(key);
      if (known) return outcomeOfOnceRun(known);
      const run: OnceRun<V> = {};
      const forget = (): void => {
        if (runs.get(key) === run) runs.delete(key);
      };
      runs.set(key, run);
      return startOnceRun(run, () => init(key), forget, options);
    };
    this.get = (key) => {
      if (factory) return this.do(key, factory);
      const advice = "pass one to the constructor, or call do";
      throw new TypeError(`OnceMap.get needs a factory: ${advice}.`);
    };
    this.delete = (key) => runs.delete(key);
    this.clear = () => {
      runs.clear();
    };
    this.values = () => {
      const values: Finished<V>[] = [];
      runs.forEach(({ finished }) => finished && values.push(finished.value));
      return values;
    };
    this.count = () => runs.size;
  }

  /** How many keys have a run, finished or not. */
  get size(): number {
    return this.count();
  }
}
