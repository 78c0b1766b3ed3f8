import fs from "node:fs";
import path from "node:path";
import { check } from "prettier";
import { expect, it } from "vitest";
import { ES_PACKAGE, workspace } from "../../setup.js";
import { ROOT } from "../../workspace.js";

const OPTIONS = { printWidth: 60, semi: false };
// The call fills its line, and no longer fits once it has moved into the shared run.
const FORMATTED = `import { connect } from "driver"

export let db

export async function getDb() {
  if (db) return db
  db = await connect("primary", "eu-west", { retries: 100 })
  return db
}
`;

function fixed(text: string, config: object | string = OPTIONS): string {
  const project = workspace({ ...ES_PACKAGE, ".prettierrc": config, ".gitignore": "node_modules", "a.js": text });
  fs.mkdirSync(path.join(project.root, "node_modules"), { recursive: true });
  fs.symlinkSync(
    path.join(ROOT, "node_modules/prettier"),
    path.join(project.root, "node_modules/prettier"),
    "junction",
  );
  expect(project.lazyInit("fix", "--unsafe", "a.js")).toMatchObject({ status: 0, stderr: "" });
  return fs.readFileSync(path.join(project.root, "a.js"), "utf8");
}

it("keeps a file as the project's Prettier wants it", async () => {
  const text = fixed(FORMATTED);
  expect(text).toContain("dbFlight.share(");
  expect(await check(text, { ...OPTIONS, filepath: "a.js" })).toBe(true);
});

it.each([
  ["did not pass it before", `${FORMATTED}const  odd = 1\n`, OPTIONS],
  ["has a broken configuration", FORMATTED, "{ not: ["],
])("does not format a file that %s", (_, text, config) => {
  expect(fixed(text, config)).toContain('    db = await connect("primary", "eu-west", { retries: 100 })\n');
});
