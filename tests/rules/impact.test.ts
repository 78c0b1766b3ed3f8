import { Linter } from "eslint";
import { describe, expect, test } from "vitest";
import plugin from "../../rules/index.js";
import { lint } from "./lint.js";

const getter = (value: string, slot = "x", rest = "") =>
  `let ${slot}; export async function get(a) { if (!${slot.split(":")[0]}) ${slot.split(":")[0]} = ${value}; return ${slot.split(":")[0]}; } ${rest}`;

const impactsIn = (code: string, preset: "strict" | "recommended" = "strict") =>
  lint(code, { preset }).flatMap(({ message }) => /Impact: (\w+)/.exec(message)?.[1] ?? []);

describe.each(
  Object.entries({
    effect: {
      "a connection": getter("await connect()"),
      "a saved record": getter("(await findRoot()) ?? (await repo.save({}))"),
      "a POST": getter('await fetch(url, { method: "POST" })'),
      "an INSERT": getter('await db.query("INSERT INTO t VALUES (1)")'),
      "an object made by new": getter("new Parser(await readFile(a))"),
      "a random id": getter("await readId().then(() => ++last)", "x", "let last = 0;"),
      "a value that is closed elsewhere": getter("await fetchThing()", "x", "export function stop() { x?.close(); }"),
      "entries that are closed together": `const t = new Map(); export async function get(k) { if (!t.has(k)) t.set(k, await fetchThing(k)); }
      export function stop() { for (const each of t.values()) each.dispose(); }`,
      "a list that callers add to": getter("await fetchRows()", "x", "export function add(row) { x.push(row); }"),
      "an effect in a helper that is named for reading": getter(
        "await readAll()",
        "x",
        "async function readAll() { bus.on('change', f); return fetchRows(); }",
      ),
      "a record that is found or made": getter("await users.findOrCreate(a)", "user"),
      "data that other code changes deep inside": getter(
        "await fetchData()",
        "x",
        "const rows = () => x.rows; export function put(id, row) { rows()[id] = row; }",
      ),
      "a flag for a listener":
        "let ready = false; export async function init() { if (ready) return; await bus.subscribe(f); ready = true; }",
    },
    unknown: {
      "a wait in which nothing is seen to be read": getter("await Promise.resolve(a)", "x: number | undefined"),
      "an opaque call": getter("await frobnicate()"),
      "an action that answers with data": getter("await sendInvite(a)", "x: string | undefined"),
      "an action for no result, beside a read": getter(
        "await gather()",
        "x",
        "async function gather() { await tidyUp(); return fetchData(); }",
      ),
      "a load of something unseen": getter("await loadThing()"),
      "a token, which is issued rather than read": getter("await fetchToken()", "x: string | undefined"),
      "a read of a live object": getter("await getClient()"),
      "a value whose methods are called": getter("await fetchThing()", "x", "export const run = () => x.predict();"),
      "a type with methods": getter("await fetchThing()", "x: { run(): void } | undefined"),
      "a query that is not in sight": getter("await db.query(a)"),
      "a read for no result":
        "let loaded = false; export async function init() { if (loaded) return; await loadStyles(); loaded = true; }",
      "a caller that goes on early":
        "let loaded = false, data; export async function init() { if (loaded) return; loaded = true; data = await fetchData(); }",
    },
    repeat: {
      "a GET": getter("await (await fetch(url)).json()"),
      "a SELECT": getter('await db.query("SELECT 1")'),
      "a file": getter('JSON.parse(await readFile(path.join(dir, "a"), "utf8"))'),
      "a load of a plain type": getter("await loadThing()", "x: Row[] | undefined", "interface Row { id: number }"),
      "a load of something named as data": getter("await loadSettings()"),
      "a helper that counts its reads": getter(
        "await rates()",
        "x",
        "let reads = 0; async function rates() { reads++; log.debug('read'); return api.get('/rates'); }",
      ),
      "an opaque call that answers with a plain type": getter("await frobnicate()", "x: number | undefined"),
      "a slot that takes constants elsewhere": getter("await probe()", "x", "export function assume() { x = true; }"),
      "a helper named for fetching, with nothing lasting in it": getter(
        "await fetchAll()",
        "x",
        "async function fetchAll() { await throttle(); return api.frobnicate(); }",
      ),
      "a client that the helper makes only once": getter(
        "await client().fetchRows()",
        "x",
        "let made; function client() { if (!made) made = connect(); return made; }",
      ),
      "a read under a lock": getter(
        "await rows()",
        "x",
        "async function rows() { const free = await mutex.acquire(); return fetchRows(); }",
      ),
      "a process's output": getter(
        "await output()",
        "x: string | undefined",
        `async function output() { let out = ""; const child = which("node");
        child.stdout.on("data", (chunk) => (out += chunk)); await new Promise((done) => child.on("exit", done)); return out; }`,
      ),
      "a flag beside the data":
        "let loaded = false, data; export async function init() { if (loaded) return; data = await fetchData(); loaded = true; }",
    },
  }),
)("%s", (impact, examples) => {
  test.each(Object.entries(examples))("%s", (_, code) => {
    expect(impactsIn(code)).toEqual([impact]);
    expect(impactsIn(code, "recommended")).toEqual(impact === "repeat" ? [] : [impact]);
  });
});

test("a message names the evidence", () => {
  expect(lint(getter("await connect()"))[0].message).toMatch(/ Impact: effect \(see `connect\(\)` on line 1\)\.$/);
});

const RULE = "lazy-init/no-check-then-create";
const { recommended, strict } = plugin.configs;

test.each([
  ["the rule by itself", [{ plugins: recommended.plugins, rules: { [RULE]: "error" } }], 1],
  ["another level over recommended", [recommended, { rules: { [RULE]: "warn" } }], 0],
  ["the option over recommended", [recommended, { rules: { [RULE]: ["error", { ignoreRepeats: false }] } }], 1],
  ["strict over recommended", [recommended, strict], 1],
])("a repeat under %s", (_, configs, count) => {
  expect(new Linter().verify(getter("await fetchRows()"), configs)).toHaveLength(count);
});

test.each([
  ["fetchRows()", "repeat", 0],
  ["connect()", "effect", 1],
])("a run of %s that evicts its successor has the impact %s", (work, impact, shown) => {
  const code = `let p; export function get() { return (p ??= ${work}.finally(() => { p = undefined; })); }
    export function reset() { p = undefined; }`;
  expect(impactsIn(code)).toEqual([impact]);
  expect(impactsIn(code, "recommended")).toHaveLength(shown);
});
