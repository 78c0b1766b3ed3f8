import { describe, expect, test } from "vitest";
import { autofix, describeRule, lint } from "../../lint.js";

const method = (body: string, rest = "") => `export class A { async get(key) { ${body} } ${rest} }`;
const RENEW = "this.token = await login(); this.until = Date.now() + 60_000;";
const expiring = (test: string) => method(`if (/*!*/${test}) { ${RENEW} } return this.token;`);

describeRule("no-check-then-create", {
  reported: {
    lateValue: {
      "a deadline": expiring("Date.now() > this.until"),
      "a deadline with a margin": expiring("this.until - 5000 <= new Date().getTime()"),
      "the time left": expiring("this.until - Date.now() < 5000"),
      "a time in the value, in seconds": expiring("this.token.exp < Math.floor(Date.now() / 1000)"),
      "a date in the value": expiring("new Date(this.token.expiresAt) < new Date()"),
      "a date library": expiring("dayjs().isAfter(this.token.expiresAt)"),
      "the value's own predicate": expiring("this.token.isExpired()"),
      "an imported predicate": expiring("isTokenExpired(this.token)"),
      "the age of the last run": `let rows, at = 0; export async function get() { const now = Date.now(), age = now - at;
        if (/*!*/age < TTL) return rows; rows = await scan(); at = now; return rows; }`,
      "a refresh that spends the old token": method(
        "if (/*!*/!this.token || this.token.exp < Date.now()) this.token = await refresh(this.token.refresh);",
      ),
      "a refresh in a helper": method(
        "if (/*!*/!this.stale()) return; await this.renew();",
        `stale() { if (!this.until) return true; return Date.now() > this.until; } async renew() { ${RENEW} }`,
      ),
      "a predicate with an argument": `const isOld = (entry) => Date.now() - entry.at > 1000; const all = new Map();
        export async function get(k) { if (/*!*/isOld(all.get(k))) all.set(k, { at: Date.now(), db: await open(k) }); }`,
      "a deadline that is destructured": method(
        "const { expiresAt } = this.pass; if (/*!*/expiresAt > Date.now()) return; this.pass = await refresh(this.pass);",
      ),
      "an object with no keys":
        "let all = {}; export async function get() { if (/*!*/Object.keys(all).length === 0) all = await load(); }",
      "a connection that answers a ping": method(
        "if (/*!*/this.db) { try { await this.db.ping(); return this.db; } catch { this.db = null; } } this.db = await connect();",
      ),
      "a write six calls away": method(
        "if (/*!*/!this.db) await this.a0();",
        `${[0, 1, 2, 3, 4].map((n) => `async a${n}() { await this.a${n + 1}(); }`).join(" ")} async a5() { this.db = await connect(); }`,
      ),
      "a closed connection": method("if (/*!*/this.link.closed) this.link = await connect(); return this.link;"),
      "a connection that is not live": method(
        "if (/*!*/this.link.isAlive()) return this.link; this.link = await connect();",
      ),
      "a socket's state": method("if (/*!*/this.link?.readyState !== WebSocket.OPEN) this.link = await connect();"),
      "a tag": `let state = { kind: "idle" }; export async function get() { if (/*!*/state.kind === "ready") return state.db;
        state = { kind: "ready", db: await connect() }; return state.db; }`,
      "the first tag": `let state = { kind: "cold" }; export async function get() { if (/*!*/state.kind === "cold") state = { kind: "warm", db: await connect() }; }`,
      "a boolean tag": method(
        "if (/*!*/this.box.computed) return this.box.value; this.box = { computed: true, value: await this.make() };",
        "box = { computed: false };",
      ),
      "the key of the last run": method(
        "if (/*!*/this.key === key) return this.db; this.db = await open(key); this.key = key; return this.db;",
      ),
      "a test one step before the write": `let db; export const get = () => ready.then(() => { if (/*!*/db) return db; return connect(); }).then((made) => (db = made));`,
      "a test one step after the read": `import { store } from "./x"; export const get = (k) => store.get(k).then((hit) => { if (/*!*/hit) return hit;
        return open(k).then((made) => store.set(k, made)); });`,
      "a test in a handler":
        "let db; bus.on('row', async (row) => { if (/*!*/!db) db = await connect(); db.put(row); });",
      "a callback that a helper keeps for an event": `let lib; function inject(then) { tag.addEventListener("load", then); }
        export function use(show) { if (/*!*/lib) show(lib); else inject(() => { lib = wrap(); show(lib); }); }`,
      "a success option":
        "let id; export function login() { if (/*!*/id) return; request({ url, success(reply) { id = reply.id; } }); }",
      "a request as an observable": `export class A { get() { if (/*!*/this.user) return of(this.user);
        return this.http.post(url).pipe(tap((user) => (this.user = user))); } }`,
    },
    stillConnecting: {
      "a socket":
        "let ws; export function open() { if (/*!*/ws?.readyState === WebSocket.OPEN) return ws; ws = new WebSocket(url); return ws; }",
      "a flag of the value":
        "let link; export function open() { if (/*!*/link && link.connected) return link; link = io(url); return link; }",
    },
  },
  silent: {
    "a throttle": method("if (Date.now() - this.last < 100) return; this.last = Date.now(); await send(key);"),
    "a limit that is no time": method("if (this.count > 5) this.count = await recount();"),
    "a property that says nothing of liveness": method("if (this.page.hasNext) this.page = await this.page.next();"),
    "a renewal that is shared": method(
      "if (Date.now() > this.until) await (this.p ??= this.#renew().finally(() => { this.p = undefined; })); return this.token;",
      `async #renew() { ${RENEW} }`,
    ),
    "a tag for the run under way": `let state = { kind: "idle" }; export async function get() { if (state.kind === "ready") return state.db;
      if (state.kind === "busy") return state.run; const run = connect(); state = { kind: "busy", run };
      try { state = { kind: "ready", db: await run }; } catch (error) { state = { kind: "idle" }; throw error; } }`,
    "a socket that is kept while it connects": `let ws; export function open() {
      if (ws?.readyState === WebSocket.OPEN || ws?.readyState === WebSocket.CONNECTING) return; ws = new WebSocket(url); }`,
    "a socket that is replaced only when closed":
      "let ws; export function open() { if (!ws || ws.closed) ws = new Socket(url); return ws; }",
    "a setting that is applied when it changes": method(
      "if (this.theme === key) return; await apply(key); this.theme = key;",
    ),
    "a helper whose wait the caller turns off": method(
      "if (!this.ready) this.start({ replay: false });",
      "async start({ replay }) { if (replay) await catchUp(); this.ready = true; }",
    ),
    "a stream of values":
      "export class A { watch() { if (!this.user) this.user$.subscribe((user) => (this.user = user)); } }",
  },
});

