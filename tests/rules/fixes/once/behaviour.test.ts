import { format } from "prettier";
import { describe, expect, test } from "vitest";
import { fixText } from "../../../../codemods/engine/fix.js";
import { rulesOf } from "../../../../rules/catalogue.js";
import { moduleOf, RUNTIME, typeErrorsOf } from "../execute.js";
import { delicate, plain } from "./programs.js";

const fix = (code: string, allowUnsafe = false) =>
  fixText(code, {
    filename: "a.ts",
    rules: rulesOf("strict"),
    runtime: { specifier: RUNTIME, hasSingleFlight: true },
    allowUnsafe,
  });
const pretty = (code: string) => format(code, { parser: "typescript" });
const observed = async (code: string) => await (moduleOf(code)(() => ({})) as { observe(): unknown }).observe();

describe.each(Object.entries(plain))("%s is safe", (helper, programs) => {
  test.each(Object.entries(programs))("for %s, and keeps the file formatted", async (_, program) => {
    const code = await pretty(program);
    const { text, remaining } = fix(code);
    expect(remaining).toEqual([]);
    expect(text).toContain(`import { ${helper} }`);
    expect(await observed(text)).toEqual(await observed(code));
    expect(text).toBe(await pretty(text));
  });
});

test.each(Object.entries(delicate))("no safe fix changes %s", async (_, code) => {
  expect(await observed(fix(code).text)).toEqual(await observed(code));
});

test("no fix of either grade adds a type error", () => {
  const programs = [...Object.values(plain), delicate].flatMap((each) => Object.entries(each));
  const modules = programs.flatMap(([title, code]) => [
    [`${title} before.ts`, code],
    [`${title}.ts`, fix(code, true).text],
  ]);
  const errors = typeErrorsOf(Object.fromEntries(modules) as Record<string, string>);
  expect(
    programs.flatMap(([title]) =>
      (errors[`${title}.ts`] ?? [])
        .filter((each) => !errors[`${title} before.ts`]?.includes(each))
        .map((each) => `${title}: ${each}`),
    ),
  ).toEqual([]);
}, 60_000);

test.each([
  [
    "a call into another file",
    'import { level } from "./config.js";\nlet log;\nexport const get = () => (log ??= new Log(level()));',
    /`(new Log|level)\(\)` on line 3 leads back/,
  ],
  [
    "a var in an import cycle",
    'import "./plugin.js";\nvar all;\nexport function get() { return (all ??= new Map()); }',
    /`import "\.\/plugin\.js"` on line 1 calls this function before/,
  ],
  [
    "a result that may be empty",
    'import { look } from "pkg";\nlet all;\nexport function get() { return (all ??= look()); }',
    /`look\(\)` on line 3 gives an empty result/,
  ],
])("the caveat for %s names the cause and its line", (_, code, caveat) => {
  expect(fix(code).remaining).toMatchObject([{ kind: "unsafe", caveat: expect.stringMatching(caveat) as unknown }]);
});

test("overlapping callers of a private field's getter share one run for each object", async () => {
  const { text } = fix(`let made = 0; async function connect() { await 0; return { id: ++made }; }
    export class Repo { #db?: { id: number }; async get() { if (!this.#db) this.#db = await connect(); return this.#db; } }
    export async function observe() { const [a, b] = [new Repo(), new Repo()]; return Promise.all([a.get(), a.get(), b.get()]); }`);
  expect(text).toContain("readonly #dbOnce = onceValue(");
  expect(await observed(text)).toEqual([{ id: 1 }, { id: 1 }, { id: 2 }]);
});
