// Each program exports `observe`, whose result a safe fix must not change.

const DB = "class Db { closed = false; rows: number[] = []; } let made = 0;";
const OPEN = `${DB} function open(): Db { made++; return new Db(); }`;
const CONNECT = `${DB} async function connect(): Promise<Db> { made++; await Promise.resolve(); return new Db(); }`;
const SAME = "export async function observe() { return [(await get()) === (await get()), made]; }";
const GETTER = "let db: Db | undefined; function get(): Db { if (!db) db = open(); return db; }";
const repo = (
  field: string,
  rest = "",
) => `${CONNECT} class Repo { ${field.startsWith("#") ? field : `private ${field}`}?: Db;
  async get(): Promise<Db> { if (!this.${field}) this.${field} = await connect(); return this.${field}; } ${rest} }`;

/** By the helper that a safe fix uses. */
export const plain: Record<string, Record<string, string>> = {
  onceValue: {
    "a module's variable": `${OPEN} ${GETTER} ${SAME}`,
    "a reset and a setter": `${OPEN} ${GETTER} function reset(): void { db = undefined; } function set(next: Db): void { db = next; }
      export function observe() { const first = get(); reset(); const second = get(); set(first); return [first === second, get() === first, made]; }`,
    "a failure and a retry": `${DB} function open(): Db { if (made++ === 0) throw new Error("down"); return new Db(); } ${GETTER}
      export function observe() { try { get(); } catch { made += 10; } return [get() === get(), made]; }`,
    "a long initialiser": `class Connection { constructor(readonly host: string, readonly port: number) {} } let connection: Connection | undefined;
      function get(): Connection { connection ??= new Connection("primary.internal.example", 5432); return connection; }
      export const observe = () => get() === get();`,
    "an object literal": `interface Limits { low: number; high: number } let limits: Limits | undefined;
      function get(): Limits { limits ??= {\nlow: 1, high: 2 }; return limits; } export const observe = () => get();`,
    "a function, which keeps its name": `let format: ((n: number) => string) | undefined;
      function get(): (n: number) => string { format ??= (n) => String(n); return format; } export const observe = () => get().name;`,
    "a table that is filled after the store": `let table: Map<string, number> | undefined;
      function get(): Map<string, number> { if (!table) { table = new Map(); table.set("a", 1); } return table; } export const observe = () => [...get()];`,
    "a private static field": `class Db { private static instance: Db | undefined; rows = 0; private constructor() { this.rows = 1; }
      static get(): Db { Db.instance ??= new Db(); return Db.instance; } } export const observe = () => Db.get() === Db.get();`,
    "an awaited value": `${CONNECT} let db: Db | undefined; async function get(): Promise<Db> { if (!db) db = await connect(); return db; }
      export { get }; ${SAME}`,
    "a #private field": `${repo("#db")} export { Repo };
      export async function observe() { const [a, b] = [new Repo(), new Repo()]; return [(await a.get()) === (await b.get()), await a.get(), structuredClone(a), made]; }`,
    "a private field with a reset": `${repo("db", "reset(): void { this.db = undefined; }")} const repo = new Repo();
      export async function observe() { await Promise.all([repo.get(), repo.get()]); made = 0; repo.reset(); await repo.get(); return made; }`,
  },
  onceFunc: {
    "a flag": `${CONNECT} let ready = false; export async function init(): Promise<void> { if (ready) return; await connect(); ready = true; }
      export async function observe() { await init(); await init(); return made; }`,
  },
  OnceMap: {
    "a Map": `${CONNECT} const dbs = new Map<string, Db>();
      export async function get(name: string): Promise<Db> { const known = dbs.get(name); if (known) return known; const db = await connect(); dbs.set(name, db); return db; }
      export function drop(name: string): void { dbs.delete(name); }
      export async function observe() { await get("a"); await get("a"); drop("a"); await get("a"); await get("b"); return made; }`,
  },
};

const missing = (value: string) => `${DB} const pool: Db[] = []; const byName = new Map<string, Db>(); let current: Db;
  function find(): Db { return ${value}; } let db: Db | undefined; function get(): Db { if (!db) db = find(); return db; }
  export function observe() { get(); current = new Db(); pool.push(current); byName.set("a", current); made++; return get(); }`;

const calledBack = (
  source: string,
  use: string,
) => `${DB} function back(): string { if (made++ === 0) get(); return "a"; }
  ${source} function open(): Db { void ${use}; return new Db(); } ${GETTER} ${SAME}`;

