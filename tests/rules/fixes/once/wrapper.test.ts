import lodash from "lodash";
import once from "once";
import onetime from "onetime";
import { expect, test } from "vitest";
import { fixText } from "../../../../codemods/engine/fix.js";
import { rulesOf } from "../../../../rules/catalogue.js";
import { moduleOf, RUNTIME } from "../execute.js";

const fix = (code: string, filename = "a.ts") =>
  fixText(code, { filename, rules: rulesOf("strict"), runtime: { specifier: RUNTIME }, allowUnsafe: true });
const libraries: Record<string, unknown> = { lodash, once, onetime };
const LOAD = 'let runs = 0; async function work() { if (runs++ === 0) throw new Error("down"); return runs; }';

test.each([
  ["once", `import once from "once";\n\n${LOAD} const load = once(work);`],
  ["onetime", `import onetime from "onetime";\n\n${LOAD} const load = onetime(work);`],
  ["lodash's once, exported", `import { once } from "lodash";\n\n${LOAD} export const load = once(work);`],
  [
    "two wrappers of one import",
    `import { once } from "lodash";\n\n${LOAD} const load = once(work); export const other = once(work);`,
  ],
  [
    "a memoize with a key",
    `import _ from "lodash";\n\n${LOAD} const find = _.memoize(async (id: string) => [id, await work()][1]); const load = () => find("a");`,
  ],
])("swaps %s, so that a failure is retried, and the import with it", async (_, code) => {
  const { text } = fix(
    `${code} export async function observe() { await load().catch(() => 0); return [await load(), await load()]; }`,
  );
  expect(text).toMatch(/^import \{ \w+ \} from "eslint-plugin-lazy-init\/runtime";\n\nlet runs/);
  expect(await (moduleOf(text)((name) => libraries[name]) as { observe(): unknown }).observe()).toEqual([2, 2]);
});

test("removes a `require` that is no longer used", () => {
  const { text } = fix(
    `const { once } = require("lodash");\n\n${LOAD} const load = once(work); exports.get = () => load();`,
    "a.cjs",
  );
  expect(text).toMatch(/^const \{ onceValue \} = require\("eslint-plugin-lazy-init\/runtime"\);\n\nlet runs/);
});

test.each([
  ["`called`", 'import once from "once"; const load = once(work); export const get = () => load.called || load();'],
  ["`called` of an export", 'import once from "once"; export const load = once(work);'],
  [
    "`callCount`",
    'import onetime from "onetime"; const load = onetime(work); export const get = () => onetime.callCount(load) || load();',
  ],
  ["`cache` of an export", 'import { memoize } from "lodash"; export const load = memoize(work);'],
  [
    "`memoizeIsCached`",
    'import memoize, { memoizeIsCached } from "memoize"; const load = memoize(work); export const get = () => memoizeIsCached(load) || load();',
  ],
  ["a public field", 'import once from "once"; export class Api { load = once(work); }'],
])("leaves a wrapper whose state can be read through %s", (_, code) => {
  expect(fix(`${code} ${LOAD}`).remaining).toMatchObject([{ reason: "wrapper-is-inspected" }]);
});

test("swaps underscore's memoize only where its keys are all of one type", () => {
  const code = (type: string) =>
    `import _ from "underscore"; const find = _.memoize(async (id: ${type}) => fetch(String(id))); export const get = (id: ${type}) => find(id);`;
  expect(fix(code("string | number")).remaining).toMatchObject([{ reason: "needs-judgement" }]);
  expect(fix(code("string")).text).toContain("find.get(id)");
});

test("leaves a memoize whose key the function ignores", () => {
  const code = `import { memoize } from "lodash"; ${LOAD} const load = memoize(work); export const get = (day) => load(day);`;
  expect(fix(code, "a.mjs").text).toBe(code);
});

test("leaves an exported memoize that hides its state, since other files may pass it a key", () => {
  const code = `import memoize from "fast-memoize"; ${LOAD} export const load = memoize(work);`;
  expect(fix(code, "a.mjs").remaining).toMatchObject([{ reason: "needs-judgement" }]);
});
