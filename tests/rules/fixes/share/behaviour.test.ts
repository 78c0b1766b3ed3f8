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
  return { shape, before, after, fixed, remaining, isSafe: fix(before, shape, false).text === after };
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

test("every spelling gets one report, and nearly all are rewritten", () => {
  for (const { before, fixed, remaining } of samples) expect(fixed + remaining.length, before).toBe(1);
  if (!process.env.SHAPES) expect(rewritten).toHaveLength(287);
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
  const start = (step: string) =>
    step === "reset" ? void (api.reset(), (runsBeforeReset = world.runs.length)) : call(api, step);
  const seen = await scheduler.waitFor(
    Promise.all(script.map((step) => scheduler.schedule(Promise.resolve(step)).then(start))),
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
      expect(last).toMatchObject({ key: isKeyed(shape) ? "a" : "", isReady: true });
    }) as never;
  });
});

test("a run from before a reset does not come back", async () => {
  // A flag says nothing of which run's side effects came last.
  const tellsRuns = ({ shape }: (typeof samples)[number]) => shape.hasReset && !isFlag(shape);
  await forEach(rewritten.filter(tellsRuns), ({ after }) => {
    const program = moduleOf(after);
    return fc.asyncProperty(fc.scheduler(), outcomes, steps, async (scheduler, plan, script) => {
      const { last, runsBeforeReset } = await overlap(program, scheduler, plan, script);
      expect(typeof last === "object" && last.isReady && last.serial > runsBeforeReset).toBe(true);
    }) as never;
  });
});

test("the originals do race, so the properties above can fail", async () => {
  const racy = rewritten.find(({ shape }) => shape.run === "await");
  const world = new World(() => Promise.resolve(), []);
  const api = world.load(moduleOf(racy?.before ?? ""));
  await Promise.all([api.get("a"), api.get("a")]);
  expect(world.hasOverlapped).toBe(true);
});
