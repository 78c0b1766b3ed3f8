import type { Log } from "sarif";
import { describe, expect, it } from "vitest";
import { definitions } from "../../../rules/catalogue.js";
import { PACKAGE } from "../../../rules/package.js";
import { RACE, SINGLETON, workspace } from "../../setup.js";
import { CLI } from "../../workspace.js";

interface JsonReport {
  findings: { file: string; ruleId: string; line: number }[];
  fileCount: number;
}

const ESCAPE = "\u001b";

describe("exit codes", () => {
  it.each([
    [0, "export {};", []],
    [0, SINGLETON, []],
    [0, SINGLETON, ["--max-warnings", "1"]],
    [1, SINGLETON, ["--max-warnings", "0"]],
    [1, SINGLETON, ["--preset", "strict"]],
    [1, RACE, []],
    [0, RACE, ["--ignore", "a.js", "--ignore", "b.js"]],
  ])("is %i (%#)", (status, text, args) => {
    expect(workspace({ "a.js": text }).lazyInit("check", ...args).status).toBe(status);
  });

  it.each([
    [["check", "--format", "xml"], "text, json, sarif, github"],
    [["check", "--preset", "most"], "recommended, strict, all"],
    [["check", "--max-warnings", "few"], "whole number"],
    [["fix", "--runtime", "--dry-run"], "a module's name or path"],
    [["fix", "--dryrun"], "Did you mean --dry-run?"],
    [["chekc"], "Did you mean check?"],
    [["explain", "../../README"], "The rules are no-check-then-create"],
    [[], "Usage: lazy-init"],
  ])("is 2 for %j", (args, hint) => {
    expect(workspace().lazyInit(...args)).toMatchObject({ status: 2, stderr: expect.stringContaining(hint) });
  });

  it("is 0 for --help and --version", () => {
    expect(workspace().lazyInit("--version")).toMatchObject({ status: 0, stdout: `${PACKAGE.version}\n` });
    expect(workspace().lazyInit("fix", "--help")).toMatchObject({ status: 0, stderr: "" });
  });
});

it("names each file that it cannot handle on one line, and goes on", () => {
  const project = workspace({
    "big.js": "run();\n".repeat(800_000),
    "binary.ts": Buffer.from("47400010ff00", "hex"),
    "broken.ts": "let a;\nlet b = ;\n",
    "deep.js": `run(${"[\n".repeat(3000)}${"]\n".repeat(3000)});`,
    "empty.js": "",
    "race.js": RACE,
    "wide.js": Buffer.from("fffe000061000000", "hex"),
  });
  const { status, stdout, stderr } = project.lazyInit("check", "missing.js", ".");
  expect(stderr.split("\n")).toEqual([
    "lazy-init: missing.js: does not exist",
    "lazy-init: big.js: is too large: 5.6 MB, and the limit is 5 MB",
    "lazy-init: binary.ts: is not text",
    "lazy-init: broken.ts: does not parse at line 2: Unexpected token",
    "lazy-init: deep.js: is nested too deeply: the limit is 2,000 levels",
    "lazy-init: wide.js: is in UTF-32. Save it as UTF-8",
    "",
  ]);
  expect(stdout).toContain("Checked 2 files: 1 error, 0 warnings. 6 files could not be handled.");
  expect(status).toBe(2);
});

it("handles nesting up to the limit in both languages", () => {
  const text = `${"if (a) b();\nelse ".repeat(1900)}c();\nrun(${"[\n".repeat(1900)}${"]\n".repeat(1900)});`;
  expect(workspace({ "a.js": text, "a.ts": text }).lazyInit("check")).toMatchObject({ status: 0, stderr: "" });
});

it("skips a minified file in a folder, and fails on one that is named", () => {
  const image = `export const logo = "${"QUJD".repeat(5000)}";\n`;
  const project = workspace({ "bundle.js": "a=b(c);".repeat(1000), "logo.js": image });
  const stderr = "lazy-init: bundle.js: is minified: its lines average 7,000 characters, and the limit is 250";
  expect(project.lazyInit("check")).toMatchObject({ status: 0, stderr: `${stderr}. Skipped\n` });
  expect(project.lazyInit("check", "bundle.js")).toMatchObject({ status: 2, stderr: `${stderr}\n` });
});

it("keeps the order of files when several workers share them", () => {
  const names = Array.from({ length: 12 }, (_, index) => `${String(index).padStart(2, "0")}.js`);
  const project = workspace(Object.fromEntries(names.map((name, i) => [name, RACE + "// pad\n".repeat(i * 3000)])));
  const report = JSON.parse(project.lazyInit("check", "--format=json").stdout) as JsonReport;
  expect(report.findings.map(({ file }) => file)).toEqual(names);
});

describe("team settings", () => {
  it("come from the nearest package.json that has them", () => {
    const throwaway = "export function get() {\n  return justOnce(() => connect())();\n}\n";
    const project = workspace({ "app/package.json": {}, "app/a.js": throwaway });
    expect(project.lazyInit("check").status).toBe(0);
    project.write({ "package.json": { "lazy-init": { once: ["justOnce"] } } });
    expect(project.lazyInit("check").stdout).toContain("no-throwaway-once");
  });

  it("are refused once, by name, when they are wrong", () => {
    const project = workspace({ "package.json": { "lazy-init": { locks: "one" } }, "a.js": "", "b.js": "" });
    const stderr = 'lazy-init: package.json: "lazy-init".locks must be an array.\n';
    expect(project.lazyInit("check")).toMatchObject({ status: 2, stderr });
  });
});

