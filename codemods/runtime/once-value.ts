import { outcomeOfOnceRun, startOnceRun, type Finished, type OnceOptions, type OnceRun } from "./once-run.js";

export interface OnceValue<T> {
  (): T;
  /** Forgets the result. A run under way answers its own callers only. */
  readonly reset: () => void;
  /** Replaces the result, as if the initialiser had returned `value`. Typed as a method, so that `T` stays covariant. */
  readonly set: { method(value: T): void }["method"];
  /** The value if a run has finished. Starts nothing. */
  readonly peek: () => Finished<T> | undefined;
}

/** The part of a getter that most users of `onceFunc` need. */
export type OnceFunc<T> = (() => T) & Pick<OnceValue<T>, "reset">;

/** A getter that runs `init` on its first call. Overlapping callers share that run, and a failure is retried. */
export function onceValue<T>(init: () => T, options?: OnceOptions): OnceValue<T> {
  let current: OnceRun<T> | undefined;
  // The current run's result again, where the common call finds it in one step.
  let ready: T | undefined;
  const reset = (): void => {
    current = ready = undefined;
  };
  const begin = (produce: () => T, isGiven?: boolean): T => {
    reset();
    const run: OnceRun<T> = (current = {});
    const forget = (): void => {
      if (current === run) reset();
    };
    const result = startOnceRun(run, produce, forget, options, isGiven);
    if (current === run) ready = result;
    return result;
  };
  const obtain = (): T => (current ? outcomeOfOnceRun(current) : begin(init));
  const set = (value: T): void => {
    begin(() => value, true);
  };
  const peek = (): Finished<T> | undefined => current && current.finished && current.finished.value;
  return Object.assign((): T => (ready !== undefined ? ready : obtain()), { set, reset, peek });
}

/** As `onceValue`, for work done for its effect. Callers of an asynchronous `action` all wait for its one run. */
export function onceFunc<T = void>(action: () => T, options?: OnceOptions): OnceValue<T> {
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
    let offered: (() => T) | undefined;
    const get = onceValue(() => (offered && offered()) as T, options);
    this.do = (init) => {
      offered = init;
      try {
        return get();
      } finally {
        // Whatever `init` has captured may now be collected.
        offered = undefined;
      }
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
