/** Other thenables are plain values: `then` would start a query builder. */
export function isAnyPromise(value: unknown): value is Promise<unknown> {
  return value instanceof Promise || Object.prototype.toString.call(value) === "[object Promise]";
}

/**
 * Sees a promise settle, and returns what callers should get. Watching marks
 * the promise as handled, so callers subscribe to one that is chained to it:
 * a failure that none of them handles is then still reported.
 */
export function watchPromise(
  promise: Promise<unknown>,
  finish: (value: unknown) => unknown,
  fail: (error: unknown) => never,
  isGiven?: boolean,
): Promise<unknown> {
  // Each realm has its own native `then`.
  const source = String(Reflect.get(promise, "then"));
  const isNative = /^function then\(\)\s*\{\s*\[native code\]/.test(source);
  if (!isNative && promise.then !== Promise.prototype.then) {
    // A `then` of its own may start the work, so wait until a caller uses it.
    const start = promise.then.bind(promise, finish, fail);
    let target = (): Promise<unknown> => {
      const started = Promise.resolve(start());
      target = () => started;
      return started;
    };
    return redirectPromise(promise, () => target());
  }
  const chained = promise.then(finish, fail);
  const isSubclass = "then" in Object.getPrototypeOf(Object.getPrototypeOf(promise));
  const hasMembers = isSubclass || Object.keys(promise).length > 0;
  if (!isGiven && !hasMembers) return chained;
  if (!isGiven && Object.isExtensible(promise)) return redirectPromise(promise, () => chained);
  chained.catch(() => undefined);
  return promise;
}

/** For a promise that must stay the same object, such as one with `cancel`. */
export function redirectPromise(promise: Promise<unknown>, target: () => Promise<unknown>): Promise<unknown> {
  const define = (name: string, value: unknown): void => {
    Reflect.defineProperty(promise, name, { value, configurable: true, writable: true });
  };
  for (const name of ["then", "catch", "finally"]) {
    define(name, (first?: never, second?: never) => target()[name as "then"](first, second));
  }
  // `await` calls `then` only on a promise of another constructor.
  if (promise.constructor === Promise) define("constructor", Object);
  return promise;
}