describe("formats", () => {
  const name = "a%b,c:d #[x]\n::error::.js";

  it("text marks the test, the suspension and the write, and links the page", () => {
    const { stdout } = workspace({ "a.js": RACE.replaceAll("  ", "\t") }).lazyInit("check");
    expect(stdout).toMatch(/^a\.js:5:\d+ {2}error {2}lazy-init\/no-check-then-create\n/);
    const frame = stdout.split("\n").filter((line) => /^ +\d* \|/.test(line));
    const underlined = frame.flatMap((line, index) => {
      const source = frame.slice(0, index).findLast((each) => /^ +\d/.test(each)) ?? "";
      return /^ +\d/.test(line) ? [] : source.slice(line.indexOf("^"), line.lastIndexOf("^") + 1);
    });
    expect(underlined).toEqual(["!db", "db = await connect()", "await connect()"]);
    expect(stdout).toContain("docs/rules/no-check-then-create.md");
  });

  it("text shows control characters instead of sending them to the terminal", () => {
    const { stdout } = workspace({ [name]: RACE.replace("(!db) {", `(!db) { // ${ESCAPE}[2J`) }).lazyInit("check");
    expect(stdout).toContain("// ␛[2J");
    expect(stdout).not.toMatch(/^::/m);
  });

  it("text has colours when they are forced, unless NO_COLOR is set", () => {
    const project = workspace({ "a.js": RACE });
    const output = (env: Record<string, string>) => project.run(process.execPath, [CLI, "check"], { env }).stdout;
    expect(output({ CI: "true" })).not.toContain(ESCAPE);
    expect(output({ FORCE_COLOR: "1" })).toContain(ESCAPE);
    expect(output({ FORCE_COLOR: "1", NO_COLOR: "1" })).not.toContain(ESCAPE);
  });

  it("json has findings and failures", () => {
    const { stdout } = workspace({ [name]: RACE }).lazyInit("check", "--format", "json", ".", "gone.js");
    expect(JSON.parse(stdout)).toMatchObject({
      findings: [{ file: name, ruleId: "lazy-init/no-check-then-create", severity: "error", line: 5, column: 7 }],
      failed: [{ file: "gone.js", message: "does not exist" }],
      skipped: [],
      fileCount: 1,
      errorCount: 1,
      warningCount: 0,
    });
  });

  it("sarif encodes paths as URIs, and keeps code in a message from reading as a link", () => {
    const keyed = "const c = {};\nexport async function get(k) {\n  c[k] ??= await load(k);\n  return c[k];\n}\n";
    const log = JSON.parse(workspace({ [name]: keyed }).lazyInit("check", "--format", "sarif").stdout) as Log;
    const [{ results = [], tool }] = log.runs;
    expect([log.version, results.length]).toEqual(["2.1.0", 1]);
    expect(tool.driver.rules?.[results[0].ruleIndex ?? -1].id).toBe(results[0].ruleId);
    expect(results[0].message.text).toContain(String.raw`c\[k\]`);
    expect(results[0].locations?.[0].physicalLocation).toMatchObject({
      artifactLocation: { uri: "a%25b%2Cc%3Ad%20%23%5Bx%5D%0A%3A%3Aerror%3A%3A.js" },
      region: { startLine: 3, startColumn: 3 },
    });
  });

  it("github escapes properties, and gives paths from the checkout", () => {
    const project = workspace({ [`app/${name}`]: RACE });
    const options = { cwd: project.path("app"), env: { GITHUB_WORKSPACE: project.root } };
    const lines = project.run(process.execPath, [CLI, "check", "--format=github"], options).stdout.split("\n");
    expect(lines[0]).toMatch(/^::error file=app\/a%25b%2Cc%3Ad #\[x\]%0A%3A%3Aerror%3A%3A\.js,line=5,endLine=5,col=7,/);
    expect(lines.slice(1)).toEqual(["Checked 1 file: 1 error, 0 warnings.", ""]);
  });
});

describe("explain", () => {
  it.each(definitions.map(({ name }) => name))("prints the page of %s", (name) => {
    const { stdout } = workspace().lazyInit("explain", `lazy-init/${name}`);
    expect(stdout).toContain("## Incorrect");
    expect(stdout).not.toContain("<!--");
  });

  it("lists the rules", () => {
    expect(workspace().lazyInit("explain").stdout.trim().split("\n")).toHaveLength(definitions.length);
  });
});

describe("a race that only repeats a read", () => {
  const files = {
    "a.js": "let rows;\nexport async function get() {\n  rows ??= await fetchRows();\n  return rows;\n}\n",
    "b.js": RACE,
  };
  const NOTE = "Left out 1 race that only repeats a read of data; --preset strict includes it.";

  it.each([["check"], ["check", "--format", "github"], ["fix", "--dry-run"]])(
    "is left out and counted by %s %s",
    (...args) => {
      const { stdout } = workspace(files).lazyInit(...args);
      expect(stdout).toContain(NOTE);
      expect(stdout).not.toContain("a.js");
    },
  );

  it.each([
    [["--rule", "no-check-then-create=warn"], ["effect"], 1],
    [["--preset", "strict"], ["repeat", "effect"], 0],
  ])("has its impact in the reports under %j", (args, impacts, leftOutCount) => {
    const report = (format: string) =>
      JSON.parse(workspace(files).lazyInit("check", "--format", format, ...args).stdout);
    expect(report("json")).toMatchObject({ findings: impacts.map((impact) => ({ impact })), leftOutCount });
    expect(report("sarif").runs[0]).toMatchObject({
      results: impacts.map((impact) => ({ properties: { impact } })),
      properties: { leftOutCount },
    });
  });
});
