import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";

// ESLint keeps the folders in order. These are the two rules that it cannot check one file at a time.

const sources = new Map(
  ["rules", "codemods"]
    .flatMap((folder) => fs.readdirSync(folder, { recursive: true }).map((name) => path.join(folder, String(name))))
    .filter((file) => file.endsWith(".ts"))
    .map((file) => [file, fs.readFileSync(file, "utf8")]),
);

const importsOf = (file: string) =>
  Array.from(sources.get(file)?.matchAll(/^(?:import|export|\}) .*from "(\.[^"]*)\.js";$/gm) ?? [], ([, name]) =>
    path.join(file, "..", `${name}.ts`),
  );

test("no import cycle, types included", () => {
  const cycles: string[] = [];
  const done = new Set<string>();
  const visit = (file: string, trail: string[]) => {
    if (trail.includes(file)) cycles.push([...trail.slice(trail.indexOf(file)), file].join(" -> "));
    else if (!done.has(file)) for (const other of importsOf(file)) visit(other, [...trail, file]);
    done.add(file);
  };
  for (const file of sources.keys()) visit(file, []);
  expect(cycles).toEqual([]);
});

test("no name is exported twice", () => {
  const names = [...sources.values()].flatMap((text) => [
    ...new Set(
      Array.from(
        text.matchAll(/^export (?:async )?(?:function\*?|class|const|interface|type) (\w+)/gm),
        ([, name]) => name,
      ),
    ),
  ]);
  expect(names.filter((name, index) => names.indexOf(name) !== index)).toEqual([]);
});
