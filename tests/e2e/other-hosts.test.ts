import { describe, expect, it } from "vitest";
import { RACE, SINGLETON, TYPED_SINGLETON } from "../setup.js";
import { consumerWith, RACE_RULE } from "./consumer.js";
import { nodeOf } from "./nodes.js";

// typescript-eslint's parser cannot load TypeScript 7, so every test here also shows that the bundled one is used.
const user = consumerWith("eslint@10", "typescript@7", "oxlint@1.98", "jscodeshift@17");

const CONFIG = 'import lazyInit from "eslint-plugin-lazy-init";\nexport default [lazyInit.configs.recommended];\n';
const TRANSFORMS = "node_modules/eslint-plugin-lazy-init/dist/codemods";

it("oxlint reports and fixes a race through jsPlugins", () => {
  user.write({
    ".oxlintrc.json": { jsPlugins: ["eslint-plugin-lazy-init"], rules: { [RACE_RULE]: "error" } },
    "oxlint.js": RACE,
  });
  const { status, stdout } = user.bin("oxlint", "oxlint.js");
  expect(stdout).toContain("lazy-init(no-check-then-create)");
  expect(status).toBe(1);
  user.bin("oxlint", "--fix", "oxlint.js");
  expect(user.sharesOneRun("oxlint.js")).toBe(true);
});

describe("jscodeshift", () => {
  const onceValue = (...args: string[]): string =>
    user.bin("jscodeshift", "--no-babel", "--fail-on-error", "-t", `${TRANSFORMS}/once-value.js`, ...args).stdout;

  it("rewrites JavaScript and TypeScript, importing this package's runtime", () => {
    user.write({ "shift/race.js": RACE, "shift/registry.js": SINGLETON, "shift/typed.ts": TYPED_SINGLETON });
    expect(onceValue("shift")).toContain("3 ok");
    expect(user.sharesOneRun("shift/race.js")).toBe(true);
    expect(user.read("shift/typed.ts")).toContain('import { onceValue } from "eslint-plugin-lazy-init/runtime";');
    expect(user.bin("tsc", "--strict", "--noEmit", "--module", "nodenext", "shift/typed.ts").stdout).toBe("");
    const use = 'import { getRegistry as get } from "./shift/registry.js"; console.log(get() === get(), get().size);';
    expect(user.node("--input-type=module", "-e", use).stdout).toBe("true 0\n");
  });

  it("takes --runtime", () => {
    user.write({ "named.js": SINGLETON });
    onceValue("named.js", "--runtime=@team/once");
    expect(user.read("named.js")).toContain('from "@team/once"');
  });
});

it.each(["20", "22", "24"])("Node %s runs the plugin and the command line", (major) => {
  const node = nodeOf(major, user);
  expect(user.run(node, ["--version"]).stdout).toMatch(new RegExp(`^v${major}\\.`));

  const folder = `node${major}`;
  user.write({ "eslint.config.js": CONFIG, [`${folder}/race.js`]: RACE, [`${folder}/typed.ts`]: TYPED_SINGLETON });
  const run = (name: string, ...args: string[]) => user.run(node, [user.path(`node_modules/.bin/${name}`), ...args]);
  expect(run("eslint", folder).stdout).toContain(RACE_RULE);
  expect(run("lazy-init", "check", folder)).toMatchObject({ status: 1, stderr: "" });
  expect(run("lazy-init", "fix", folder)).toMatchObject({ status: 0, stderr: "" });
  expect(run("lazy-init", "check", "--max-warnings=0", folder)).toMatchObject({ status: 0, stderr: "" });
  expect(user.sharesOneRun(`${folder}/race.js`)).toBe(true);
  expect(user.bin("tsc", "--strict", "--noEmit", "--module", "nodenext", `${folder}/typed.ts`).stdout).toBe("");
});

it("explains a rule from the installed package", () => {
  expect(user.bin("lazy-init", "explain", "no-check-then-create").stdout).toContain("## Incorrect");
});

it("loads no parser, TypeScript or jscodeshift with the plugin", () => {
  const script = `require("eslint-plugin-lazy-init"); console.log(Object.keys(require.cache).join("\\n"));`;
  const { stdout } = user.node("--input-type=commonjs", "-e", script);
  expect(stdout).toContain("eslint-plugin-lazy-init");
  expect(stdout).not.toMatch(/node_modules\/(typescript|jscodeshift|@typescript-eslint\/(parser|typescript-estree))\//);
});
