// Every spelling of an accessor is migrated, and makes its instance as often as before.
import { expect, test } from "vitest";
import { injectIn, outputOf, program } from "../programs.js";

const PRELUDE = `export class Db {
  ready = false;
  constructor() { console.log("made"); }
  async open(): Promise<this> { this.ready = true; return this; }
}
let tries = 0;
export async function connect(): Promise<Db> {
  if (++tries === 1) throw new Error("refused");
  return new Db().open();
}
`;
const SLOT = "let db: Db | undefined;";
const PENDING = "let pending: Promise<Db> | undefined;";
const sync = (body: string): string => `${SLOT}\nexport function getDb(): Db {\n${body}\n}`;
const async = (slots: string, body: string): string =>
  `${slots}\nexport async function getDb(): Promise<Db> {\n${body}\n}`;

const SPELLINGS = [
  sync("db = db ?? new Db();\nreturn db;"),
  sync("return db || (db = new Db());"),
  sync("db || (db = new Db());\nreturn db;"),
  sync("if (db) return db;\nreturn (db = new Db());"),
  sync("if (db == null) db = new Db();\nreturn db!;"),
  sync("if (db) {\nreturn db;\n} else {\ndb = new Db();\nreturn db;\n}"),
  sync('if (typeof db === "undefined") {\nconst made = new Db();\nmade.ready = true;\ndb = made;\n}\nreturn db;'),
  sync("if (db) return db;\nconst flag = true;\nconst made = new Db();\ndb = made;\nmade.ready = flag;\nreturn made;"),
  sync("if (!db) {\nif (tries > 5) db = Object.create(null) as Db;\nelse db = new Db();\n}\nreturn db;"),
  sync('if (!db) {\ntry {\ndb = new Db();\n} catch {\nthrow new Error("no");\n}\n}\nreturn db;'),
  sync('if (!db) {\nif (tries > 5) throw new Error("late");\ndb = new Db();\n}\nreturn db;'),
  `${sync("return (db ??= new Db());")}\nexport function resetDb(): void {\ndb = undefined;\n}`,
  'import { onceValue } from "./lazy-init-runtime.js";\nconst once = onceValue(connect);\nexport const getDb = () => once();\nexport function resetDb() {\nonce.reset();\n}',
  "let db = new Db();\nexport const getDb = () => db;",
  "const db: { ready: boolean; open(): void } = { ready: true, open() {} };\nexport const getDb = () => db;",
  'import { onceValue } from "./once.js";\nexport const getDb = onceValue(() => new Db());',
  async(SLOT, "db ??= await connect();\nreturn db;"),
  async(
    `${SLOT}\nconst spare = { get: () => new Db() };`,
    "if (!db) {\ndb = spare.get();\nawait db.open();\n}\nreturn db;",
  ),
  async(
    `${SLOT}\nfunction make(): Db {\nif (++tries === 1) throw new Error("refused");\nreturn new Db();\n}`,
    "if (!db) {\ndb = make();\nawait db.open();\n}\nreturn db;",
  ),
  async(SLOT, "if (!db) {\ndb = new Db();\nawait db.open();\n}\nreturn db;"),
  async(
    SLOT,
    'if (db) return db;\ntry {\ndb = await connect();\nreturn db;\n} catch (error) {\nconsole.log("failed");\nthrow error;\n}',
  ),
  async(
    SLOT,
    'if (db) return db;\ntry {\nconst made = await connect();\ndb = made;\nreturn made;\n} catch (error) {\nconsole.log("failed");\nthrow error;\n}',
  ),
  async(PENDING, "return (pending ??= connect());"),
  async(PENDING, "pending ??= new Db().open();\nreturn await pending;"),
  async(
    PENDING,
    "pending ??= connect();\ntry {\nreturn await pending;\n} catch (error) {\npending = undefined;\nthrow error;\n}",
  ),
  async(
    PENDING,
    "if (!pending) {\npending = connect();\npending.catch(() => {\npending = undefined;\n});\n}\nreturn pending;",
  ),
  async(
    PENDING,
    'pending ??= connect().catch((error) => {\nconsole.log("failed");\npending = undefined;\nthrow error;\n});\nreturn pending;',
  ),
  async(SLOT + PENDING, "if (db) return db;\npending ??= connect().then((made) => (db = made));\nreturn pending;"),
  async(
    SLOT + PENDING,
    'if (db) return db;\npending ??= connect().then((made) => {\nconsole.log("up");\ndb = made;\nreturn made;\n});\nreturn pending;',
  ),
  async(SLOT + PENDING, "if (db) return db;\nif (!pending) pending = connect();\ndb = await pending;\nreturn db;"),
  async(
    SLOT + PENDING,
    "if (db) return db;\npending ??= (async () => {\ndb = await connect();\nreturn db;\n})();\nreturn pending;",
  ),
  'import { onceValue } from "./lazy-init-runtime.js";\nexport const getDb = onceValue(connect, { onError: "remember" });',
];

test.each(SPELLINGS)("%j", (accessor) => {
  const folder = program({
    "src/db.ts": `${PRELUDE}${accessor}\n`,
    "src/once.ts": `export function onceValue<T>(make: () => T): () => T {
      let made: T | undefined;
      return () => (made ??= make());
    }`,
    "src/main.ts": `import { getDb } from "./db.js";
for (let round = 0; round < 3; round++) {
  try {
    console.log((await getDb()).ready);
  } catch (error) {
    console.log(String(error));
  }
}
`,
  });
  const printed = outputOf(folder);
  expect(injectIn(folder, { entry: ["src/main.ts"] })).toContain("Migrated 1 of 1");
  expect(folder.read("src/db.ts")).not.toMatch(/getDb|resetDb|pending|^let db/m);
  expect(outputOf(folder)).toBe(printed);
});
