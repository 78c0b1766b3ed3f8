import { isAnyPromise, watchPromise } from "./watch-promise.js";

export interface OnceOptions {
  /** After a failure, `"retry"` (the default) lets the next caller run again; `"remember"` fails every caller. */
  onError?: "retry" | "remember";
}

/** What a run has produced once it is over. */
export type Finished<T> = T extends Promise<infer Value> ? Value : T;

/** One call of an initialiser. Until it returns or throws, it is on the stack. */
export interface OnceRun<T> {
  returned?: true;
  result?: T;
  threw?: { error: unknown };
  finished?: { value: Finished<T> };
}

export function reentryError(): Error {
  const message = "A lazy initialiser asked for its own value before it had returned.";
  return new Error(message);
}

export function outcomeOfOnceRun<T>(run: OnceRun<T>): T {
  if (run.returned) return run.result as T;
  if (run.threw) throw run.threw.error;
  throw reentryError();
}

export function startOnceRun<T>(
  run: OnceRun<T>,
  init: () => T,
  forget: () => void,
  options?: OnceOptions,
  isGiven?: boolean,
): T {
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
  if (isAnyPromise(result)) result = watchPromise(result, finish, fail, isGiven) as T;
  else finish(result);
  run.result = result;
  run.returned = true;
  return result;
}
