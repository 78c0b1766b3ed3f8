import { expect, it } from "vitest";
import { buildsOf } from "../../../codemods/workspace/tsconfigs.js";
import { workspace } from "../../setup.js";

it.each([
  ["./base.json", "es2016"],
  ["not-installed/tsconfig.json", undefined],
])("reads a tsconfig with comments that extends %s", (base, target) => {
  const project = workspace({
    "base.json": { compilerOptions: { target: "es2016" } },
    "tsconfig.json": `// The build.\n{ "extends": "${base}", "compilerOptions": { "composite": true }, "include": ["src"], }`,
    "tsconfig.broken.json": "[",
    "src/db/a.ts": "",
    "src/b.ts": "",
  });
  const build = buildsOf(project.path("src/db/a.ts"), project.root).find(({ options }) => options.composite);
  expect(build?.options.target).toBe(target);
  expect([".", "src", "src/db"].map((folder) => build?.covers(project.path(folder)))).toEqual([false, true, true]);
});
