import { describe, expect, it } from "vitest";
import { outputOf, program } from "../codemods/injection/programs.js";
import { expectedOn, lint, reportsOn, suggested } from "./lint.js";

const IMPORT = 'import { Db } from "./db.js";\n';

const RULE = "prefer-injection";
const withOptions = (options: object = {}) => ({
  rules: { [`lazy-init/${RULE}`]: ["error", options] as ["error", object] },
});
const only = withOptions();

describe("reports", () => {
  it.each([
    ["inFunction", `${IMPORT}export function save() { /*!*/Db.getInstance().put(); }`],
    ["inFunction", `${IMPORT}export const save = () => /*!*/Db.instance.put();`],
    ["inClass", `${IMPORT}class A { db = /*!*/Db.getInstance(); }`],
    ["inClass", `${IMPORT}class A { a() { /*!*/Db.getInstance(); } b() { Db.getInstance(); } }`],
    ["inFunction", 'import * as infra from "./infra.js";\nfunction save() { /*!*/infra.Db.getInstance().put(); }'],
    ["inFunction", 'const { Db } = require("./db");\nfunction save() { /*!*/Db.getInstance().put(); }'],
    ["inFunction", "let db;\nconst getDb = () => (db ??= new Db());\nfunction save() { /*!*/getDb().put(); }"],
    [
      "inFunction",
      'import { onceValue } from "eslint-plugin-lazy-init/runtime";\nexport const getDb = onceValue(connect);\nconst save = () => /*!*/getDb();',
    ],
  ])("%s for %j", (messageId, code) => {
    expect(reportsOn(code, only)).toEqual(expectedOn(code, RULE, messageId));
  });

  it.each([
    'import * as a from "./a.js";\nimport * as b from "./b.js";\nconst both = () => [/*!*/a.Db.instance, /*!*/b.Db.instance];',
    `${IMPORT}const both = () => [/*!*/Db.defaultInstance, /*!*/Db.shared];`,
    `class Db { static #a; static #b; static getMain() { return (Db.#a ??= new Db()); } static getSpare() { return (Db.#b ??= new Db()); } }
     const both = () => [/*!*/Db.getMain(), /*!*/Db.getSpare()];`,
  ])("each of the two singletons of one name in %j", (code) => {
    expect(reportsOn(code, only)).toEqual(expectedOn(code, RULE, "inFunction"));
  });

  it("names the holder, the fetch and the remedy, and fixes nothing by itself", () => {
    const [problem] = lint(`${IMPORT}class Users { all() { return Db.getInstance().rows; } }`, only);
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
  expect(lint(code, only)).toEqual([]);
});

describe("allow", () => {
  const code = `${IMPORT}let log;\nconst getLogger = () => (log ??= new Log());\nconst save = () => getLogger(Db.getInstance()) +\ngetLogger();`;

  it.each([
    [[], [4, 5]],
    [["Db"], [5]],
    [["Db.getInstance", "Logger"], []],
    [["getLogger"], [4]],
  ])("%j leaves the lines %j", (allow, lines) => {
    expect(lint(code, withOptions({ allow }))).toMatchObject(lines.map((line) => ({ messageId: "inFunction", line })));
  });

  it("names a wrong option", () => {
    expect(() => lint(code, withOptions({ allowed: ["Db"] }))).toThrow(/"allowed"/);
    expect(() => lint(code, withOptions({ allow: "Db" }))).toThrow(/"Db" should be array/);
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
    expect(suggested(IMPORT + before, only)).toBe(IMPORT + after);
    expect(suggested((IMPORT + before).replaceAll("\n", "\r\n"), only)).toBe((IMPORT + after).replaceAll("\n", "\r\n"));
  });

  it("uses a #private field in JavaScript", () => {
    expect(
      suggested(`${IMPORT}class A {\n  all() {\n    return Db.getInstance();\n  }\n}`, {
        ...only,
        filename: "file.js",
      }),
    ).toContain(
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
    expect(lint(IMPORT + code, only)).toMatchObject([
      { messageId: "inClass", line: (IMPORT + code).split("\n").length },
    ]);
    expect(suggested(IMPORT + code, only)).toBeUndefined();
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
      "src/users.ts": suggested(code, only) ?? "",
      "src/main.ts": `import { Users } from "./users.js";\nconsole.log(new Users().first, new Users({ rows: ["fake"] }).first, new Users().db);`,
    });
    expect(outputOf(folder)).toBe("real fake base\n");
  });
});
