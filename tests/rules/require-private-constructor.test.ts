import { RuleTester } from "@typescript-eslint/rule-tester";
import { afterAll, describe, it } from "vitest";
import { toRule } from "../../rules/define-rule.js";
import rule from "../../rules/require-private-constructor.js";

Object.assign(RuleTester, { afterAll, describe, it });

const ACCESSOR = "static getInstance(): Db {\n    return (Db.instance ??= new Db());\n  }";
const singleton = (member: string, head = "class Db"): string =>
  `export ${head} {\n  private static instance: Db | undefined;\n\n${member && `  ${member}\n\n`}  ${ACCESSOR}\n}\n`;
const HEIR = "class TestDb extends Db {}";

function reported(code: string, output?: string) {
  const suggestions = output === undefined ? [] : [{ messageId: "suggestion", output }];
  return { code, errors: [{ messageId: "publicConstructor", suggestions }] };
}

new RuleTester().run(rule.name, toRule(rule), {
  valid: [
    singleton("private constructor() {}"),
    singleton("protected constructor() {}"),
    singleton("", "@Injectable() class Db"),
    `${singleton("")}const scratch = new Db();`,
    "class Db {}\nlet db: Db;\nexport const getDb = () => (db ??= new Db());",
    "class Point { private static zero: Point; static origin(): Point { return (Point.zero ??= new Point()); } }",
    "class Options { static readonly defaultInstance = new Options(); }",
    "class Factory { static db: Db; static getInstance(): Db { return (Factory.db ??= new Db()); } }",
    { filename: "file.js", code: "class Db { static getInstance() { return (Db.instance ??= new Db()); } }" },
  ],
  invalid: [
    reported(singleton("constructor() {}"), singleton("private constructor() {}")),
    reported(singleton("public constructor(size = 1) {}"), singleton("private constructor(size = 1) {}")),
    reported(singleton(""), singleton("private constructor() {}")),
    reported(singleton("constructor() {}") + HEIR, singleton("protected constructor() {}") + HEIR),
    reported(
      singleton("constructor();\n  constructor(size?: number) {}"),
      singleton("private constructor();\n  private constructor(size?: number) {}"),
    ),
    reported(singleton("", "class Db extends Base")),
    reported(
      "class Db {\n  static readonly instance = new Db();\n}",
      "class Db {\n  static readonly instance = new Db();\n\n  private constructor() {}\n}",
    ),
  ],
});
