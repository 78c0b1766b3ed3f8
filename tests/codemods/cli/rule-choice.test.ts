import { expect, it } from "vitest";
import { ES_PACKAGE, RACE, SINGLETON, workspace } from "../../setup.js";

const files = { ...ES_PACKAGE, "race.js": RACE, "single.js": SINGLETON };

it.each([
  ["flags", {}, ["--rule", "no-check-then-create=off", "--rule", "lazy-init/prefer-once-value=error"]],
  ["package.json", { preset: "strict", rules: { "no-check-then-create": "off" } }, []],
])("fix rewrites what check shows, given %s", (_, settings, flags) => {
  const project = workspace({ ...files, "package.json": { type: "module", "lazy-init": settings } });
  const { status, stdout } = project.lazyInit("check", "--format=json", ...flags);
  expect([status, JSON.parse(stdout).findings]).toMatchObject([1, [{ file: "single.js", severity: "error" }]]);
  expect(project.lazyInit("fix", ...flags).status).toBe(0);
  expect(project.read("race.js")).toBe(RACE);
  expect(project.read("single.js")).toContain("onceValue");
});

it.each(["check", "fix"])("%s refuses an unknown rule before it reads a file", (command) => {
  expect(workspace(files).lazyInit(command, "--rule", "no-races=off")).toEqual({
    status: 2,
    stdout: "",
    stderr: expect.stringMatching(
      /^lazy-init: there is no rule "no-races"\. The rules are no-check-then-create, .*\n$/,
    ),
  });
});

it("names a package.json with an unknown rule once", () => {
  const project = workspace({ ...files, "package.json": { "lazy-init": { rules: { "no-races": "off" } } } });
  const stderr = expect.stringMatching(/^lazy-init: package\.json: under "lazy-init", there is no rule .*\n$/);
  expect(project.lazyInit("check")).toMatchObject({ status: 2, stderr });
});

it("gives a rule the options of package.json", () => {
  const code = `${SINGLETON}export class Users {\n  all() {\n    return getRegistry();\n  }\n}\n`;
  const statusWith = (allow: string[]) => {
    const rules = { "prefer-injection": ["error", { allow }] };
    return workspace({ "package.json": { "lazy-init": { rules } }, "a.js": code }).lazyInit("check").status;
  };
  expect([statusWith([]), statusWith(["getRegistry"])]).toEqual([1, 0]);
});
