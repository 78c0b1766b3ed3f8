// `lazy-init fix` copies this file into other people's packages. So it is one file, imports nothing and needs only
// ES2015's library. State lives in closures: `#private` fails under an ES5 target and behind a reactive proxy.

export interface OnceOptions {
  /** After a failure, `"retry"` (the default) lets the next caller run again; `"remember"` fails every caller. */
  onError?: "retry" | "remember";
}

/** What a run has produced once it is over. */
export type Finished<T> = T extends Promise<infer Value> ? Value : T;

export interface OnceFunc<T> {
  (): T;
  /** Forgets the result. A run under way goes on for its own callers and changes nothing. */
  readonly reset: () => void;
}

export interface OnceValue<T> extends OnceFunc<T> {
  /** Replaces the result, as if the initialiser had returned `value`. */
  readonly set: (value: T) => void;
  /** The value if a run has finished. Starts nothing. */
  readonly peek: () => Finished<T> | undefined;
}

/** One call of an initialiser. With neither `returned` nor `threw`, it is still on the stack. */
interface Run<T> {
  returned?: true;
  result?: T;
  threw?: { error: unknown };
  finished?: { value: Finished<T> };
}

/** Other thenables count as plain values: calling `then` on a query builder or a server would start it. */
function isPromise(value: unknown): value is Promise<unknown> {
  return value instanceof Promise || Object.prototype.toString.call(value) === "[object Promise]";
}

function outcomeOf<T>(run: Run<T>): T {
  if (run.returned) return run.result as T;
  if (run.threw) throw run.threw.error;
  throw new Error("A lazy initialiser asked for its own value before it had returned.");
}

function start<T>(run: Run<T>, init: () => T, forget: () => void, options?: OnceOptions, isGiven?: boolean): T {
  const retries = !options || options.onError !== "remember";
  const finish = (value: unknown): unknown => {
    run.finished = { value: value as Finished<T> };
    return value;
  };
  const fail = (error: unknown): never => {
    run.threw = { error };
    if (retries) forget();
    throw error;
  };
  let result: T;
  try {
    result = init();
  } catch (error) {
    return fail(error);
  }
  if (isPromise(result)) {
    // Callers get the chained promise, so that a failure which none of them handles is still reported. One that was
    // given to `set`, or that has members of its own such as `cancel`, must stay the same object.
    const chained = result.then(finish, fail);
    if (isGiven || Object.keys(result).length > 0) chained.catch(() => undefined);
    else result = chained as T;
  } else {
    finish(result);
  }
  run.result = result;
  run.returned = true;
  return result;
}

/** A getter that runs `init` on its first call. Overlapping callers share that run, and a failure is retried. */
export function onceValue<T>(init: () => T, options?: OnceOptions): OnceValue<T> {
  let current: Run<T> | undefined;
  // The current run's result again, where the common call finds it in one step.
  let ready: T | undefined;
  const reset = (): void => {
    current = ready = undefined;
  };
  const begin = (produce: () => T, isGiven?: boolean): T => {
    reset();
    const run: Run<T> = (current = {});
    const forget = (): void => {
      if (current === run) reset();
    };
    const result = start(run, produce, forget, options, isGiven);
    if (current === run) ready = result;
    return result;
  };
  const obtain = (): T => (current ? outcomeOf(current) : begin(init));
  const set = (value: T): void => {
    begin(() => value, true);
  };
  const peek = (): Finished<T> | undefined => current && current.finished && current.finished.value;
  return Object.assign((): T => (ready !== undefined ? ready : obtain()), { set, reset, peek });
}

/** As `onceValue`, for work done for its effect. Callers of an asynchronous `action` all wait for its one run. */
export function onceFunc<T = void>(action: () => T, options?: OnceOptions): OnceFunc<T> {
  return onceValue(action, options);
}

/** Runs the first initialiser that it is given, and shares the result with every later caller. */
export class Once<T = void> {
  readonly do: (init: () => T) => T;
  /** Runs `init` whatever has run before, and shares its result from now on. */
  readonly force: (init: () => T) => T;
  readonly set: OnceValue<T>["set"];
  readonly reset: OnceValue<T>["reset"];
  readonly peek: OnceValue<T>["peek"];

  constructor(options?: OnceOptions) {
    let offered: () => T;
    const get = onceValue(() => offered(), options);
    this.do = (init) => {
      offered = init;
      return get();
    };
    this.force = (init) => {
      get.reset();
      return this.do(init);
    };
    this.set = get.set;
    this.reset = get.reset;
    this.peek = get.peek;
  }
}

/** A `Once` for each key. Keys are compared as in a `Map`. */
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
    const runs = new Map<K, Run<V>>();
    this.do = (key, init) => {
      const known = runs.get(key);
      if (known) return outcomeOf(known);
      const run: Run<V> = {};
      const forget = (): void => {
        if (runs.get(key) === run) runs.delete(key);
      };
      runs.set(key, run);
      return start(run, () => init(key), forget, options);
    };
    this.get = (key) => {
      if (!factory) throw new TypeError("OnceMap.get needs a factory: pass one to the constructor, or call do.");
      return this.do(key, factory);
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

/** Something that happens once. Wait on `done` instead of polling a flag. */
export class OnceEvent {
  readonly done: Promise<void>;
  /** Resolves `done`, and tells whether this call was the first. */
  readonly fire: () => boolean;
  private readonly isFired: () => boolean;

  constructor() {
    let fired = false;
    let resolve: () => void;
    this.done = new Promise<void>((given) => {
      resolve = given;
    });
    this.fire = () => {
      if (fired) return false;
      resolve();
      return (fired = true);
    };
    this.isFired = () => fired;
  }

  get hasFired(): boolean {
    return this.isFired();
  }
}