describeRule("no-racy-has-run", {
  reported: {
    earlyFlag: {
      "a flag that asks for the work": method(
        "if (/*!*/this.needsLoad) { this.needsLoad = false; await pull(); }",
        "needsLoad = false; drop() { this.needsLoad = true; }",
      ),
    },
  },
  silent: {},
});

const loader = (found: string) => `export const load = (src) => new Promise((resolve) => { ${found}
  const tag = document.createElement("script"); tag.src = src; tag.onload = resolve; document.head.append(tag); });`;

describeRule("no-early-publish", {
  reported: {
    earlyValue: {
      "a key that is stored before its value": method(
        "if (/*!*/this.key === key) return this.db; this.key = key; this.db = await open(key); return this.db;",
      ),
      "a helper that stores and then starts": method(
        "if (/*!*/!this.db) await this.open(); return this.db.query();",
        "async open() { this.db = new Db(); await this.db.connect(); }",
      ),
      "a shared run that stores and then starts": method(
        "if (/*!*/this.db) return this.db; return (this.p ??= this.open().finally(() => { this.p = undefined; }));",
        "async open() { const url = await find(); this.db = new Db(url); await this.db.connect(); return this.db; }",
      ),
      "a part of the value that is handed out":
        "let client; export async function db() { if (/*!*/client) return client.db(); client = new Client(); await client.connect(); return client.db(); }",
      "a second slot that a caller uses": `let link, channel; async function ready() { if (/*!*/!link) { link = dial(); channel = await join(); } }
        export async function send(text) { await ready(); channel.push(text); }`,
      "a step that only the first caller waits for": `let db; export function get() { if (/*!*/db) return Promise.resolve(db);
        const made = new Db(); const ready = migrate(made).then(() => made); db = made; return ready; }`,
    },
    loadingScript: {
      "an element that a query finds": loader("if (/*!*/document.getElementById(src)) return resolve();"),
      "an element that a loop finds": loader(
        "for (const each of document.scripts) if (/*!*/each.src === src) return resolve();",
      ),
    },
  },
  silent: {
    "a loader that listens to the element it finds": loader(
      "const old = document.getElementById(src); if (old) return old.addEventListener('load', resolve);",
    ),
    "a loader that asks whether the element has loaded": loader(
      "if (document.getElementById(src)?.dataset.loaded) return resolve();",
    ),
  },
});

describe("the await that a message blames", () => {
  const blamed = (...lines: string[]) =>
    /`await` on line (\d+)/.exec(
      lint(`let db; export async function get() { if (db) return db;\n${lines.join("\n")} }`)[0].message,
    )?.[1];

  test("is the one for the value", () => expect(blamed("await audit();", "db = await connect();")).toBe("3"));
  test("is not an optional one", () =>
    expect(blamed("if (slow) await pause();", "await warm();", "db = new Db();")).toBe("3"));
  test("is the request, not its body", () =>
    expect(blamed("const reply = await post();", "db = await reply.json();")).toBe("2"));
  test("is an optional one if there is no other", () =>
    expect(blamed("if (slow) await pause();", "db = new Db();")).toBe("2"));
});

test("a race is found behind thousands of branches", () => {
  const branches = Array.from({ length: 3000 }, (_, index) => `if (key.is${index}) await step(${index});`).join("\n");
  const reports = lint(method(`if (this.db) return this.db; ${branches} this.db = await connect();`), {
    filename: "file.js",
  });
  expect(reports.map(({ messageId }) => messageId)).toEqual(["lateValue"]);
});

test.each([
  ["an expiry", expiring("Date.now() > this.until")],
  [
    "a store with other methods",
    "export async function get(k) { if (!localStorage.getItem(k)) localStorage.setItem(k, await open()); }",
  ],
  [
    "a store that is passed in",
    "export async function get(cache, k) { if (!cache.has(k)) cache.set(k, await open(k)); }",
  ],
  [
    "a merge",
    "const state = {}; export async function get() { if (!state.db) Object.assign(state, { db: await open() }); }",
  ],
])("%s gets no safe fix", (_, code) => {
  expect(lint(code)).toHaveLength(1);
  expect(autofix(code, { settings: { runtime: "./runtime.js" } })).toBe(code.replace("/*!*/", ""));
});
