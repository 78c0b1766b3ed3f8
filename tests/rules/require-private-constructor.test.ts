import { expect, test } from "vitest";
import { expectedOn, reportsOn, suggested } from "./lint.js";

const RULE = "require-private-constructor";
const rules = { [`lazy-init/${RULE}`]: "error" } as const;

const ACCESSOR = "static getInstance(): Db {\n    return (Db.instance ??= new Db());\n  }";
const singleton = (member: string, head = "class Db"): string =>
  `export ${head} {\n  private static instance: Db | undefined;\n\n${member && `  ${member}\n\n`}  ${ACCESSOR}\n}\n`;
const HEIR = "class TestDb extends Db {}";

test.each([
  [singleton("private constructor() {}")],
  [singleton("protected constructor() {}")],
  [singleton("", "@Injectable() class Db")],
  [`${singleton("")}const scratch = new Db();`],
  ["class Db {}\nlet db: Db;\nexport const getDb = () => (db ??= new Db());"],
  ["class Point { private static zero: Point; static origin(): Point { return (Point.zero ??= new Point()); } }"],
  ["class Options { static readonly defaultInstance = new Options(); }"],
  ["class Factory { static db: Db; static getInstance(): Db { return (Factory.db ??= new Db()); } }"],
  ["class Db { static getInstance() { return (Db.instance ??= new Db()); } }", "file.js"],
])("accepts %j", (code, filename = "file.ts") => {
  expect(reportsOn(code, { rules, filename })).toEqual([]);
});

test.each([
  [singleton("/*!*/constructor() {}"), singleton("private constructor() {}")],
  [singleton("public /*!*/constructor(size = 1) {}"), singleton("private constructor(size = 1) {}")],
  [singleton("", "class /*!*/Db"), singleton("private constructor() {}")],
  [singleton("/*!*/constructor() {}") + HEIR, singleton("protected constructor() {}") + HEIR],
  [
    singleton("/*!*/constructor();\n  constructor(size?: number) {}"),
    singleton("private constructor();\n  private constructor(size?: number) {}"),
  ],
  [singleton("", "class /*!*/Db extends Base"), undefined],
  [
    "class /*!*/Db {\n  static readonly instance = new Db();\n}",
    "class Db {\n  static readonly instance = new Db();\n\n  private constructor() {}\n}",
  ],
])("reports %j", (code, suggestion) => {
  expect(reportsOn(code, { rules })).toEqual(expectedOn(code, RULE, "publicConstructor"));
  expect(suggested(code, { rules })).toBe(suggestion);
});
