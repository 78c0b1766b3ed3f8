import { expect, it } from "vitest";
import { workspace } from "../../../setup.js";

const getter = (name: string) =>
  `let db;\nexport async function ${name}() {\n  db ??= await connect();\n  return db;\n}\n`;

it("gives a file the same findings whichever paths are named", () => {
  const project = workspace({
    "package.json": { private: true },
    "lib/once.ts": getter("getOne"),
    "lib/often.ts": getter("getMany"),
    "start.ts":
      'import { getOne } from "./lib/once.js";\nimport { getMany } from "./lib/often.js";\nawait getOne();\nawait getMany();',
    "routes/a.ts": 'import { getMany } from "../lib/often.js";\nexport const GET = () => getMany();',
  });
  const filesOf = (...args: string[]): string[] =>
    JSON.parse(project.lazyInit("check", "--format=json", ...args).stdout).findings.map(({ file }) => file);
  expect([filesOf(), filesOf("lib"), filesOf("--ignore=routes")]).toEqual(Array(3).fill(["lib/often.ts"]));
});
