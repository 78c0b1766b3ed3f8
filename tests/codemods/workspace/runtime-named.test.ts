import { expect, it } from "vitest";
import { namedRuntimeFor } from "../../../codemods/workspace/runtime/named.js";
import { workspace } from "../../setup.js";

const OWN = "eslint-plugin-lazy-init/runtime";
const copy = (format: number, helper: string) => `// lazy-init-runtime format ${format}\nexport class ${helper} {}\n`;

it.each([
  [true, "this package's runtime", { runtime: OWN }, {}],
  [true, "a module that passes it all on", { runtime: "./once.js" }, { "once.ts": `export * from "${OWN}";` }],
  [
    true,
    "a module that passes on the name",
    { runtime: "./once" },
    { "once/index.js": `export {\n  onceValue,\n  SingleFlight,\n} from '${OWN}'` },
  ],
  [
    true,
    "a package that passes it on",
    { runtime: "once" },
    { "node_modules/once/index.js": `module.exports = require("${OWN}");` },
  ],
  [
    true,
    "a copy that can be given it",
    { runtime: "./lazy-init-runtime.js" },
    { "lazy-init-runtime.js": copy(2, "Once") },
  ],
  [
    true,
    "an alias of such a copy",
    { runtime: "@/lazy-init-runtime" },
    { "src/lazy-init-runtime.js": copy(2, "Once") },
  ],
  [true, "any module, if the setting says so", { runtime: "#once", runtimeHasSingleFlight: true }, {}],
  [false, "any module, if the setting says not", { runtime: OWN, runtimeHasSingleFlight: false }, {}],
  [false, "a module that is out of sight", { runtime: "#once" }, {}],
  [false, "a copy of format 1", { runtime: "./lazy-init-runtime.js" }, { "lazy-init-runtime.js": copy(1, "Once") }],
  [
    false,
    "a module that passes on other names",
    { runtime: "./once.js" },
    { "once.js": `export { onceValue } from "${OWN}";` },
  ],
  [
    false,
    "a module that renames it",
    { runtime: "./once.js" },
    { "once.js": `export { SingleFlight as Flight } from "${OWN}";` },
  ],
  [
    false,
    "a module that mentions it in a comment",
    { runtime: "./once.js" },
    { "once.js": `/*\nexport * from "${OWN}";\n*/` },
  ],
  [
    false,
    "a team's own class of that name",
    { runtime: "./once.js" },
    { "once.js": `export * from "${OWN}";\nexport class SingleFlight {}` },
  ],
  [
    false,
    "modules that pass each other on",
    { runtime: "./a.js" },
    { "a.js": 'export * from "./b.js";', "b.js": 'export * from "./a.js";' },
  ],
])("SingleFlight is known (%s) in %s", (expected, _, settings, files) => {
  const project = workspace({ "package.json": { "lazy-init": settings }, ...files });
  expect(namedRuntimeFor(project.path("user.js"), undefined)?.hasSingleFlight).toBe(expected);
});

it("does not take the setting's word for another module that the flag names", () => {
  const project = workspace({ "package.json": { "lazy-init": { runtime: "#once", runtimeHasSingleFlight: true } } });
  expect(namedRuntimeFor(project.path("user.js"), "other")).toMatchObject({
    specifier: "other",
    hasSingleFlight: false,
  });
});
