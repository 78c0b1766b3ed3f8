import { reentryError } from "./once-run.js";

export type FlightRun<T> = (isCurrent: () => boolean) => PromiseLike<T>;

/**
 * Lets overlapping callers share one run, for a value that is stored elsewhere.
 * It keeps nothing once a run has ended, so the next call runs again.
 * Each member first takes the value's place: nothing, an owner, or one and a key.
 * `do(...place, run, write)` and `share(...place, run)` start or join a run.
 * `forget(...place)` belongs beside each reset of the value.
 */
export class SingleFlight {
  /**
   * Starts `run`, or joins the run that this owner and key have under way.
   * Unless that run is forgotten, its `write` gets the value before any caller.
   */
  readonly do: {
    <T>(run: () => T, write?: (value: Awaited<T>) => unknown): Promise<Awaited<T>>;
    <T>(owner: unknown, run: () => T, write?: (value: Awaited<T>) => unknown): Promise<Awaited<T>>;
    <T>(owner: unknown, key: unknown, run: () => T, write?: (value: Awaited<T>) => unknown): Promise<Awaited<T>>;
  };
  /**
   * As `do`, for a run that stores its own results.
   * It should store them only while `isCurrent()` is true.
   */
  readonly share: {
    <T>(run: FlightRun<T>): Promise<T>;
    <T>(owner: unknown, run: FlightRun<T>): Promise<T>;
    <T>(owner: unknown, key: unknown, run: FlightRun<T>): Promise<T>;
  };
  /** Whether the key or, without a key, the owner has a run under way. */
  readonly isRunning: (owner?: unknown, key?: unknown) => boolean;
  /**
   * Drops the run of one key or, without a key, all runs of the owner.
   * A dropped run still answers its callers, and writes nothing.
   */
  readonly forget: (owner?: unknown, key?: unknown) => void;

  constructor() {
    type Runs = Map<unknown, { promise?: Promise<unknown> }>;
    // A run that never ends must not keep its owner alive.
    const byObject = new WeakMap<object, Runs>();
    const byValue = new Map<unknown, Runs>();
    const ownersLike = (owner: unknown): Map<unknown, Runs> =>
      Object(owner) === owner ? (byObject as Map<unknown, Runs>) : byValue;

    const drop = (owner: unknown, key: unknown): void => {
      const runs = ownersLike(owner).get(owner);
      if (runs) runs.delete(key);
      if (runs && runs.size === 0) ownersLike(owner).delete(owner);
    };

    const join = (
      owner: unknown,
      key: unknown,
      run: (isCurrent: () => boolean) => unknown,
      write?: (value: unknown) => unknown,
    ): Promise<unknown> => {
      const owners = ownersLike(owner);
      const runs: Runs = owners.get(owner) || new Map<unknown, never>();
      const current = runs.get(key);
      if (current && current.promise) return current.promise;
      if (current) throw reentryError();

      const own: { promise?: Promise<unknown> } = {};
      owners.set(owner, runs.set(key, own));
      const isCurrent = (): boolean => owners.get(owner) === runs && runs.get(key) === own;
      const finish = (value: unknown): unknown => {
        try {
          if (write && isCurrent()) write(value);
          return value;
        } finally {
          if (isCurrent()) drop(owner, key);
        }
      };
      const fail = (error: unknown): never => {
        if (isCurrent()) drop(owner, key);
        throw error;
      };
      try {
        own.promise = Promise.resolve(run(isCurrent)).then(finish, fail);
        return own.promise;
      } catch (error) {
        return fail(error);
      }
    };

    this.do = (...args: unknown[]) => {
      const hasWrite = typeof args[args.length - 2] === "function";
      const [run, write] = args.splice(hasWrite ? -2 : -1) as [() => unknown, (() => unknown)?];
      return join(args[0], args[1], () => run(), write) as Promise<never>;
    };
    this.share = (...args: unknown[]) => {
      const run = args.pop() as FlightRun<unknown>;
      return join(args[0], args[1], run) as Promise<never>;
    };
    this.isRunning = (...args) => {
      const runs = ownersLike(args[0]).get(args[0]);
      return !!runs && (args.length < 2 || runs.has(args[1]));
    };
    this.forget = (...args) => {
      if (args.length > 1) drop(args[0], args[1]);
      else ownersLike(args[0]).delete(args[0]);
    };
  }
}
