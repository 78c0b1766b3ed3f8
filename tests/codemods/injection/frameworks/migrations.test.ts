// Each fixture is an application, after a line of description and its steps. `edit` takes a file's ESLint comments out.
import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import type { InjectFlags } from "../../../../codemods/cli/inject-command.js";
import { filesIn, injectIn, outputOf, sourcesOf } from "../programs.js";
import { application } from "./applications.js";

const FIXTURES = path.join(import.meta.dirname, "fixtures");
const names = fs.readdirSync(FIXTURES).flatMap((name) => /(.*)\.in\.txt$/.exec(name)?.[1] ?? []);

test.each(names)("%s compiles and prints the same on the real framework", async (name) => {
  const archive = fs.readFileSync(path.join(FIXTURES, `${name}.in.txt`), "utf8");
  const folder = application(filesIn(archive));
  const printed = outputOf(folder);
  expect(printed).not.toBe("");

  let result = "";
  for (const [, step, argument] of archive.matchAll(/^(inject|edit) (.*)/gm)) {
    if (step === "edit") {
      folder.write({ [argument]: folder.read(argument).replace(/.*eslint-disable.*\n/g, "") });
      continue;
    }
    const [before, flags] = [sourcesOf(folder), JSON.parse(argument) as InjectFlags];
    result += injectIn(folder, flags);
    const after = sourcesOf(folder);
    for (const [file, text] of Object.entries(after)) {
      if (text !== before[file] && !file.includes("runtime")) result += `-- ${file} --\n${folder.read(file)}`;
    }
    expect(outputOf(folder)).toBe(printed);
    injectIn(folder, flags);
    expect(sourcesOf(folder)).toEqual(after);
  }
  await expect(result).toMatchFileSnapshot(path.join(FIXTURES, `${name}.out.txt`));
});
