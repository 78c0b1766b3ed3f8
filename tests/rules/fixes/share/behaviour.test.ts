// Runs generated programs before and after their fix. SHAPES=3000 tries more of them.
import fc from "fast-check";
import { expect, test } from "vitest";
import { fixText } from "../../../../codemods/engine/fix.js";
import { moduleOf, RUNTIME, typeErrorsOf } from "../execute.js";
import { isFlag, isKeyed, programOf, shapes, WORLD_TYPES, type Shape } from "./programs.js";
import { World, type Api, type Outcome } from "./world.js";

const seed = 20261221;

function fix(code: string, shape: Shape, allowUnsafe: boolean) {
  const filename = shape.types === "none" ? "pool.mjs" : "pool.ts";
  return fixText(code, {
    filename,
    allowUnsafe,
    runtime: shape.hasRuntime ? { specifier: RUNTIME, hasSingleFlight: true } : undefined,
  });
}

const samples = fc.sample(shapes, { seed, numRuns: Number(process.env.SHAPES ?? 300) }).map((shape) => {
  const before = programOf(shape);
  const { text: after, fixed, remaining } = fix(before, shape, true);
  const safe = fix(before, shape, false);
  const caveat = safe.remaining.map((each) => (each.kind === "unsafe" ? each.caveat : "")).join(" ");
  return { shape, before, after, fixed, remaining, caveat, isSafe: safe.text === after };
});
const rewritten = samples.filter(({ before, after }) => before !== after);

const outcomes = fc.array(fc.constantFrom<Outcome>("succeeds", "rejects", "throws"), { maxLength: 4 });
const steps = fc.array(fc.constantFrom("a", "a", "b", "reset"), { minLength: 2, maxLength: 6 });

/** What a caller sees at the moment its call ends. */
async function call(api: Api, key: string) {
  try {
    return { ...(await api.get(key)) };
  } catch (error) {
    return String(error);
  }
}

async function forEach(
  programs: typeof samples,
  property: (sample: (typeof samples)[number]) => fc.IAsyncProperty<never>,
) {
  for (const sample of programs) {
    const { failed, errorInstance } = await fc.check(property(sample), { seed, numRuns: 25 });
    expect(failed, `${String(errorInstance)}\n${sample.before}\n${sample.after}`).toBe(false);
  }
}

test("every spelling is rewritten once, or left for want of a runtime or a type", () => {
  for (const { before, fixed, remaining, caveat } of samples) {
    // Without a runtime, a run that still stores its result after a reset is reported as that.
    const left = remaining.filter(({ rule }) => rule !== "no-racy-reset" || !caveat.includes("still stores"));
    expect(fixed + left.length, before).toBe(1);
    for (const each of left)
      expect(each, before).toMatchObject({
        reason: expect.stringMatching(/needs-runtime|unknown-type|cannot-be-emptied/),
      });
  }
});

test("the samples have safe and unsafe rewrites from both printers and the once wrappers", () => {
  const kinds = rewritten.map(
    ({ after, isSafe }) => `${/\.share\(|pending|once/m.exec(after)?.[0] ?? ""} ${String(isSafe)}`,
  );
  const wanted = [".share( true", ".share( false", "pending true", "pending false", "once true"];
  expect(wanted.filter((kind) => !kinds.includes(kind))).toEqual([]);
});

test("a rewrite keeps comments and layout, and a second run changes nothing", () => {
  for (const { shape, before, after } of rewritten) {
    expect(fix(after, shape, true).text).toBe(after);
    for (const comment of before.match(/\/\/ [\w ]+/g) ?? []) expect(after).toContain(comment);
    const foreign = { plain: /\t|\r/, crlf: /[^\r]\n/, tabs: /^\t* +(?! *lines)/m, bare: /;$/m }[shape.layout];
    expect(after).not.toMatch(foreign);
    expect(after).not.toMatch(/[ \t]\r?$/m);
  }
});

test("a rewrite compiles under strict if its input did", () => {
  const typed = rewritten.filter(({ shape }) => shape.types !== "none");
  const modules = typed.flatMap(({ before, after }, index) => [
    [`before${index}.ts`, before],
    [`after${index}.ts`, after],
  ]);
  const errors = typeErrorsOf({ "world.d.ts": WORLD_TYPES, ...Object.fromEntries(modules) });
  const compiling = typed
    .map((sample, index) => ({ ...sample, index }))
    .filter(({ index }) => errors[`before${index}.ts`]?.length === 0);
  expect(compiling).toHaveLength(typed.length);
  for (const { after, index } of compiling) expect(errors[`after${index}.ts`], after).toEqual([]);
});

test("after a safe fix a lone caller sees what it saw before, failures and resets included", async () => {
  await forEach(
    rewritten.filter(({ isSafe }) => isSafe),
    ({ before, after }) => {
      const programs = [moduleOf(before), moduleOf(after)];
      return fc.asyncProperty(outcomes, steps, async (plan, script) => {
        const traces = [];
        for (const program of programs) {
          const world = new World(() => Promise.resolve(), [...plan]);
          const api = world.load(program);
          const seen = [];
          for (const step of script) seen.push(step === "reset" ? api.reset() : await call(api, step));
          traces.push({ seen, events: world.events });
        }
        expect(traces[1]).toEqual(traces[0]);
      }) as never;
    },
  );
});

