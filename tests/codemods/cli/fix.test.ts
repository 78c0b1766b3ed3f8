import fs from "node:fs";
import { describe, expect, it } from "vitest";
import { ES_PACKAGE, RACE, SINGLETON, workspace } from "../../setup.js";
import { ROOT, type Workspace } from "../../workspace.js";

/** The ids that two overlapping callers get. */
function overlap(project: Workspace, file: string): string {
  const script = `const { getDb } = await import("./${file}");
    console.log((await Promise.all([getDb(), getDb()])).map(({ id }) => id).join());`;
  return project.node("--input-type=module", "-e", script).stdout.trim();
}

const CACHED_REJECTION = `let page;
export function getPage() {
  page ??= fetch("/page");
  return page;
}
`;

const REENTRANT = `let a;
function make() {
  return { self: getA() };
}
export function getA() {
  if (!a) a = make();
  return a;
}
`;

it("fixes a race, and changes nothing on a second run", () => {
  const project = workspace({ ...ES_PACKAGE, "a.js": RACE });
  expect(overlap(project, "a.js")).toBe("1,2");
  expect(project.lazyInit("fix")).toEqual({
    status: 0,
    stdout:
      "Fixed:\n  a.js  1 finding\n  lazy-init-runtime.js  new: the runtime that the fixes import\n\nFixed 1 finding in 1 file, 0 available with --unsafe, 0 left.\n",
    stderr: "",
  });
  expect(overlap(project, "a.js")).toBe("1,1");
  const fixed = project.snapshot();
  expect(project.lazyInit("fix", "--unsafe").stdout).toContain("Fixed 0 findings");
  expect(project.snapshot()).toEqual(fixed);
});

it("prints with --dry-run a diff that git applies to the same result", () => {
  const files = {
    ...ES_PACKAGE,
    'src/a "b".js': `\ufeff${SINGLETON.replaceAll("\n", "\r\n")}`,
    "src/with space.js": RACE.trimEnd(),
  };
  const [written, patched] = [workspace(files), workspace(files)];
  const before = patched.snapshot();
  const { stdout } = patched.lazyInit("fix", "--dry-run");
  expect(patched.snapshot()).toEqual(before);
  expect(patched.run("git", ["apply"], { input: stdout }).status).toBe(0);
  written.lazyInit("fix");
  expect(patched.snapshot()).toEqual(written.snapshot());
  expect(written.snapshot()).not.toEqual(before);
});

it("lists what needs --unsafe and what is left, and exits with 1 while an error is left", () => {
  const project = workspace({ ...ES_PACKAGE, "cached.js": CACHED_REJECTION, "loop.js": REENTRANT });
  const { status, stdout } = project.lazyInit("fix");
  expect(stdout).toMatch(/Available with --unsafe:\n {2}cached\.js:3:3 {2}warning {2}no-cached-rejection\n {4}\w/);
  expect(stdout).toMatch(/Left:\n {2}loop\.js:\d+:\d+ {2}error {2}no-reentrant-init\n {4}Why: .+\n {4}Next: .+/);
  expect([status, project.read("cached.js")]).toEqual([1, CACHED_REJECTION]);
  expect(project.lazyInit("fix", "--unsafe").stdout).toContain(
    "1 finding in 1 file, 0 available with --unsafe, 1 left",
  );
});

it("goes on past a file that does not parse or is read-only", () => {
  const project = workspace({ ...ES_PACKAGE, "a.js": `${RACE}}`, "b.js": SINGLETON, "c.js": RACE });
  fs.chmodSync(project.path("b.js"), 0o444);
  const { status, stderr } = project.lazyInit("fix");
  expect(stderr).toMatch(/^lazy-init: a\.js: does not parse at line 11: .+\nlazy-init: b\.js: is read-only\n$/);
  expect([status, overlap(project, "c.js")]).toEqual([2, "1,1"]);
  expect(Object.keys(project.snapshot())).toEqual(["a.js", "b.js", "c.js", "lazy-init-runtime.js", "package.json"]);
});