/** A once wrapper would change what these observe. */
export const delicate: Record<string, string> = {
  "a look-up by index": missing("pool[0]"),
  "a look-up that is asserted": missing('byName.get("a")!'),
  "a look-up that is cast": missing('byName.get("a") as Db'),
  "a variable that is set later": missing("current"),
  "parsed text": missing('JSON.parse(made ? "{}" : "null")'),
  "a falsy type argument": `function lazy<T>(make: () => T) { let value: T | undefined; return (): T => { if (!value) value = make(); return value; }; }
    export function observe() { let n = 0; const get = lazy(() => n++); return [get(), get()]; }`,
  "a setter that is used to reset": `${OPEN} ${GETTER} function set(next: Db): void { db = next; }
    export function observe() { get(); set(undefined as never); return get(); }`,
  "a guard that the first value does not pass": `${OPEN} let db: Db | null | undefined; function get() { if (db === null) db = open(); return db; } ${SAME}`,
  "a set-up that fails after the store": `${DB} function start(db: Db): void { if (made++ === 0) throw new Error(String(db.closed)); }
    let db: Db | undefined; function get(): Db { if (!db) { db = new Db(); start(db); } return db; }
    export function observe() { try { get(); } catch { get(); } return made; }`,
  "a promise behind an alias": `type Job = Promise<number>; let made = 0; const jobs = { start: [(): Job => Promise.reject(new Error(String(++made)))] };
    let job: Job | undefined; function get(): Job { if (!job) job = jobs.start[0](); return job; }
    export async function observe() { await Promise.allSettled([get()]); await Promise.allSettled([get()]); return made; }`,
  "a strict proxy": `interface Env { port: number } let env: Env | undefined;
    function get(): Env { env ??= new Proxy({ port: 1 }, { get(_, key) { if (key !== "port") throw new Error("unknown"); return 1; } }); return env; }
    export const observe = () => get().port;`,
  "a hook that calls back in once": `${DB} export const hooks: (() => void)[] = []; function open(): Db { hooks.pop()?.(); return new Db(); } ${GETTER}
    export function observe() { hooks.push(() => { get(); made++; }); return [get(), made]; }`,
  "a conversion that calls back in": calledBack(
    "const source = { toString() { return back(); } };",
    "String(`${source}`)",
  ),
  "an iterator that calls back in": calledBack(
    "const source = { *[Symbol.iterator]() { yield back(); } };",
    "[...source].length",
  ),
  "a proxy that calls back in": calledBack('const source = new Proxy({ a: "" }, { get: () => back() });', "source.a"),
  "a read that fails after the store": `${DB} let seed: Db; let db: Db | undefined;
    function get(): Db { if (!db) { db = new Db(); db.rows = seed.rows; } return db; }
    export function observe() { try { get(); } catch { seed = new Db(); seed.rows.push(++made); } return get(); }`,
  "a branded string": `type Token = string & { brand?: true }; let made = 0; function read(): Token { return "x".repeat(made++); }
    let token: Token | undefined; function get(): Token { if (!token) token = read(); return token; } export const observe = () => [get(), get()];`,
  "a var in a loop": `${OPEN} const all: (() => Db)[] = [];
    for (let turn = 0; turn < 2; turn++) { var db: Db | undefined; all.push(() => get()); function get(): Db { if (!db) db = open(); return db; } }
    export const observe = () => all[0]?.() === all[1]?.();`,
  "a function that is hoisted out of the run": `${OPEN} let db: Db | undefined;
    function get(): Db { count(); if (db) return db; db = open(); return db; function count() { made++; } } ${SAME}`,
  "a class that a helper resets": `class Db { private static instance: Db | undefined; private constructor() {}
    static get(): Db { Db.instance ??= new Db(); return Db.instance; } } function wipe(type: any) { type.instance = undefined; }
    export function observe() { const first = Db.get(); wipe(Db); return first === Db.get(); }`,
  "a method that another object borrows": `${repo("db")} const repo = new Repo();
    export async function observe() { await Promise.all([repo.get(), repo.get()]); return repo.get.call({} as Repo); }`,
  "two statements on a line, in a file without semicolons": `class Db {}\nconst made = 0\nlet db: Db | undefined; function get(): Db {
    if (!db) db = new Db()\nreturn db\n}\nexport const observe = () => [get() === get(), made]`,
  "a parameter that is narrowed below the slot": `function reader(path: string | undefined) { let file: { path: string } | undefined;
    if (!path) throw new Error("no path"); return (): { path: string } => { if (!file) file = { path }; return file; }; }
    export const observe = () => reader("a")();`,
  "a constant that is asserted below the slot": `function check(value: unknown): asserts value { if (!value) throw new Error("no path"); }
    const path = ["a"].find(Boolean); let file: { path: string } | undefined; check(path);
    export const observe = (): { path: string } => { if (!file) file = { path }; return file; };`,
  "a reset that the run calls": `${DB} function open(): Db { [reset].forEach((each) => each()); made++; return new Db(); } ${GETTER}
    function reset(): void { db = undefined; } ${SAME}`,
  "a closure that reads the slot later": `${OPEN} let db: Db | undefined; function reset(): void { db = undefined; }
    function get() { if (!db) db = open(); const peek = () => db; reset(); return peek() ?? db; } export const observe = () => get();`,
  "a var in a block": `${OPEN} if (made === 0) { var db: Db | undefined; } function get(): Db { if (!db) db = open(); return db; } ${SAME}`,
  "a call in the slot's own declaration": `${OPEN} let db: Db | undefined, first = get(); function get(): Db { if (!db) db = open(); return db; }
    export const observe = () => first === get();`,
  "a type that is taken from the slot": `${OPEN} ${GETTER} export type Slot = typeof db; ${SAME}`,
  "a cast of the result": `${OPEN} let db: object | undefined; function get(): Db { if (!db) db = open(); return db as Db; } ${SAME}`,
  "a local that parts from the slot": `${OPEN} let db: Db | undefined;
    function get(): Db { if (db) return db; let next = open(); db = next; next = new Db(); return next; }
    export const observe = () => get() === get();`,
  "a static field that is reset by name": `class Db { private static instance: Db | undefined; private constructor() {}
    static get(): Db { Db.instance ??= new Db(); return Db.instance; } }
    export function observe() { const first = Db.get(); Reflect.set(Db, "instance", undefined); return first === Db.get(); }`,
  "a static field that Object.assign resets": `class Db { private static instance: Db | undefined; private constructor() {}
    static get(): Db { Db.instance ??= new Db(); return Db.instance; } }
    export function observe() { const first = Db.get(); Object.assign(Db, { instance: undefined }); return first === Db.get(); }`,
  "a class that is registered while it is defined": `function register(type: { get(): unknown }) { return type.get(); }
    class Db { static first = register(this); private static instance: Db | undefined; private constructor() {}
    static get(): Db { Db.instance ??= new Db(); return Db.instance; } } export const observe = () => Db.first;`,
  "work that follows a full slot at once": `${CONNECT} let db: Db | undefined;
    export async function add(row: number): Promise<Db> { if (!db) db = await connect(); db.rows.push(row); return db; }
    export async function observe() { const { rows } = await add(1); void add(2); return [...rows]; }`,
  "work that follows a raised flag at once": `${CONNECT} let ready = false; const sent: number[] = [];
    export async function send(row: number): Promise<void> { if (!ready) { await connect(); ready = true; } sent.push(row); }
    export async function observe() { await send(1); void send(2); return [...sent]; }`,
  "an object that is cloned": `${repo("db")} export { Repo }; export async function observe() { const repo = new Repo(); await repo.get(); return structuredClone(repo); }`,
  "an object that copies itself": `${repo("db", "copy(): Repo { return Object.assign(new Repo(), this); } reset(): void { this.db = undefined; }")}
    const repo = new Repo(); export async function observe() { await Promise.all([repo.get(), repo.get()]); made = 0; repo.copy().reset(); await repo.get(); return made; }`,
  "an object that is serialised": `${repo("db")} const make = () => new Repo();
    export async function observe() { const repo = make(); await Promise.all([repo.get(), repo.get()]); return JSON.stringify(repo); }`,
  "a private field that a test presets": `${repo("db")} const repo = new Repo();
    export async function observe() { repo["db"] = new Db(); await Promise.all([repo.get(), repo.get()]); return made; }`,
  "a #private field of another object": `${repo("#db", "drop(other: Repo): void { other.#db = undefined; }")} export { Repo };
    export async function observe() { const [a, b] = [new Repo(), new Repo()]; await b.get(); a.drop(b); await b.get(); return made; }`,
  "a resource that the getter holds": `${CONNECT} const steps: string[] = []; let db: Db | undefined;
    async function open(): Promise<Db> { const db = await connect(); steps.push("opened"); return db; }
    export async function get(): Promise<Db> { using _lock = { [Symbol.dispose]: () => void steps.push("released") }; if (!db) db = await open(); return db; }
    export async function observe() { await get(); return steps; }`,
};
