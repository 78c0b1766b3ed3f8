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
    ["remember", "get().catch(() => {});", 0],
    ["retry", "const given = Promise.reject(1); given.catch(() => {}); get.set(given);", 0],
  ])("with %s, after `%s` leaves %i rejections unhandled", (onError, use, count) => {
    const script = `import { onceValue } from "./codemods/runtime/index.ts";
      let count = 0;
      process.on("unhandledRejection", () => count++).on("exit", () => console.log(String(count)));
      const get = onceValue(async () => { throw 1; }, { onError: "${onError}" }); ${use}`;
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

  it("remembers a failure on request", () => {
    const action = vi.fn(fail);
    const setUp = onceFunc(action, { onError: "remember" });
    expect(setUp).toThrow(failure);
    expect(setUp).toThrow(failure);
    expect(action).toHaveBeenCalledTimes(1);
  });
});

describe("Once", () => {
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
