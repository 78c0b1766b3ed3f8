import fs from "node:fs";
import path from "node:path";
import { describe, expect, it } from "vitest";
import transform from "../../../codemods/inject.js";
import { OBSTACLES } from "../../../codemods/injection/obstacles/obstacle.js";
import { readPage } from "../../pages.js";
import { ES_PACKAGE, workspace } from "../../setup.js";
import { ROOT, type Files, type Workspace } from "../../workspace.js";
import { filesIn, outputOf, program } from "../injection/programs.js";

const DB = `export class Db {
  rows = ["row"];
}

let db;

export function getDb() {
  return (db ??= new Db());
}
`;
const USERS = `import { getDb } from "./db.js";

export class Users {
  all() {
    return getDb().rows;
  }
}
`;
const MAIN = `import { Users } from "./users.js";

console.log(new Users().all()[0]);
`;
const ENTRY = ["inject", "--entry", "main.js"];

function app(files: Files = {}): Workspace {
  return workspace({ ...ES_PACKAGE, "db.js": DB, "users.js": USERS, "main.js": MAIN, ...files });
}

describe("with --entry", () => {
  it("shows the tree and a diff that applies, and writes nothing, on a dry run", () => {
    const folder = app();
    const before = folder.snapshot();
    const { status, stdout } = folder.lazyInit(...ENTRY, "--dry-run");
    expect(status).toBe(0);
    expect(stdout).toMatch(/^Db\n└─ Users {2}users.js\n {3}└─ main.js\n\n--- a\/db.js/);
    expect(stdout).toContain("Now created earlier than before:\n  Db  before main.js:3");
    expect(folder.snapshot()).toEqual(before);
    expect(folder.run("git", ["apply"], { input: stdout }).status).toBe(0);
    expect(folder.node("main.js").stdout).toBe("row\n");
  });

  it("keeps a byte-order mark, CRLF, a shebang and other encodings", () => {
    const folder = app({
      "main.js": `#!/usr/bin/env node\n${MAIN}`,
      "users.js": `\ufeff${USERS.replaceAll("\n", "\r\n")}`,
      "db.js": Buffer.from(`// café\n${DB}`, "latin1"),
    });
    expect(folder.lazyInit(...ENTRY).stdout).toContain("Migrated 1 of 1");
    expect(folder.read("main.js")).toMatch(/^#!.*\nimport/);
    expect(folder.read("users.js")).toMatch(/^\ufeffexport class Users \{\r\n/);
    expect(folder.read("users.js")).not.toMatch(/[^\r]\n/);
    expect(folder.snapshot()["db.js"]).toMatch(/^\/\/ café\n/);
    expect(folder.node("main.js").stdout).toBe("row\n");
  });

  it("writes over uncommitted changes only with --force", () => {
    const folder = app();
    folder.commit();
    folder.write({ "users.js": `${USERS}// draft\n` });
    const before = folder.snapshot();
    expect(folder.lazyInit(...ENTRY)).toMatchObject({ status: 2, stderr: expect.stringContaining("users.js") });
    expect(folder.snapshot()).toEqual(before);
    expect(folder.lazyInit(...ENTRY, "--force").status).toBe(0);
    expect(folder.read("db.js")).not.toContain("getDb");
  });

  it("writes no file if one is read-only", () => {
    const folder = app();
    fs.chmodSync(folder.path("users.js"), 0o444);
    const before = folder.snapshot();
    expect(folder.lazyInit(...ENTRY)).toMatchObject({
      status: 2,
      stderr: "lazy-init: users.js: is read-only. All other files are as they were\n",
    });
    expect(folder.snapshot()).toEqual(before);
  });

  it.each<[string[], Files, RegExp]>([
    [["inject", "--entry", "missing.js"], {}, /missing.js: does not exist/],
    [["inject", "--entry", "package.json"], {}, /package.json: cannot be an entry/],
    [[...ENTRY, "nowhere"], {}, /nowhere: does not exist/],
    [[...ENTRY, "--only", "Cache"], {}, /--only Cache names no singleton. The singletons are Db\n/],
    [[...ENTRY, "--lazy", "Users"], {}, /--lazy Users names no singleton/],
    [["inject", "--lazy", "Cache"], {}, /--lazy Cache names no singleton/],
    [ENTRY, { "broken.js": "\nexport class {{" }, /broken.js: does not parse at line 2/],
    [ENTRY, { "tsconfig.json": '{ "extends": "./base.json" }' }, /tsconfig.json: cannot be used: .*base.json/],
  ])("refuses %j", (args, files, message) => {
    const folder = app(files);
    const before = folder.snapshot();
    expect(folder.lazyInit(...args)).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
    expect(folder.snapshot()).toEqual(before);
  });

  it("gets past an ignored file that does not parse, unless it has to change", () => {
    const args = [...ENTRY, "--ignore", "broken.js"];
    expect(app({ "broken.js": "export class {{" }).lazyInit(...args).stdout).toContain("Migrated 1 of 1");
    const caller = app({ "broken.js": 'import { getDb } from "./db.js";\nexport class {{' });
    const before = caller.snapshot();
    caller.lazyInit(...args);
    expect(caller.snapshot()).toEqual(before);
  });

  it("leaves ignored and built files alone, and takes only the singletons at its paths", () => {
    const cache = DB.replaceAll("Db", "Cache");
    const folder = app({
      ".gitignore": "generated\n",
      "generated/users.js": USERS.replace("./db", "../db"),
      "dist/db.js": DB,
      "cache.js": cache,
      "main.js": `import { getCache } from "./cache.js";\n${MAIN}getCache();\n`,
    });
    expect(folder.lazyInit(...ENTRY, "db.js").stdout).toContain("Migrated 1 of 1 singleton in 3 files.");
    expect([folder.read("dist/db.js"), folder.read("cache.js")]).toEqual([DB, cache]);
  });

  it("does not remove what an ignored file that the entry imports still uses", () => {
    const folder = app({
      ".gitignore": "users.js\n",
      "main.js": `import { getDb } from "./db.js";\n${MAIN}getDb();\n`,
    });
    expect(folder.lazyInit(...ENTRY).stdout).toContain("(unseen-use)");
    expect(folder.node("main.js").stdout).toBe("row\n");
  });
});

describe("without --entry", () => {
  it("names a file that does not parse, and edits the others", () => {
    const folder = app({ "broken.js": "export class {{" });
    expect(folder.lazyInit("inject")).toMatchObject({ status: 2, stderr: expect.stringContaining("broken.js") });
    expect(folder.read("users.js")).toContain("constructor(db = getDb())");
    expect(folder.node("main.js").stdout).toBe("row\n");
  });

  it("honours --lazy and disable comments", () => {
    const exempt = USERS.replace(".rows;", ".rows; // eslint-disable-line lazy-init/prefer-injection");
    const folder = app({ "exempt.js": exempt });
    folder.lazyInit("inject", "--lazy", "getDb");
    expect(folder.read("users.js")).toContain("constructor(provideDb = () => getDb())");
    expect(folder.read("exempt.js")).toBe(exempt);
  });

  it("is what the jscodeshift transform does", () => {
    const resettable = { "db.js": `${DB}export const closeDb = () => (db = undefined);\n` };
    const [byCommand, byTransform] = [app(resettable), app(resettable)];
    byCommand.lazyInit("inject");
    for (const name of ["db.js", "main.js", "users.js"]) {
      const text = transform({ path: byTransform.path(name), source: byTransform.read(name) });
      if (text !== undefined) fs.writeFileSync(byTransform.path(name), text);
    }
    expect(byTransform.read("users.js")).toContain("provideDb");
    expect(byTransform.snapshot()).toEqual(byCommand.snapshot());
  });
});

it("documents every reason for leaving a singleton", () => {
  const page = readPage("docs/injection.md");
  expect(Object.keys(OBSTACLES).filter((kind) => !page.includes(`| \`${kind}\``))).toEqual([]);
});

it.each(["accessors", "asynchronous", "classes"])("follows what `lazy-init fix` makes of the %s program", (name) => {
  const archive = fs.readFileSync(path.join(ROOT, `tests/codemods/injection/fixtures/${name}.in.txt`), "utf8");
  const folder = program(filesIn(archive));
  expect(folder.lazyInit("fix").stdout).toMatch(/Fixed [1-9]/);
  const printed = outputOf(folder);
  expect(folder.lazyInit("inject", "--entry", "src/main.ts").stdout).toMatch(/Migrated (\d) of \1 singletons/);
  expect(outputOf(folder)).toBe(printed);
});
