import { spawnSync } from "node:child_process";
import vm from "node:vm";
import { describe, expect, it, vi } from "vitest";
import { Once, OnceEvent, onceFunc, OnceMap, onceValue } from "../../../codemods/runtime/index.js";

const failure = new Error("down");
const fail = (): never => {
  throw failure;
};

describe("onceValue", () => {
  it.each([undefined, null, 0, "", false, NaN])("counts %s as a result", (result) => {
    const init = vi.fn(() => result);
    const get = onceValue(init);
    expect([get(), get()]).toEqual([result, result]);
    expect(init).toHaveBeenCalledTimes(1);
  });

  it("passes no arguments on", () => {
    const init = vi.fn();
    ["a", "b"].forEach(onceValue(init));
    expect(init.mock.calls).toEqual([[]]);
  });

  it("gives every caller the same promise, before and after it settles", async () => {
    const get = onceValue(() => Promise.resolve(1));
    const first = get();
    expect(get()).toBe(first);
    expect(get.peek()).toBeUndefined();
    await first;
    expect(get()).toBe(first);
    expect(get.peek()).toBe(1);
  });

  it("has forgotten a rejection when the first caller sees it", async () => {
    const get = onceValue(vi.fn<() => Promise<number>>().mockRejectedValueOnce(failure).mockResolvedValue(2));
    await expect(get().catch(get)).resolves.toBe(2);
  });

  it("retries a promise from another realm", async () => {
    const foreign = (): Promise<number> => vm.runInNewContext("Promise.reject(1)") as Promise<number>;
    const get = onceValue(vi.fn<() => Promise<number>>().mockImplementationOnce(foreign).mockResolvedValue(2));
    await expect(get().catch(get)).resolves.toBe(2);
  });

  it("keeps a promise that has members of its own, and still retries it", async () => {
    const cancellable = Object.assign(Promise.reject(failure), { cancel: vi.fn() });
    const get = onceValue(vi.fn<() => Promise<number>>().mockReturnValueOnce(cancellable).mockResolvedValue(2));
    expect(get()).toBe(cancellable);
    await expect(get().catch(get)).resolves.toBe(2);
  });

  it("leaves such a promise's members as they were, and has forgotten it when `await` throws", async () => {
    const cancellable = Object.assign(Promise.reject(failure), { cancel: vi.fn() });
    const get = onceValue(vi.fn<() => Promise<number>>().mockReturnValueOnce(cancellable).mockResolvedValue(2));
    const retry = async (): Promise<number> => {
      try {
        return await get();
      } catch {
        return get();
      }
    };
    await expect(retry()).resolves.toBe(2);
    expect(Object.keys(cancellable)).toEqual(["cancel"]);
  });

  it("starts a lazy subclass of Promise only when a caller does, and still retries it", async () => {
    const work = vi.fn<() => Promise<number>>().mockRejectedValueOnce(failure).mockResolvedValue(2);
    class Lazy extends Promise<number> {
      #started: Promise<number> | undefined;
      constructor() {
        super((resolve) => resolve(0));
      }
      override then(...handlers: []) {
        // eslint-disable-next-line lazy-init/no-cached-rejection -- a promise has one outcome
        return (this.#started ??= work()).then<never>(...handlers);
      }
    }
    const get = onceValue(() => new Lazy());
    const first = get();
    await new Promise(setImmediate);
    expect(first).toBeInstanceOf(Lazy);
    expect([get() === first, get.peek(), work.mock.calls.length]).toEqual([true, undefined, 0]);
    await expect(first.catch(get)).resolves.toBe(2);
    expect([await get(), get.peek(), work.mock.calls.length]).toEqual([2, 2, 2]);
  });

  it("keeps the private state of a subclass", async () => {
    class Request extends Promise<number> {
      #url = "";
      at(url?: string): string {
        return (this.#url = url ?? this.#url);
      }
    }
    const request = new Request((resolve) => resolve(1));
    request.at("here");
    const get = onceValue(() => request);
    expect([get().at(), await get(), get.peek()]).toEqual(["here", 1, 1]);
  });

  it("does not start a thenable", () => {
    const query = { then: vi.fn() };
    const get = onceValue(() => query);
    expect(get()).toBe(query);
    expect(get.peek()).toBe(query);
    expect(query.then).not.toHaveBeenCalled();
  });

  it("returns the very promise that it was given", () => {
    const get = onceValue(() => Promise.resolve(1));
    const given = Promise.resolve(2);
    get.set(given);
    expect(get()).toBe(given);
  });

  it("throws on synchronous re-entry, and recovers", () => {
    let reenters = true;
    const get = onceValue((): number => (reenters ? get() : 1));
    expect(get).toThrow("asked for its own value");
    reenters = false;
    expect(get()).toBe(1);
  });

  it("lets a set or a reset made by the initialiser stand", () => {
    const sets = onceValue((): string => (sets.set("given"), "made"));
    expect([sets(), sets()]).toEqual(["made", "given"]);
    const resets = onceValue((): string => (resets.reset(), "made"));
    expect([resets(), resets.peek()]).toEqual(["made", undefined]);
  });

  it.each([
    ["retry", "void get();", 1],
    ["retry", "void get(); void get();", 1],
    ["retry", "get().catch(() => {}); void get();", 0],
    ["retry", "members = { cancel() {} }; void get(); void get();", 1],
    ["retry", "members = { cancel() {} }; get().finally(() => {});", 1],
    ["retry", "members = { cancel() {} }; get().catch(() => {});", 0],
    ["retry", "members = { cancel() {} }; try { await get(); } catch {}", 0],
    ["retry", "members = { cancel() {} }; await Promise.allSettled([get()]);", 0],
    ["remember", "get().catch(() => {});", 0],
    ["retry", "const given = Promise.reject(1); given.catch(() => {}); get.set(given);", 0],
  ])("with %s, after `%s` leaves %i rejections unhandled", (onError, use, count) => {
    const script = `import { onceValue } from "./codemods/runtime/index.ts";
      let count = 0, members = {};
      process.on("unhandledRejection", () => count++).on("exit", () => console.log(String(count)));
      const get = onceValue(() => Object.assign(Promise.reject(1), members), { onError: "${onError}" }); ${use}`;
    const run = spawnSync(process.execPath, ["--import=tsx", "--input-type=module", "-e", script]);
    expect(run.stdout.toString().trim()).toBe(String(count));
  });
});

describe("onceFunc", () => {
  it("retries a failure, runs once, and runs again after a reset", () => {
    const action = vi.fn<() => void>().mockImplementationOnce(fail);
    const setUp = onceFunc(action);
    expect(setUp).toThrow(failure);
    setUp();
    setUp();
    expect(action).toHaveBeenCalledTimes(2);
    setUp.reset();
    setUp();
    expect(action).toHaveBeenCalledTimes(3);
  });

  it("can be marked as done, and asked for its result", () => {
    const action = vi.fn(() => "ran");
    const setUp = onceFunc(action);
    expect(setUp.peek()).toBeUndefined();
    setUp.set("skipped");
    expect([setUp(), setUp.peek(), action.mock.calls.length]).toEqual(["skipped", "skipped", 0]);
  });

  it("remembers a failure on request", () => {
    const action = vi.fn(fail);
    const setUp = onceFunc(action, { onError: "remember" });
    expect(setUp).toThrow(failure);
    expect(setUp).toThrow(failure);
    expect(action).toHaveBeenCalledTimes(1);
  });
});

describe("Once", () => {
  it("lets go of the initialisers that it was given", () => {
    const script = `import { Once } from "./codemods/runtime/index.ts";
      const once = new Once();
      const offer = () => { const big = {}; once.do(() => typeof big); return new WeakRef(big); };
      const captured = [offer(), offer()];
      await new Promise(setImmediate);
      gc();
      console.log(once.peek(), captured.filter((each) => each.deref()).length + "");`;
    const run = spawnSync(process.execPath, ["--import=tsx", "--expose-gc", "--input-type=module", "-e", script]);
    expect(run.stdout.toString()).toBe("object 0\n");
  });

  it("shares its state with a spread copy and behind a proxy", () => {
    const once = new Once<number>();
    Object.assign({}, once).do(() => 1);
    expect(new Proxy(once, {}).do(() => 2)).toBe(1);
    expect(JSON.stringify(once)).toBe("{}");
  });
});

describe("OnceMap", () => {
  it("hands the key to its factory, and lets one key ask for another", () => {
    const factorial: OnceMap<number, number> = new OnceMap((n) => (n === 0 ? 1 : n * factorial.get(n - 1)));
    expect(factorial.get(4)).toBe(24);
    expect(factorial.values()).toEqual([24, 6, 2, 1, 1]);
  });

  it("says what `get` needs", () => {
    expect(() => new OnceMap().get("key")).toThrow("needs a factory");
  });
});

describe("OnceEvent", () => {
  it("fires once, and releases those who wait", async () => {
    const ready = new OnceEvent();
    const waiter = vi.fn();
    void ready.done.then(waiter);
    await new Promise(setImmediate);
    expect([ready.hasFired, waiter.mock.calls.length]).toEqual([false, 0]);
    expect([ready.fire(), ready.fire(), ready.hasFired]).toEqual([true, false, true]);
    await ready.done;
    expect(waiter).toHaveBeenCalledOnce();
  });
});
