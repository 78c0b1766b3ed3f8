// Each fixture is a program, after a line of description and a line for each run of the command.
import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import type { InjectFlags } from "../../../codemods/cli/inject-command.js";
import { filesIn, injectIn, outputOf, program, sourcesOf } from "./programs.js";

const FIXTURES = path.join(import.meta.dirname, "fixtures");
const names = fs.readdirSync(FIXTURES).flatMap((name) => /(.*)\.in\.txt$/.exec(name)?.[1] ?? []);

function fixture(name: string) {
  const archive = fs.readFileSync(path.join(FIXTURES, `${name}.in.txt`), "utf8");
  const runs = Array.from(archive.matchAll(/^inject (.*)/gm), ([, flags]) => JSON.parse(flags) as InjectFlags);
  return { files: filesIn(archive), runs };
}

test.each(names)("%s compiles and prints the same after injection", async (name) => {
  const { files, runs } = fixture(name);
  const folder = program(files);
  const [before, printed] = [sourcesOf(folder), outputOf(folder)];
  expect(printed).not.toBe("");

  const summaries = runs.map((flags) => injectIn(folder, flags));
  const after = sourcesOf(folder);
  const changed = Object.entries(after).filter(([file, text]) => text !== before[file] && !file.includes("runtime"));
  const result = [...summaries, ...changed.map(([file, text]) => `-- ${file} --\n${text}`)].join("");
  await expect(result).toMatchFileSnapshot(path.join(FIXTURES, `${name}.out.txt`));
  expect(outputOf(folder)).toBe(printed);
  for (const [file, text] of changed) {
    for (const comment of before[file].match(/keep: .*/g) ?? []) expect(text).toContain(comment);
  }

  injectIn(folder, runs.at(-1) ?? {});
  expect(sourcesOf(folder)).toEqual(after);
});

test.each(names)("%s gives the same lines with CRLF", (name) => {
  const { files, runs } = fixture(name);
  const crlf = (text: string) => text.replaceAll("\n", "\r\n");
  const folder = program(Object.fromEntries(Object.entries(files).map(([file, text]) => [file, crlf(text)])));
  for (const flags of runs) injectIn(folder, flags);
  const expected = filesIn(fs.readFileSync(path.join(FIXTURES, `${name}.out.txt`), "utf8"));
  expect(Object.keys(expected)).not.toEqual([]);
  for (const [file, text] of Object.entries(expected)) expect(folder.read(file)).toBe(crlf(text));
});
