import { expect, test } from "vitest";
import { lint } from "../../lint.js";

const [KEEPS, IGNORES] = ["no-cached-rejection", "no-ignored-init-args"];
const rulesOn = (code: string) => lint(code).map(({ rule }) => rule);

test.each([
  ['wrap from "once"', "", [KEEPS, IGNORES]],
  ['wrap from "onetime"', ", { throw: true }", []],
  ['wrap from "mem"', "", [KEEPS, IGNORES]],
  ['wrap from "memoize"', ", { maxAge: 900 }", [IGNORES]],
  ['wrap from "memoize"', ", { cacheKey: JSON.stringify }", [KEEPS]],
  ['wrap from "memoize"', ", options", []],
  ['wrap from "p-memoize"', ", { cache: new Map() }", [IGNORES]],
  ['{ memoizeOne as wrap } from "memoize-one"', "", [KEEPS]],
  ['wrap from "fast-memoize"', "", [KEEPS]],
  ['{ memoize as wrap } from "micro-memoize"', ", { async: true }", []],
  ['wrap from "memoizee"', ", { promise: true }", [IGNORES]],
  ['wrap from "memoizee"', ", { length: 2 }", [KEEPS]],
  ['wrap from "lodash/memoize"', ", (a, b) => a + b", [KEEPS]],
  ['wrap from "lodash/fp/memoize"', ", (a, b) => a + b", [KEEPS, IGNORES]],
  ['{ memoize as wrap } from "es-toolkit"', ", { cache: new Map() }", [KEEPS, IGNORES]],
])("import %s, given a function%s", (source, options, rules) => {
  const code = `import ${source}; export const get = wrap(async (a, b = 1) => fetch(a, b)${options});`;
  expect(rulesOn(code)).toEqual(rules);
});

test.each([
  ["basket.clear()", [KEEPS]],
  ["get.cache.delete(k)", []],
  ["memoizeClear(get)", []],
])("only a clear of the wrapper itself counts: %s", (clear, rules) => {
  const code = `import wrap from "memoize"; export const get = wrap((k) => fetch(k)); export const f = (k) => ${clear};`;
  expect(rulesOn(code)).toEqual(rules);
});

test.each([
  ['import { memoize } from "lodash"; export const f = memoize((...all) => sum(all));', IGNORES],
  ['import { memoizeWith as by } from "ramda"; export const f = by(String, (k) => fetch(k));', KEEPS],
  [
    'import { Once as One } from "eslint-plugin-lazy-init/runtime"; export const f = () => new One().do(g);',
    "no-throwaway-once",
  ],
])("%s", (code, rule) => expect(rulesOn(code)).toEqual([rule]));

const TASK = "async () => { if (!x) x = await connect(); }";
const MUTEX = 'import { Mutex, Semaphore, withTimeout } from "async-mutex";';

test.each([
  [true, `${MUTEX} const l = withTimeout(new Semaphore(1), 9); export const f = () => l.runExclusive(${TASK});`],
  [false, `${MUTEX} const l = withTimeout(new Semaphore(5), 9); export const f = () => l.runExclusive(${TASK});`],
  [false, `${MUTEX} const l = new Mutex(); export async function f() { await l.waitForUnlock(); x ??= await g(); }`],
  [false, "export async function f() { const release = await lock.acquire(); release(); x ??= await g(); }"],
  [true, `import { limitFunction } from "p-limit"; export const f = limitFunction(${TASK}, { concurrency: 1 });`],
  [false, `import { limitFunction } from "p-limit"; export const f = limitFunction(${TASK}, { concurrency: 2 });`],
  [
    true,
    'import { Sema } from "async-sema"; const l = new Sema(1); export async function f() { await l.acquire(); x ??= await g(); }',
  ],
  [false, `const semaphore = new Semaphore(4); export const f = () => semaphore.run(${TASK});`],
  [false, `const queue = new Queue({ concurrency: 4 }); export const f = () => queue.add(${TASK});`],
  [false, `export const f = () => navigator.locks.request("a", { mode: "shared" }, ${TASK});`],
  [false, `export const f = () => lock.readLock(${TASK});`],
])("admits one caller: %s for %s", (isSafe, code) => {
  expect(rulesOn(`${code} let x;`)).toEqual(isSafe ? [] : ["no-check-then-create"]);
});
