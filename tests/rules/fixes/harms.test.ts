// Each fixture is a program that a careless fix would harm. What passes as written must pass after a safe fix.
import fs from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { fixText } from "../../../codemods/engine/fix.js";
import { rulesOf } from "../../../rules/catalogue.js";
import { moduleOf, RUNTIME, typeErrorsOf } from "./execute.js";

const folder = path.join(import.meta.dirname, "fixtures");
const programs = fs
  .readdirSync(folder)
  .map((name) => ({ name, text: fs.readFileSync(path.join(folder, name), "utf8") }));

/** Which of a program's two checks run to their end. */
async function passing(text: string) {
  const passed: string[] = [];
  for (const name of ["unchanged", "check"]) {
    const run = (moduleOf(text)(createRequire(import.meta.url)) as Record<string, (() => Promise<void>) | undefined>)[
      name
    ];
    await run?.().then(() => passed.push(name), String);
  }
  return passed;
}

describe.each([
  { host: "without a runtime", runtime: undefined },
  { host: "with the runtime", runtime: { specifier: RUNTIME, hasSingleFlight: true } },
])("$host", ({ runtime }) => {
  const fix = (text: string, allowUnsafe: boolean) =>
    fixText(text, { filename: "a.ts", rules: rulesOf("strict"), runtime, allowUnsafe });

  test.each(programs)("a safe fix does not harm $name", async ({ text }) => {
    const { text: after, fixed, remaining } = fix(text, false);
    const isSettled = fixed > 0 && remaining.length === 0 && text.includes("function check(");
    expect(await passing(after), after).toEqual(
      expect.arrayContaining([...(await passing(text)), ...(isSettled ? ["check"] : [])]),
    );
  });

  test("the unsafe fixes compile", () => {
    const errors = typeErrorsOf(Object.fromEntries(programs.map(({ name, text }) => [name, fix(text, true).text])));
    expect(Object.entries(errors).filter(([, list]) => list.length > 0)).toEqual([]);
  });
});
