import fs from "node:fs";
import { expect, it } from "vitest";
import { blocksIn, readPage } from "../../pages.js";
import { RACE, SINGLETON, workspace } from "../../setup.js";
import { CLI, type Files } from "../../workspace.js";

const FILE = "ci/baseline.json";
const race = (name: string): string => RACE.replace(/db/g, name).replace(/Db|runs|connect/g, `$&_${name}`);

function adopted(files: Files) {
  const project = workspace(files);
  expect(project.lazyInit("check", "--write-baseline", FILE)).toMatchObject({ status: 0, stderr: "" });
  const check = (...args: string[]) => {
    const { status, stdout } = project.lazyInit("check", "--baseline", FILE, "--format=json", ...args);
    const { findings, baseline } = JSON.parse(stdout);
    return { status, found: findings.map(({ file, line }) => `${file}:${line}`), ...baseline };
  };
  return { project, check };
}

it("keeps a finding known when its lines move or are reformatted, from any folder", () => {
  const { project, check } = adopted({ "src/a.js": RACE, "src/b.js": SINGLETON });
  project.write({ "src/a.js": `// One.\n\n${RACE.replace("(!db)", "(\n! db\n)")}`.replaceAll("\n", "\r\n") });
  expect(check("--max-warnings", "0")).toEqual({ status: 0, found: [], known: 2, stale: 0 });
  expect(
    project.run(process.execPath, [CLI, "check", "--baseline", `../${FILE}`], { cwd: project.path("src") }),
  ).toEqual({
    status: 0,
    stdout: "Checked 2 files: no new findings. 2 findings known from the baseline.\n",
    stderr: "",
  });
});

it("fails on a new finding, also one that takes the place of a mended one", () => {
  const { project, check } = adopted({ "a.js": race("one"), "b.js": race("one") });
  project.write({ "a.js": race("two") + race("one"), "b.js": race("two") });
  expect(check()).toEqual({ status: 1, found: ["a.js:5", "b.js:5"], known: 1, stale: 1 });
});

it("counts findings that look alike", () => {
  const handler = "{\n  let db;\n  on(async () => {\n    if (!db) db = await connect();\n    return db;\n  });\n}\n";
  const { project, check } = adopted({ "a.js": handler });
  project.write({ "a.js": handler + handler });
  expect(check()).toEqual({ status: 1, found: ["a.js:11"], known: 1, stale: 0 });
});

it("counts stale entries without failing, but not those of files that the run left out", () => {
  const { project } = adopted({ "a.js": RACE, "gone.js": RACE, "other.js": RACE });
  project.write({ "a.js": "" });
  fs.rmSync(project.path("gone.js"));
  expect(project.lazyInit("check", "--baseline", FILE, "a.js")).toMatchObject({
    status: 0,
    stdout: expect.stringContaining("2 entries no longer match"),
  });
});

it("when written again, drops what is mended and keeps what the run could not see", () => {
  const { project } = adopted({ "src/mended.js": RACE, "src/broken.js": RACE, "lib/other.js": RACE });
  project.write({ "src/mended.js": "", "src/broken.js": `${RACE}}`, "src/new.js": RACE });
  expect(project.lazyInit("check", "src", "--write-baseline", FILE)).toMatchObject({
    status: 2,
    stdout: `Checked 2 files: 1 finding recorded in ${FILE}. 1 file could not be handled.\n`,
  });
  const names = Object.keys(JSON.parse(project.read(FILE)).findings).map((key) => key.split(" | ")[0]);
  expect(names).toEqual(["../lib/other.js", "../src/broken.js", "../src/new.js"]);
});

it("exits with 2 on a baseline that is missing", () => {
  const stderr = "lazy-init: none.json: does not exist. Make it with --write-baseline\n";
  expect(workspace().lazyInit("check", "--baseline", "none.json")).toEqual({ status: 2, stdout: "", stderr });
});

it("reads and writes the example of the manual", () => {
  const [{ code }] = blocksIn(readPage("docs/baseline.md"), "json");
  const project = workspace({ "src/db.js": RACE, "stored.json": code });
  expect(project.lazyInit("check", "--baseline", "stored.json").status).toBe(0);
  project.lazyInit("check", "--write-baseline", "new.json");
  expect(project.read("new.json")).toBe(code);
});