/** Starts the steps in an order, and at moments, that the scheduler picks. A hang ends in the test's timeout. */
async function overlap(
  program: ReturnType<typeof moduleOf>,
  scheduler: fc.Scheduler,
  plan: Outcome[],
  script: string[],
) {
  const world = new World(() => scheduler.schedule(Promise.resolve()), [...plan]);
  const api = world.load(program);
  let runsBeforeReset = 0;
  // Every other caller retries at once, as one with a `catch` does.
  const ask = (key: string, index: number) =>
    call(api, key).then((seen) => (typeof seen === "string" && index % 2 === 0 ? call(api, key) : seen));
  const start = (step: string, index: number) =>
    step === "reset" ? void (api.reset(), (runsBeforeReset = world.runs.length)) : ask(step, index);
  const seen = await scheduler.waitFor(
    Promise.all(script.map((step, index) => scheduler.schedule(Promise.resolve()).then(() => start(step, index)))),
  );
  world.recover();
  const last = await scheduler.waitFor(call(api, "a"));
  return { world, seen, last, runsBeforeReset };
}

test("overlapping callers share one run, get only finished values, and retry after a failure", async () => {
  await forEach(rewritten, ({ shape, after }) => {
    const program = moduleOf(after);
    return fc.asyncProperty(fc.scheduler(), outcomes, steps, async (scheduler, plan, script) => {
      const calls = script.filter((step) => step !== "reset");
      const { world, seen, last } = await overlap(program, scheduler, plan, calls);
      expect(world.hasOverlapped).toBe(false);
      const values = [...seen, last].filter((each) => typeof each === "object");
      expect(values.every(({ isReady }) => isReady)).toBe(true);
      expect(new Set(values.map(({ serial }) => serial)).size).toBe(new Set(values.map(({ key }) => key)).size);
      // Each caller gets the value of its own owner or key.
      if (isKeyed(shape))
        for (const [index, each] of seen.entries()) if (typeof each === "object") expect(each.key).toBe(calls[index]);
      expect(last).toMatchObject({ key: isKeyed(shape) ? "a" : "", isReady: true });
    }) as never;
  });
});

test("a run from before a reset does not come back", async () => {
  // A flag says nothing of which run's side effects came last.
  const tellsRuns = ({ shape, caveat }: (typeof samples)[number]) =>
    shape.hasReset && !isFlag(shape) && !caveat.includes("still stores");
  await forEach(rewritten.filter(tellsRuns), ({ after }) => {
    const program = moduleOf(after);
    return fc.asyncProperty(fc.scheduler(), outcomes, steps, async (scheduler, plan, script) => {
      const { last, runsBeforeReset } = await overlap(program, scheduler, plan, script);
      expect(typeof last === "object" && last.isReady && last.serial > runsBeforeReset).toBe(true);
    }) as never;
  });
});

const ticks = async (count: number) => {
  for (let left = count; left > 0; left--) await null;
};

test("callers that arrive at any microtask and retry never have two runs under way", async () => {
  const delays = fc.array(fc.nat(12), { minLength: 4, maxLength: 4 });
  await forEach(rewritten, ({ after }) => {
    const program = moduleOf(after);
    return fc.asyncProperty(delays, fc.nat(4), async (arrivals, length) => {
      const world = new World(() => ticks(world.runs.length === 1 ? length : 30), ["rejects"]);
      const api = world.load(program);
      const ask = () => api.get("a").catch(() => api.get("a"));
      await Promise.allSettled(arrivals.map((delay) => ticks(delay).then(ask)));
      expect([world.hasOverlapped, world.runs.length]).toEqual([false, 2]);
    }) as never;
  });
});

test("a run that may wait for its own getter is never rewritten as safe, and would hang if it were", async () => {
  const ends = (code: string) => {
    const world = new World(() => Promise.resolve(), []);
    const api = world.load(moduleOf(code));
    world.callsBack = true;
    return Promise.race([call(api, "a").then(() => true), ticks(500).then(() => false)]);
  };
  const hooked = rewritten.filter(({ shape }) => shape.hasHook);
  expect(hooked.filter(({ isSafe }) => isSafe).map(({ after }) => after)).toEqual([]);
  for (const { before, after } of hooked.filter(({ shape }) => shape.run === "await"))
    expect([await ends(before), await ends(after)], after).toEqual([true, false]);
});

test("the originals do race, so the properties above can fail", async () => {
  const racy = rewritten.find(({ shape }) => shape.run === "await");
  const world = new World(() => Promise.resolve(), []);
  const api = world.load(moduleOf(racy?.before ?? ""));
  await Promise.all([api.get("a"), api.get("a")]);
  expect(world.hasOverlapped).toBe(true);
});
