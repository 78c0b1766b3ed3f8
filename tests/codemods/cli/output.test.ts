import fs from "node:fs";
import type { Log } from "sarif";
import { describe, expect, it } from "vitest";
import { definitions } from "../../../rules/catalogue.js";
import { ES_PACKAGE, RACE, workspace } from "../../setup.js";
import { CLI } from "../../workspace.js";

describe("users' text stays text", () => {
  const marked = RACE.replace("(!db) {", "(!db) { // ##[error]a ##vso[task.complete]").replace(
    "connect();",
    'connect("\u001b[2J\u009b");',
  );
  const files = { ...ES_PACKAGE, "::error::x.js": marked, " ::warning::\u001b[1m##[group].js": marked };
  const OBEYED = /^\s*::|##\w*\[|[^\P{Cc}\n]/mu;

  it.each(["check", "check --format=json", "check --format=sarif", "fix --unsafe"])("in %s", (args) => {
    const { stdout } = workspace(files).lazyInit(...args.split(" "));
    expect(stdout).toContain("::error::x.js".replaceAll(":", args.includes("sarif") ? "%3A" : ":"));
    expect(stdout).not.toMatch(OBEYED);
  });

  it("in the GitHub format", () => {
    const lines = workspace(files).lazyInit("check", "--format=github").stdout.trimEnd().split("\n");
    expect(lines.map((line) => line.slice(0, 13))).toEqual(["::error file=", "::error file=", "Checked 2 fil"]);
    for (const line of lines) expect(line.slice(2)).not.toMatch(OBEYED);
  });

  it("in a complaint about an argument", () => {
    expect(workspace().lazyInit("check", "--\u001b\n::error::.js")).toMatchObject({
      status: 2,
      stderr: "error: unknown option '--␛␊::error::.js'\n",
    });
  });

  it("in a diff under GitHub Actions, which git still applies", () => {
    const project = workspace({ ...ES_PACKAGE, "a.js": RACE.replace("(!db) {", "(!db) { // ##[error]") });
    const { stdout } = project.run(process.execPath, [CLI, "fix", "--dry-run"], { env: { GITHUB_ACTIONS: "true" } });
    expect(stdout).toMatch(/^::stop-commands::(.+)\n--- a\/a\.js\n[^]*##\[error\][^]*^::\1::$/m);
    expect(project.run("git", ["apply"], { input: stdout }).status).toBe(0);
  });
});

describe.skipIf(!fs.existsSync("/dev/full"))("output that cannot be written", () => {
  const inShell = (script: string) => workspace({ "a.js": RACE }).run("sh", ["-c", script, process.execPath, CLI]);

  it.each([
    ['"$0" "$1" check > /dev/full', "no space left on device"],
    ['"$0" "$1" --help > /dev/full', "no space left on device"],
    ['"$0" "$1" explain > /dev/full', "no space left on device"],
    ['ulimit -f 1; "$0" "$1" check --format sarif > report', "file too large"],
  ])("is one line and exit code 2: %s", (script, cause) => {
    const stderr = `lazy-init: the output cannot be written: ${cause}\n`;
    expect(inShell(script)).toEqual({ status: 2, stdout: "", stderr });
  });

  it("is exit code 2 also when the error cannot be told", () => {
    expect(inShell('"$0" "$1" check > /dev/full 2>&1').status).toBe(2);
  });

  it("is no failure when the reader has left", () => {
    expect(inShell('{ "$0" "$1" check; echo $? >&2; } | true').stderr).toBe("1\n");
  });
});

it("SARIF has paths from the repository's root, and help for each rule", () => {
  const project = workspace({ "packages/app/src/a.js": RACE });
  project.commit();
  const { stdout } = project.run(process.execPath, [CLI, "check", "--format=sarif"], {
    cwd: project.path("packages/app"),
  });
  const [{ results = [], tool }] = (JSON.parse(stdout) as Log).runs;
  expect(results[0].locations?.[0].physicalLocation?.artifactLocation).toEqual({ uri: "packages/app/src/a.js" });
  expect(tool.driver.rules).toHaveLength(definitions.length);
  for (const { fullDescription, help } of tool.driver.rules ?? []) {
    // GitHub cuts a description at 1,024 characters.
    expect(fullDescription?.text).toMatch(/^[^#\n].{30,1000}$/);
    expect(help?.text).toContain("## Incorrect");
    expect(help?.markdown).not.toMatch(/\]\((?!https:|#)[^)]*\.md/);
  }
});

it.each(["inject a.vue", "inject a.vue --entry main.js"])("%s names the file that it does not read", (args) => {
  const project = workspace({ ...ES_PACKAGE, "a.vue": "<script>\n</script>\n", "main.js": "" });
  const stderr = expect.stringMatching(/^lazy-init: a\.vue: was not checked/);
  expect(project.lazyInit(...args.split(" "))).toMatchObject({ status: 2, stderr });
});
