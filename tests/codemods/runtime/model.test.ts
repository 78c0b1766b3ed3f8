import fc from "fast-check";
import { expect, it } from "vitest";
import { Once, OnceMap, onceValue, type OnceOptions } from "../../../codemods/runtime/index.js";

type Result = number | Promise<number>;

/** What the three shapes of the runtime have in common. One without keys is given a single key. */
interface Subject {
  keys: number;
  call(key: number, init: () => Result): Result;
  drop(key: number): void;
  set?(value: number): void;
  force?(init: () => Result): Result;
  clear?(): void;
  size?(): number;
  finished(): number[];
}

const listed = (value: number | undefined): number[] => (value === undefined ? [] : [value]);

const SUBJECTS: Record<string, (options: OnceOptions) => Subject> = {
  onceValue(options) {
    let next: () => Result;
    const get = onceValue(() => next(), options);
    const call: Subject["call"] = (_, init) => ((next = init), get());
    return { keys: 1, call, drop: get.reset, set: get.set, finished: () => listed(get.peek()) };
  },
  Once(options) {
    const { do: run, reset, set, force, peek } = new Once<Result>(options);
    return { keys: 1, call: (_, init) => run(init), drop: reset, set, force, finished: () => listed(peek()) };
  },
  OnceMap(options) {
    const map = new OnceMap<number, Result>(undefined, options);
    return { keys: 3, call: map.do, drop: map.delete, clear: map.clear, size: () => map.size, finished: map.values };
  },
};

const step = fc.record({
  action: fc.constantFrom("call", "call", "call", "wait", "wait", "drop", "set", "force", "clear"),
  key: fc.nat(2),
  isAsync: fc.boolean(),
  fails: fc.boolean(),
});

/** The model: each key has at most one current run, and a caller gets that run's outcome. */
interface ModelRun {
  id: number;
  fails: boolean;
  isOver: boolean;
}

async function outcomeOf(call: () => Result): Promise<string> {
  try {
    return `value ${String(await call())}`;
  } catch (error) {
    return `failure ${(error as Error).message}`;
  }
}

it.each(Object.entries(SUBJECTS))("%s follows the model under any interleaving", async (_, create) => {
  const onErrors = fc.constantFrom<OnceOptions["onError"]>("retry", "remember", undefined);
  const steps = fc.array(step, { maxLength: 30, size: "max" });
  const property = fc.asyncProperty(fc.scheduler(), onErrors, steps, async (scheduler, onError, script) => {
    const subject = create({ onError });
    const model = new Map<number, ModelRun>();
    const seen: Promise<string>[] = [];
    const expected = { outcomes: [] as string[], started: [] as number[] };
    const started: number[] = [];

    for (const [id, { action, isAsync, fails, ...rest }] of script.entries()) {
      const key = rest.key % subject.keys;
      const run: ModelRun = { id, fails, isOver: false };
      const end = (): number => {
        run.isOver = true;
        if (fails && onError !== "remember" && model.get(key) === run) model.delete(key);
        if (fails) throw new Error(String(id));
        return id;
      };
      const init = (): Result => (started.push(id), isAsync ? scheduler.schedule(Promise.resolve()).then(end) : end());
      const force = action === "force" ? subject.force?.bind(subject) : undefined;

      if (action === "call" || force) {
        const shared = (force ? undefined : model.get(key)) ?? run;
        if (shared === run) expected.started.push(id);
        model.set(key, shared);
        expected.outcomes.push(`${shared.fails ? "failure" : "value"} ${String(shared.id)}`);
        seen.push(outcomeOf(() => (force ? force(init) : subject.call(key, init))));
      } else if (action === "drop") {
        model.delete(key);
        subject.drop(key);
      } else if (action === "set" && subject.set) {
        model.set(key, { id, fails: false, isOver: true });
        subject.set(id);
      } else if (action === "clear" && subject.clear) {
        model.clear();
        subject.clear();
      } else if (scheduler.count() > 0) {
        await scheduler.waitNext(1);
        await new Promise(setImmediate);
      }

      const finished = [...model.values()].filter((each) => each.isOver && !each.fails);
      expect(subject.finished()).toEqual(finished.map((each) => each.id));
      if (subject.size) expect(subject.size()).toBe(model.size);
    }

    const outcomes = await scheduler.waitFor(Promise.all(seen));
    expect({ outcomes, started }).toEqual(expected);
  });
  await fc.assert(property, { seed: 1, numRuns: 300 });
});
