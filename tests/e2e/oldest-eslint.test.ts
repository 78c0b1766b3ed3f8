import { expect, it } from "vitest";
import { RACE, SINGLETON } from "../setup.js";
import { consumerWith, messagesOf, RACE_RULE } from "./consumer.js";

// The first release of each major in the peer range.
const user = consumerWith("eslint@8.57.0", "eslint9@npm:eslint@9.0.0", "eslint10@npm:eslint@10.0.0");

const settings = { "lazy-init": { runtime: "eslint-plugin-lazy-init/runtime" } };
const CONFIGS = {
  "flat.config.mjs": `import lazyInit from "eslint-plugin-lazy-init";
    export default [lazyInit.configs.recommended, ${JSON.stringify({ settings })}];`,
  "eslintrc.json": {
    root: true,
    extends: ["plugin:lazy-init/recommended-legacy"],
    parserOptions: { ecmaVersion: 2022, sourceType: "module" },
    settings,
  },
};

it.each([
  ["eslint", "eslintrc.json"],
  ["eslint", "flat.config.mjs"],
  ["eslint9", "eslintrc.json"],
  ["eslint9", "flat.config.mjs"],
  ["eslint10", "flat.config.mjs"],
])("%s reports and fixes with %s", (name, config) => {
  const folder = `${name}-${config}`;
  user.write({ ...CONFIGS, [`${folder}/race.js`]: RACE, [`${folder}/single.js`]: SINGLETON });
  const eslint = (...args: string[]) => {
    const all = [`node_modules/${name}/bin/eslint.js`, "-c", config, "--format", "json", ...args, folder];
    return messagesOf(
      user.run(process.execPath, all, { env: { ESLINT_USE_FLAT_CONFIG: String(config.startsWith("flat")) } }),
    );
  };
  expect(eslint()).toEqual([RACE_RULE, "lazy-init/prefer-once-value"]);
  expect(eslint("--fix")).toEqual([]);
  expect(user.sharesOneRun(`${folder}/race.js`)).toBe(true);
});

it("the command works beside ESLint 8.57", () => {
  user.expectEveryCommandToWork("command");
});
