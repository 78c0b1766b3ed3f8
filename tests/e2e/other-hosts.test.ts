import { describe, expect, it } from "vitest";
import { RACE, SINGLETON, TYPED_SINGLETON } from "../setup.js";
import { CLASSES, consumerWith, RACE_RULE } from "./consumer.js";
import { nodeOf } from "./nodes.js";

const user = consumerWith("eslint@10", "typescript@7", "oxlint@1.98", "jscodeshift@17", "jest@29");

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

describe.each(["--no-babel", "--babel"])("jscodeshift %s", (flag) => {
  const folder = `shift${flag}`;
  const shift = (name: string, ...args: string[]): string =>
    user.bin("jscodeshift", flag, "--fail-on-error", "-t", `${TRANSFORMS}/${name}.js`, ...args).stdout;

  it("rewrites JavaScript and TypeScript, importing this package's runtime", () => {
    user.write({
      [`${folder}/race.js`]: RACE,
      [`${folder}/registry.js`]: SINGLETON,
      [`${folder}/typed.ts`]: TYPED_SINGLETON,
    });
    expect(shift("once-value", folder)).toContain("3 ok");
    expect(user.sharesOneRun(`${folder}/race.js`)).toBe(true);
    expect(user.read(`${folder}/typed.ts`)).toContain('import { onceValue } from "eslint-plugin-lazy-init/runtime";');
    expect(user.bin("tsc", "--strict", "--noEmit", "--module", "nodenext", `${folder}/typed.ts`).stdout).toBe("");
    const use = `import { getRegistry as get } from "./${folder}/registry.js"; console.log(get() === get(), get().size);`;
    expect(user.node("--input-type=module", "-e", use).stdout).toBe("true 0\n");
  });

  it("takes --runtime", () => {
    user.write({ "named.js": SINGLETON });
    shift("once-value", "named.js", "--runtime=@team/once");
    expect(user.read("named.js")).toContain('from "@team/once"');
  });

  it("injects", () => {
    user.write({ [`${folder}-app/package.json`]: { type: "module" }, [`${folder}-app/users.ts`]: CLASSES });
    expect(shift("inject", `${folder}-app`)).toContain("1 ok");
    expect(user.read(`${folder}-app/users.ts`)).toContain("constructor(private readonly db = Db.getInstance())");
  });
});

it("the runtime loads in Jest, and from CommonJS under `module: node16`", () => {
  const use = "const get = onceValue(() => new SingleFlight());\n";
  user.write({
    "common/use.cts": `import { onceValue, SingleFlight } from "eslint-plugin-lazy-init/runtime";\n${use}console.log(get() === get());`,
    "common/use.test.cjs": `const { onceValue, SingleFlight } = require("eslint-plugin-lazy-init/runtime");\n${use}
      test("shares", () => expect(get().do(async () => 1)).resolves.toBe(1));`,
  });
  expect(user.bin("tsc", "--strict", "--module", "node16", "common/use.cts").stdout).toBe("");
  expect(user.node("--no-experimental-require-module", "common/use.cjs").stdout).toBe("true\n");
  const config = { rootDir: "common", testRegex: "test\\.cjs$", transform: {} };
  expect(user.bin("jest", "--runInBand", `--config=${JSON.stringify(config)}`).stderr).toContain("1 passed");
});

it.each(["20", "22", "24"])("Node %s runs the plugin, the command line and a transform", (major) => {
  const node = nodeOf(major, user);
  expect(user.run(node, ["--version"]).stdout).toMatch(new RegExp(`^v${major}\\.`));

  const folder = `node${major}`;
  user.write({ "eslint.config.js": CONFIG, [`${folder}/race.js`]: RACE, [`${folder}/typed.ts`]: TYPED_SINGLETON });
  const run = (name: string, ...args: string[]) => user.run(node, [user.path(`node_modules/.bin/${name}`), ...args]);
  expect(run("eslint", folder).stdout).toContain(RACE_RULE);
  user.expectEveryCommandToWork(`${folder}-command`, (...args) => run("lazy-init", ...args));
  const shifted = run("jscodeshift", "--fail-on-error", "-t", `${TRANSFORMS}/once-value.js`, folder);
  expect(shifted.stdout).toContain("2 ok");
});

it("loads no parser, TypeScript or jscodeshift with the plugin", () => {
  const script = `require("eslint-plugin-lazy-init"); console.log(Object.keys(require.cache).join("\\n"));`;
  const { stdout } = user.node("--input-type=commonjs", "-e", script);
  expect(stdout).toContain("eslint-plugin-lazy-init");
  expect(stdout).not.toMatch(/node_modules\/(typescript|jscodeshift|oxc-\w+)\/|vendor/);
});
