import parser from "@typescript-eslint/parser";
import { Linter } from "eslint";
import { describe, expect, it } from "vitest";
import plugin from "../../rules/index.js";
import { outputOf, program } from "../codemods/injection/programs.js";

const IMPORT = 'import { Db } from "./db.js";\n';

function lint(code: string, options: object = {}, filename = "file.ts"): Linter.LintMessage[] {
  const config: Linter.Config = {
    files: ["*.{js,ts}"],
    plugins: { "lazy-init": plugin },
    languageOptions: { parser },
    rules: { "lazy-init/prefer-injection": ["error", options] },
  };
  return new Linter().verify(code, config, filename);
}

function suggested(code: string, filename?: string): string | undefined {
  const fix = lint(code, {}, filename)[0].suggestions?.[0].fix;
  return fix && code.slice(0, fix.range[0]) + fix.text + code.slice(fix.range[1]);
}

describe("reports", () => {
  it.each([
    `${IMPORT}export function save() { Db.getInstance().put(); }`,
    `${IMPORT}export const save = () => Db.instance.put();`,
    `${IMPORT}class A { db = Db.getInstance(); }`,
    `${IMPORT}class A { a() { Db.getInstance(); } b() { Db.getInstance(); } }`,
    'import * as infra from "./infra.js";\nfunction save() { infra.Db.getInstance().put(); }',
    'const { Db } = require("./db");\nfunction save() { Db.getInstance().put(); }',
    "let db;\nconst getDb = () => (db ??= new Db());\nfunction save() { getDb().put(); }",
    'import { onceValue } from "eslint-plugin-lazy-init/runtime";\nexport const getDb = onceValue(connect);\nconst save = () => getDb();',
  ])("%j once", (code) => {
    expect(lint(code)).toMatchObject([{ ruleId: "lazy-init/prefer-injection" }]);
  });

  it.each([
    'import * as a from "./a.js";\nimport * as b from "./b.js";\nconst both = () => [a.Db.instance, b.Db.instance];',
    `${IMPORT}const both = () => [Db.defaultInstance, Db.shared];`,
    `class Db { static #a; static #b; static getMain() { return (Db.#a ??= new Db()); } static getSpare() { return (Db.#b ??= new Db()); } }
     const both = () => [Db.getMain(), Db.getSpare()];`,
  ])("each of the two singletons of one name in %j", (code) => {
    expect(lint(code)).toMatchObject([{ messageId: "inFunction" }, { messageId: "inFunction" }]);
  });

  it("names the holder, the fetch and the remedy, and fixes nothing by itself", () => {
    const [problem] = lint(`${IMPORT}class Users { all() { return Db.getInstance().rows; } }`);
    expect(problem.message).toMatch(/^`Users` fetches `Db.getInstance\(\)` itself.*constructor parameter\.$/);
    expect(problem.fix).toBeUndefined();
  });
});

it.each([
  `${IMPORT}const db = Db.getInstance();`,
  `${IMPORT}function main() { run(Db.getInstance()); }`,
  `${IMPORT}test("saves", () => Db.getInstance().put());`,
  `${IMPORT}class A { constructor(private db = Db.getInstance(), private get = () => Db.getInstance()) {} }`,
  `${IMPORT}function hash() { return Db.getInstance("sha256"); }`,
  `${IMPORT}function save(Db) { return Db.getInstance(); }`,
  `${IMPORT}function fake() { Db.instance = undefined; }`,
  'import { chart } from "./chart.js";\nconst draw = () => chart.getInstance();',
  "class Db { static #db; static getInstance() { return (Db.#db ??= new Db()); } static put() { Db.getInstance(); } }",
  "let pattern;\nexport const getPattern = () => (pattern ??= new RegExp(source));\nconst test = () => getPattern();",
  "let table;\nconst getTable = () => (table ??= buildTable());\nconst find = () => getTable()[0];",
  "let names: string[];\nexport const getNames = (): string[] => (names ??= readNames());\nconst first = () => getNames()[0];",
])("accepts %j", (code) => {
  expect(lint(code)).toEqual([]);
});

