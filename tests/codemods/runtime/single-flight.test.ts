import { spawnSync } from "node:child_process";
import fc from "fast-check";
import { expect, it, vi } from "vitest";
import { SingleFlight } from "../../../codemods/runtime/index.js";

const failure = new Error("down");
const fail = (): never => {
  throw failure;
};

/** A variable has no owner, a static field has a class, and a table has keys. */
const [OBJECT, TABLE] = [{}, new Map()];
const PLACES: unknown[][] = [[], [OBJECT], [Map], ["name"], [TABLE, 1], [TABLE, "1"], [TABLE, String], [OBJECT, 1]];

const step = fc.record({
  action: fc.constantFrom("get", "get", "get", "wait", "wait", "reset", "clear"),
  place: fc.nat(PLACES.length - 1),
  ending: fc.constantFrom("value", "value", "rejects", "throws"),
  /** What a run does before its first `await`. */
  inner: fc.constantFrom("nothing", "nothing", "resets", "comes back"),
  retries: fc.boolean(),
  /** How many microtasks a `wait` lets pass, so that callers arrive at every point of a run's end. */
  ticks: fc.nat(6),
});

it.each(["do", "share"] as const)("%s keeps the four laws under any interleaving", async (method) => {
  const steps = fc.array(step, { maxLength: 40, size: "max" });
  const property = fc.asyncProperty(steps, fc.infiniteStream(fc.nat()), async (script, choices) => {
    const flight = new SingleFlight();
    // A value says where, and after how many resets, its run began.
    type Value = { place: number; epoch: number };
    const slots = PLACES.map(() => ({ value: undefined as Value | undefined, epoch: 0, running: 0 }));
    const [faults, releases, callers] = [[] as string[], [] as (() => void)[], [] as Promise<unknown>[]];
    const call = (name: keyof SingleFlight, ...args: unknown[]) => Reflect.apply(flight[name], flight, args);

    function reset(place: number, isWholeOwner: boolean) {
      const address = PLACES[place].slice(0, isWholeOwner ? 1 : 2);
      call("forget", ...address);
      for (const [index, other] of PLACES.entries()) {
        const isHit = address.length < 2 ? other[0] === address[0] : index === place;
        if (isHit) slots[index] = { value: undefined, epoch: slots[index].epoch + 1, running: 0 };
      }
    }

    function run({ place, ending, inner }: (typeof script)[number]): Promise<Value> {
      const slot = slots[place];
      if (slot.running++ > 0 || slot.value) faults.push(`a second run for ${place}`);
      if (inner === "comes back") expect(() => call("do", ...PLACES[place], fail, fail)).toThrow("its own value");
      if (inner === "resets") reset(place, false);
      const end = () => (slot.running--, ending === "value" ? { place, epoch: slot.epoch } : fail());
      if (ending === "throws") end();
      return new Promise<void>((release) => releases.push(release)).then(end);
    }

    async function get(wish: (typeof script)[number]): Promise<Value | undefined> {
      const { place } = wish;
      const { value, epoch } = slots[place];
      if (value) return value;
      const write = (made: Value) => {
        if (made.epoch !== slots[place].epoch || slots[place].value) faults.push(`a stale write to ${place}`);
        slots[place].value = made;
      };
      const ownWrite = (isCurrent: () => boolean) => run(wish).then((made) => (isCurrent() && write(made), made));
      try {
        const got = await call(method, ...PLACES[place], ...(method === "do" ? [() => run(wish), write] : [ownWrite]));
        expect(got).toEqual({ place, epoch });
        if (slots[place].epoch === epoch) expect(slots[place].value).toBe(got);
        return got;
      } catch (error) {
        if (error !== failure) throw error;
        return wish.retries ? get({ ...wish, ending: "value", inner: "nothing", retries: false }) : undefined;
      }
    }

    const releaseOne = () => releases.splice(choices.next().value % releases.length, 1)[0]?.();
    for (const each of script) {
      if (each.action === "get") callers.push(get(each).catch((error) => faults.push(String(error))));
      else if (each.action !== "wait") reset(each.place, each.action === "clear");
      else if (releases.length > 0) releaseOne();
      for (let tick = 0; each.action === "wait" && tick < each.ticks; tick++) await undefined;
    }
    for (await new Promise(setImmediate); releases.length > 0; await new Promise(setImmediate)) releaseOne();
    await Promise.all(callers);
    expect(faults).toEqual([]);
    expect(PLACES.filter((address) => call("isRunning", ...address))).toEqual([]);
  });
  await fc.assert(property, { seed: 1, numRuns: 1000 });
});

it("gives overlapping callers one promise, and runs again once it has ended", async () => {
  const flight = new SingleFlight();
  const run = vi.fn(async () => "made");
  const first = flight.do(OBJECT, run);
  expect(flight.do(OBJECT, run)).toBe(first);
  expect([flight.isRunning(OBJECT), flight.isRunning(OBJECT, 1), flight.isRunning()]).toEqual([true, false, false]);
  expect([await first, await flight.do(OBJECT, run)]).toEqual(["made", "made"]);
  expect(run.mock.calls).toEqual([[], []]);
});

it("writes in the microtask in which an `await` of the run would have resumed", async () => {
  const order: string[] = [];
  const made = Promise.resolve();
  void new SingleFlight().do(
    () => made,
    () => order.push("write"),
  );
  await made;
  expect(order).toEqual(["write"]);
});

it("fails its callers and drops the run when the write throws", async () => {
  const flight = new SingleFlight();
  await expect(flight.do(OBJECT, () => 1, fail)).rejects.toBe(failure);
  await expect(flight.do(OBJECT, () => ({ then: (resolve: (value: number) => void) => resolve(2) }))).resolves.toBe(2);
});

it("reports a failure that nobody handles once, and keeps neither an owner nor a key", () => {
  const script = `import { SingleFlight } from "./codemods/runtime/index.ts";
    let unhandled = 0;
    process.on("unhandledRejection", () => unhandled++);
    const flight = new SingleFlight(), table = new Map();
    const used = (use) => { const object = {}; use(object); return new WeakRef(object); };
    const kept = [used((owner) => flight.do(owner, () => new Promise(() => {}))), used((key) => flight.do(table, key, async () => key))];
    for (let caller = 0; caller < 2; caller++) flight.do(async () => { throw 1; });
    await new Promise(setImmediate);
    gc();
    console.log([unhandled, kept.filter((each) => each.deref()).length, flight.isRunning(table)].join());`;
  const run = spawnSync(process.execPath, ["--import=tsx", "--expose-gc", "--input-type=module", "-e", script]);
  expect(run.stdout.toString()).toBe("1,0,false\n");
});
