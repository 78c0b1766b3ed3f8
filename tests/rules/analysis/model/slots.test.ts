import { describeRule } from "../../lint.js";

const getter = (body: string) =>
  `import { cache, getToken, saveToken } from "./x"; export async function get(key) { ${body} }`;
const component = (body: string) => `export function Panel({ id }) { const [map, setMap] = useState(null); ${body} }`;
const list = (body: string) => `const all = []; export async function get(id) { ${body} }`;

describeRule("no-check-then-create", {
  reported: {
    lateValue: {
      "getItem and setItem": getter(
        "const hit = localStorage.getItem(key); if (/*!*/hit) return hit; localStorage.setItem(key, await register());",
      ),
      "a parsed item": getter(
        "const hit = JSON.parse(sessionStorage.getItem('id')); if (/*!*/hit) return hit; sessionStorage.setItem('id', await register());",
      ),
      "contains and remember": getter("if (/*!*/!cache.contains(key)) cache.remember(key, await open(key));"),
      "get and put": getter("if (/*!*/!cache.get(key)) cache.put(key, await open(key));"),
      "a lifetime before the value": getter(
        "if (/*!*/!(await cache.get(key))) await cache.setex(key, 60, await open());",
      ),
      "a noun with a key": getter("if (/*!*/!cache.getClient(key)) cache.setClient(key, await open(key));"),
      "a noun with a lifetime": getter("if (/*!*/!cache.hasClient()) cache.storeClient(await open(), 60);"),
      "a pair of imported functions": getter(
        "const token = await getToken(); if (/*!*/token) return token; await saveToken(await login());",
      ),
      "a store that is passed in":
        "export async function get(cache, key) { if (/*!*/!cache.has(key)) cache.set(key, await open(key)); }",
      "a store in a context that is passed in":
        "export async function get({ store }, key) { if (/*!*/!store.get(key)) store.set(key, await open(key)); }",
      "a store that a call hands over":
        "export async function get(key) { const cache = await caches.open('a'); if (/*!*/!(await cache.match(key))) await cache.put(key, await open(key)); }",
      "asynchronous accessors of a parameter":
        "export async function get(vault) { const key = await vault.key(); if (/*!*/key) return; await vault.saveKey(await generate()); }",
      "a store's get and set": `export const useDb = create((set, get) => ({ db: null,
        async open() { if (/*!*/get().db) return; const db = await connect(); set({ db }); } }));`,
      "getState and setState": `import { app } from "./x"; export async function open() { const { db } = app.getState();
        if (/*!*/db) return db; app.setState({ db: await connect() }); }`,
      "a signal in a field":
        "export class A { db = signal(null); async open() { if (/*!*/!this.db()) this.db.set(await connect()); } }",
      "a signal and its setter":
        "const [db, setDb] = createSignal(); export async function open() { if (/*!*/!db()) setDb(await connect()); }",
      "an atom": "const db = atom(null); export async function open() { if (/*!*/!db.get()) db.set(await connect()); }",
      "a subject":
        "const db = new BehaviorSubject(null); export async function open() { if (/*!*/!db.getValue()) db.next(await connect()); }",
      "a ref of Vue":
        "const db = ref(null); export async function open() { if (/*!*/!db.value) db.value = await connect(); }",
      "Object.assign":
        "const state = {}; export async function open() { if (/*!*/!state.db) Object.assign(state, { db: await connect() }); }",
      "a list and find": list(
        "const hit = all.find((each) => each.id === id); if (/*!*/hit) return hit; all.push(await open(id));",
      ),
      "a list and findIndex": list("if (/*!*/all.findIndex((each) => each.id === id) < 0) all.push(await open(id));"),
      "a list and a loop": list(
        "for (const each of all) if (/*!*/each.id === id) return each; all.push(await open(id));",
      ),
      "a list that is loaded whole": list("if (/*!*/all.length === 0) all.push(...(await load())); return all;"),
      "a field behind a reader with several results": `export class A { #read() { if (this.off) return null; return this.db; }
        async get() { const db = this.#read(); if (/*!*/db) return db; return (this.db = await connect()); } }`,
      "an entry behind a reader and a writer": `const all = new Map(); const read = (k) => all.get(k); function write(k, v) { all.set(k, v); }
        export async function get(id) { const hit = read(id); if (/*!*/hit) return hit; write(id, await open(id)); }`,
      "a copy that an option can skip":
        "let db; export async function get(anew) { const hit = anew ? undefined : db; if (/*!*/hit) return hit; db = await connect(); }",
      "a property and its setter": `import { auth } from "./x"; export async function get() { const { token, setToken } = auth.getState();
        if (/*!*/token) return token; setToken(await login()); }`,
      "the state that a getter is handed":
        "export async function ensureDb(state) { if (/*!*/!state.db) state.db = await connect(); }",
      "a key that is spelled in two ways": getter(
        "if (/*!*/cache.has(key.id)) return; const { id } = key, own = key.id; cache.set(own, await open(id));",
      ),
      "a key that the new value has": getter(
        "if (/*!*/cache.has(key)) return; const made = await open(key); cache.set(made.key, made);",
      ),
      "a copy that is stored either way":
        "let db; export async function get() { let own = db; if (/*!*/!own) own = await connect(); db = own; }",
      "a compiled method": `export class A { get() { return __awaiter(this, void 0, void 0, function* () { if (/*!*/!this.db) yield this.open(); }); }
        open() { return __awaiter(this, void 0, void 0, function* () { this.db = yield connect(); }); } }`,
    },
    lateState: {
      "an effect that makes an object": component("useEffect(() => { if (/*!*/!map) setMap(new Atlas(id)); }, []);"),
      "a callback that waits": component(
        "return useCallback(async () => { if (/*!*/map) return map; const made = await createMap(); setMap(made); return made; }, [map]);",
      ),
    },
    secondScript: {
      "a test of what the script defines": `export const load = () => new Promise((resolve) => { if (/*!*/window.maps) return resolve();
        const tag = document.createElement("script"); tag.onload = resolve; document.head.append(tag); });`,
    },
    neverFilled: {
      "a private field":
        "export class A { private db?: Db; async get() { if (/*!*/this.db) return this.db; const db = await connect(); return db; } }",
      "a variable": "let db = null; export async function get() { if (/*!*/db !== null) return db; return connect(); }",
      "a table":
        "const all = new Map(); export async function get(k) { if (/*!*/all.has(k)) return all.get(k); return await open(k); }",
    },
  },
  silent: {
    "accessors of two different things": getter("if (!cache.getClient()) cache.setServer(await open());"),
    "a row that is looked for and then saved": getter(
      "if (!(await cache.findUser(key))) await cache.saveUser(await make(key));",
    ),
    "a header of one response":
      "export async function f(res) { if (!res.getHeader('a')) res.setHeader('a', await sign()); }",
    "a table that a recursion passes on":
      "export async function walk(node, cache) { if (!cache.has(node)) cache.set(node, await walk(node.next, cache)); }",
    "a table that its one caller makes": `async function get(cache, k) { if (!cache.has(k)) cache.set(k, await open(k)); }
      export async function all(keys) { const cache = new Map(); for (const k of keys) await get(cache, k); }`,
    "a store whose run is claimed": `export const useDb = create((set, get) => ({ async open() { if (get().db) return; if (get().busy) return;
      set({ busy: true }); try { set({ db: await connect() }); } finally { set({ busy: false }); } } }));`,
    "a script whose load is kept": `let loading; const add = () => new Promise((resolve, reject) => { if (window.maps) return resolve();
      const tag = document.createElement("script"); tag.onload = resolve; tag.onerror = reject; document.head.append(tag); }); export const load = () => (loading ??= add().catch(() => { loading = undefined; }));`,
    "a queue that is refilled": list("if (all.length === 0) all.push(...(await load())); return all.shift();"),
    "state that an effect fetches": component(
      "useEffect(() => { if (!map) fetchMap(id).then((m) => setMap(m)); }, []);",
    ),
    "state that an effect sets to plain data": component("useEffect(() => { if (!map) setMap(new Date()); }, []);"),
    "state that a click sets": component("return () => { if (!map) setMap(new Atlas(id)); };"),
    "state behind a button that is disabled meanwhile": component(
      "const [busy, setBusy] = useState(false); return async () => { if (map) return; setBusy(true); setMap(await createMap()); };",
    ),
    "a public field that others may set":
      "export class A { db?: Db; async get() { if (this.db) return this.db; return connect(); } }",
    "an override that a setter stores":
      "let db; export const use = (given) => { db = given; }; export async function get() { if (db) return db; return connect(); }",
    "a table that is handed to other code":
      "const all = new Map(); watch(all); export async function get(k) { if (all.has(k)) return all.get(k); return open(k); }",
  },
});

describeRule("no-racy-has-run", {
  reported: {
    lateState: {
      "a flag in state": `export function Panel() { const [started, setStarted] = useState(false);
        useEffect(() => { if (/*!*/started) return; setStarted(true); createSession(); }, [started]); }`,
    },
    earlyFlag: {
      "a flag in a ref":
        "const loaded = ref(false); export async function use() { if (/*!*/loaded.value) return; loaded.value = true; await pull(); }",
    },
    staleAnswer: {
      "another object's flag": `import { source } from "./x"; export async function use() { if (/*!*/!source.isInitialized) await source.initialize(); }`,
    },
    lateFlag: {
      "a list of keys": `const loaded = []; export async function use(name) { if (/*!*/loaded.includes(name)) return; await pull(name); loaded.push(name); }`,
    },
  },
  silent: {
    "a flag in state that only copies a prop": `export function Panel({ value }) { const [ready, setReady] = useState(false), [own, setOwn] = useState();
      useEffect(() => { if (!ready) { setOwn(value); setReady(true); } }, [ready]); }`,
  },
});