describe("allow", () => {
  const code = `${IMPORT}let log;\nconst getLogger = () => (log ??= new Log());\nconst save = () => getLogger(Db.getInstance()) + getLogger();`;

  it.each([
    [[], 2],
    [["Db"], 1],
    [["Db.getInstance", "Logger"], 0],
    [["getLogger"], 1],
  ])("%j leaves %i", (allow, count) => {
    expect(lint(code, { allow })).toHaveLength(count);
  });

  it("names a wrong option", () => {
    expect(() => lint(code, { allowed: ["Db"] })).toThrow(/"allowed"/);
    expect(() => lint(code, { allow: "Db" })).toThrow(/"Db" should be array/);
  });
});

describe("the suggestion", () => {
  it.each([
    [
      "class A {\n  all() {\n    return Db.getInstance().rows;\n  }\n}",
      "class A {\n  constructor(private readonly db = Db.getInstance()) {}\n\n  all() {\n    return this.db.rows;\n  }\n}",
    ],
    [
      "class A {\n  constructor(\n    readonly db: string // keep\n  ) {}\n  all() { return Db.instance; }\n}",
      "class A {\n  constructor(\n    readonly db: string, // keep\n    private readonly sharedDb = Db.instance\n  ) {}\n  all() { return this.sharedDb; }\n}",
    ],
    [
      "class A {\n\tasync all() {\n\t\treturn await Db.getInstance();\n\t}\n}",
      "class A {\n\tconstructor(private readonly provideDb = () => Db.getInstance()) {}\n\n\tasync all() {\n\t\treturn await this.provideDb();\n\t}\n}",
    ],
  ])("edits %j", (before, after) => {
    expect(suggested(IMPORT + before)).toBe(IMPORT + after);
    expect(suggested((IMPORT + before).replaceAll("\n", "\r\n"))).toBe((IMPORT + after).replaceAll("\n", "\r\n"));
  });

  it("uses a #private field in JavaScript", () => {
    expect(suggested(`${IMPORT}class A {\n  all() {\n    return Db.getInstance();\n  }\n}`, "file.js")).toContain(
      "class A {\n  #db;\n\n  constructor(db = Db.getInstance()) {\n    this.#db = db;\n  }\n\n  all() {\n    return this.#db;",
    );
  });

  it.each([
    "class A { constructor(Db: string) {} all() { return Db.getInstance(); } }",
    "class A { static all() { return Db.getInstance(); } }",
    "@Injectable() class A { all() { return Db.getInstance(); } }",
    "class A extends Component { constructor(p) { super(p); } all() { return Db.getInstance(); } }",
    "class A extends Base { all() { return Db.getInstance(); } }",
    "class A { constructor(...all: string[]) {} all() { return Db.getInstance(); } }",
    "class B { constructor() { this.all(); } all() {} }\nclass A extends B { all() { Db.getInstance(); } }",
    "class A { one(id) { return Db.getInstance().get(id); } all() { return [1].map(this.one); } }",
    "class A { rows = Db.getInstance().get(id); constructor(id: string) {} }",
  ])("is withheld for %j", (code) => {
    expect(suggested(IMPORT + code)).toBeUndefined();
  });

  it("compiles, keeps the behaviour and lets a caller pass a fake", () => {
    const code = `export class Db {
  private static instance: Db | undefined;
  rows = ["real"];
  static getInstance(): Db {
    return (Db.instance ??= new Db());
  }
}
class Base { readonly db = "base"; }
export class Users extends Base { readonly first = this.all()[0]; all(): string[] { return Db.getInstance().rows; } }
`;
    const folder = program({
      "src/users.ts": suggested(code) ?? "",
      "src/main.ts": `import { Users } from "./users.js";\nconsole.log(new Users().first, new Users({ rows: ["fake"] }).first, new Users().db);`,
    });
    expect(outputOf(folder)).toBe("real fake base\n");
  });
});