describe("in a git repository", () => {
  it.each([
    ["modified", "a.js"],
    ["untracked", "new/é b.js"],
  ])("writes nothing over a file that is %s, until forced", (_, name) => {
    const project = workspace({ ...ES_PACKAGE, "a.js": "", "clean.js": RACE });
    project.commit();
    project.write({ [name]: RACE });
    const before = project.snapshot();
    const refusal = expect.stringContaining(`uncommitted changes in ${name}. Commit or stash them, or pass --force`);
    expect(project.lazyInit("fix")).toMatchObject({ status: 2, stderr: refusal });
    expect(project.lazyInit("fix", "--dry-run").status).toBe(0);
    expect(project.snapshot()).toEqual(before);
    project.lazyInit("fix", "--force");
    expect(overlap(project, name)).toBe("1,1");
  });

  it("asks the target's repository, and minds only the files that it would write", () => {
    const project = workspace({ ...ES_PACKAGE, "a.js": RACE, "b.js": "" });
    project.commit();
    project.write({ "b.js": "edited();" });
    expect(workspace().lazyInit("fix", project.root).status).toBe(0);
    project.write({ "b.js": RACE });
    expect(workspace().lazyInit("fix", project.root).status).toBe(2);
  });
});

describe("a file keeps its form:", () => {
  const original = `#!/usr/bin/env node\n"use client";\n// café\n${SINGLETON}`;
  const utf16 = (text: string): Buffer => Buffer.from(text, "utf16le");
  const forms: Record<string, (text: string) => string | Buffer> = {
    bom: (text) => `\ufeff${text}`,
    crlf: (text) => text.replaceAll("\n", "\r\n"),
    tabs: (text) => text.replaceAll("  ", "\t"),
    "no-semicolons": (text) => text.replaceAll(";\n", "\n"),
    latin1: (text) => Buffer.from(text, "latin1"),
    utf16le: (text) => utf16(`\ufeff${text}`),
    utf16be: (text) => utf16(`\ufeff${text}`).swap16(),
    "utf16-unmarked": utf16,
  };

  it.each(Object.entries(forms))("%s", (_, convert) => {
    const project = workspace({ ...ES_PACKAGE, "plain.js": original, "other.js": convert(original) });
    expect(project.lazyInit("fix").stdout).toContain("Fixed 2 findings");
    expect(project.read("plain.js")).toMatch(/^#!\/usr\/bin\/env node\n"use client";\n[^]*café/);
    expect(fs.readFileSync(project.path("other.js"))).toEqual(Buffer.from(convert(project.read("plain.js"))));
  });
});

it.each(['Registry["instance"] = undefined;', "(Registry as any).instance = undefined;"])(
  "keeps a field that a test reaches by %s",
  (use) => {
    const registry = `export class Registry {
  private static instance?: Registry;
  static get(): Registry {
    if (!Registry.instance) Registry.instance = new Registry();
    return Registry.instance;
  }
}
`;
    const test = `import { Registry } from "../src/registry.js";\n${use}\n`;
    const project = workspace({ ...ES_PACKAGE, "src/registry.ts": registry, "test/registry.test.ts": test });
    project.lazyInit("fix", "src");
    expect(project.read("src/registry.ts")).toBe(registry);
    project.write({ "test/registry.test.ts": test.replace(use, "Registry.get();") });
    project.lazyInit("fix", "src");
    expect(project.read("src/registry.ts")).toContain("onceValue");
  },
);

it("the demo shows findings and then a diff, and writes nothing", () => {
  const example = (): string[] => fs.readdirSync(`${ROOT}/docs/example`).map((name) => read(name));
  const read = (name: string): string => fs.readFileSync(`${ROOT}/docs/example/${name}`, "utf8");
  const before = example();
  const { status, stdout } = workspace().run("npm", ["run", "demo"], { cwd: ROOT });
  expect(stdout).toMatch(/Checked 3 files: 2 errors, 1 warning[^]*^\+\+\+ b\/docs[^]*Would fix 3 findings/m);
  expect([status, example()]).toEqual([0, before]);
});
