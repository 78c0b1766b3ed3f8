import { describeRule } from "./lint.js";

const init = (body: string, state = "let ready = false;") => `${state} export async function init() { ${body} }`;
const status = (body: string) => init(body, 'let state = "idle";');

describeRule("no-racy-has-run", {
  reported: {
    lateFlag: {
      "a set of things that have been created": `export class A { known = new Set(); async put(bucket, row) {
      if (/*!*/!this.known.has(bucket)) { await createBucket(bucket); this.known.add(bucket); } return write(bucket, row); } }`,
      "a flag of any name set in a chain":
        "let ok; export function f() { if (/*!*/ok) return Promise.resolve(); return g().finally(() => { ok = true; }); }",
      "a flag of any name after a check that throws":
        "let ok; export async function f() { if (/*!*/!ok) { if (!(await g())) throw new Error(); ok = true; } }",
      "a flag set after the work": init("if (/*!*/ready) return; await migrate(); ready = true;"),
      "a flag of any name set after the work":
        "let ok; export async function f() { if (/*!*/!ok) { await g(); ok = true; } }",
      "an inverted flag": init("if (/*!*/needsInit) { await migrate(); needsInit = false; }", "let needsInit = true;"),
      "a flag set in .then":
        "let ready; export function init() { if (/*!*/!ready) return migrate().then(() => { ready = true; }); }",
      "a status set after the work": status('if (/*!*/state === "ready") return; await migrate(); state = "ready";'),
      "a status in a switch": status(
        'switch (state) { case /*!*/"ready": return; default: await migrate(); state = "ready"; }',
      ),
      "a set of initialised keys":
        "const initialised = new Set(); export async function f(k) { if (/*!*/initialised.has(k)) return; await g(k); initialised.add(k); }",
    },
    earlyFlag: {
      "a flag set before the work": init("if (/*!*/ready) return; ready = true; await migrate();"),
      "a flag before a returned promise": init("if (/*!*/ready) return; ready = true; return migrate().then(seed);"),
      "a flag before a returned set-up": init("if (/*!*/ready) return; ready = true; return i18n.init();"),
      "a flag that a failure lowers": init(
        "if (/*!*/ready) return; ready = true; try { await go(); } catch (e) { ready = false; throw e; }",
      ),
      "a status set before the work": status(
        'if (/*!*/state !== "idle") return; state = "busy"; await go(); state = "ok";',
      ),
    },
    busyFlag: {
      "a busy flag beside a done flag": init(
        "if (ready) return; if (/*!*/busy) return; busy = true; try { await go(); ready = true; } finally { busy = false; }",
        "let ready = false, busy = false;",
      ),
    },
    unfinishedFlag: {
      "a flag before a step that can throw":
        "let done, config; export function get() { if (/*!*/!done) { done = true; config = parse(); } return config; }",
    },
    polling: {
      "a loop that polls": `let ready = false; export async function start() { await go(); ready = true; }
      export async function wait() { while (/*!*/!ready) await sleep(10); }`,
      "a loop that polls a busy flag": init(
        "if (starting) { while (/*!*/starting) await sleep(5); return; } starting = true; await go(); starting = false;",
        "let starting = false;",
      ),
      "an interval that polls": `let ready; export async function start() { await go(); ready = true; }
      export const wait = () => new Promise((resolve) => { const t = setInterval(() => { if (/*!*/ready) { clearInterval(t); resolve(); } }, 5); });`,
    },
    staleAnswer: {
      "a stale hasRun()":
        "const s = step(); export async function f() { if (/*!*/!s.hasRun()) { await g(); s.markRun(); } }",
    },
    splitUpdate: {
      "Atomics.load then store":
        "export function f(a) { if (/*!*/Atomics.load(a, 0) !== 0) return; g(); Atomics.store(a, 0, 1); }",
    },
    blindPolling: {
      "a poll that returns whatever the outcome": `let loading; export async function load() {
      if (loading) { while (/*!*/loading) await sleep(5); return; }
      loading = true; try { await go(); } finally { loading = false; } }`,
    },
  },
  silent: {
    "a switch between start and stop": `export class A { running = false; async start() { if (this.running) return; this.running = true; await this.queue.start(); } stop() { this.running = false; } }`,
    "a switch that hands out the run": `let state = "idle", run; export async function start() { switch (state) { case "up": return; case "starting": return run;
      case "idle": state = "starting"; run = boot().then(() => { state = "up"; }, (error) => { state = "idle"; throw error; }); return run; } }`,
    "synchronous work": init("if (ready) return; migrate(); ready = true;"),
    "a busy flag that means to skip": init(
      "if (busy) return; busy = true; try { await go(); } finally { busy = false; }",
      "let busy;",
    ),
    "a caller that is told of the skip": init("if (ready) return false; ready = true; await go(); return true;"),
    "a guard that throws": init("if (ready) throw new Error('twice'); ready = true; await go();"),
    "a flag for a loop": init("if (started) return; started = true; while (started) await poll();", "let started;"),
    "a toggle":
      "let playing; export async function toggle() { if (!playing) { await start(); playing = true; } else { playing = false; } }",
    paging:
      "let busy, done; export async function loadMore() { if (busy || done) return; busy = true; const p = await next(); if (!p) done = true; busy = false; }",
    "a status that later callers wait on": status(
      'if (state === "open") return; if (state === "opening") return once(bus, "open"); state = "opening"; await go(); state = "open";',
    ),
    "a visited set":
      "const seen = new Set(); export async function walk(p) { if (seen.has(p)) return; seen.add(p); await read(p); }",
    teardown: "let closed; export async function close() { if (closed) return; closed = true; await flush(); }",
    "a warning given once":
      "let warned; export async function f() { if (!warned) { warned = true; warn(); } await g(); }",
    "a stored promise that every caller awaits": init(
      "if (!ready) { ready = true; run = go().catch(report); } await run;",
      "let ready, run;",
    ),
    "a poll with a deadline": `let ready; export async function start() { await go(); ready = true; }
      export async function wait(end) { while (!ready && Date.now() < end) await sleep(10); }`,
    "a poll of a flag that a finally lowers": `let loading; export async function start() { loading = true; try { await go(); } finally { loading = false; } }
      export async function wait() { while (loading) await sleep(10); }`,
    compareExchange:
      "export function f(a) { if (Atomics.compareExchange(a, 0, 0, 1) === 0) { g(); Atomics.store(a, 0, 2); } }",
  },
});
