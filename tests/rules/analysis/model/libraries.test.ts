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
  ['wrap from "fast-memoize"', "", [KEEPS, IGNORES]],
  ['wrap from "fast-memoize"', ", { strategy: wrap.strategies.variadic }", [KEEPS]],
  ['wrap from "memoize"', ", { maxAge: 0 }", []],
  ['wrap from "mem"', ", { maxAge: 0 }", [KEEPS, IGNORES]],
  ['wrap from "memoize"', ", { maxAge: Infinity }", [KEEPS, IGNORES]],
  ['wrap from "memoize"', ", { cache: new WeakMap() }", [KEEPS, IGNORES]],
  ['wrap from "memoize"', ", { cache: new ExpiryMap(9) }", [IGNORES]],
  ['wrap from "mem"', ", { cachePromiseRejection: false }", []],
  ['wrap from "p-memoize"', ", { cachePromiseRejection: true }", [KEEPS, IGNORES]],
  ['{ memoize as wrap } from "micro-memoize"', "", [KEEPS]],
  ['{ memoize as wrap } from "micro-memoize"', ", { expires: 0 }", []],
  ['{ memoize as wrap } from "micro-memoize"', ", { forceUpdate: isStale }", []],
  ['wrap from "memoizee"', ", { length: false }", [KEEPS]],
  ['{ once as wrap } from "remeda"', "", [KEEPS, IGNORES]],
  ['{ memoize as wrap } from "es-toolkit"', ", { getCacheKey: String }", [KEEPS, IGNORES]],
  ['{ memoize as wrap } from "es-toolkit"', ", { cache: shared }", [IGNORES]],
  ['{ memoize as wrap } from "es-toolkit/compat"', ", (a, b) => a + b", [KEEPS]],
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
  ["get.deleteRef(k)", []],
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

test.each([
  ["lodash", []],
  ["ramda", ["no-copied-once"]],
  ["remeda", ["no-copied-once"]],
])("the `clone` of %s reaches a once object inside only if it is deep", (toolkit, rules) => {
  const code = `import { clone } from "${toolkit}"; import { Once } from "eslint-plugin-lazy-init/runtime";
    const base = { setup: new Once() }; export const f = () => clone(base).setup.do(g);`;
  expect(rulesOn(code)).toEqual(rules);
});

const TASK = "async () => { if (!x) x = await connect(); }";
const MUTEX = 'import { Mutex, Semaphore, tryAcquire, withTimeout } from "async-mutex";';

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
  [true, `${MUTEX} const l = new Mutex(); export const f = () => tryAcquire(l).runExclusive(${TASK});`],
  [true, `${MUTEX} export const f = (mutex) => withTimeout(mutex, 9).runExclusive(${TASK});`],
  [false, `${MUTEX} export const f = () => withTimeout(new Mutex(), 9).runExclusive(${TASK});`],
  [
    true,
    `${MUTEX} const l = new Mutex(); export const f = () => l.acquire().then(async (done) => { try { x ??= await g(); } finally { done(); } });`,
  ],
  [
    false,
    `${MUTEX} const l = new Mutex(); export const f = () => l.acquire().then(async (done) => { done(); x ??= await g(); });`,
  ],
  [
    false,
    `${MUTEX} const l = new Semaphore(2); export const f = () => l.acquire().then(async ([, done]) => { x ??= await g(); done(); });`,
  ],
  [
    false,
    `${MUTEX} const l = new Mutex(); export async function f() { const done = await l.acquire(); done(); x ??= await g(); }`,
  ],
  [
    true,
    `${MUTEX} const l = new Mutex(); export async function f() { const done = await l.acquire(); x ??= await g(); done(); }`,
  ],
  [true, `import L from "async-lock"; const l = new L(); export const f = () => l.acquire("k", ${TASK}, report);`],
  [
    false,
    `import L from "async-lock"; const l = new L(); export const f = () => l.acquire("k", async () => {}, ${TASK});`,
  ],
  [
    true,
    'import L from "await-lock"; const l = new L(); export async function f() { await l.acquireAsync(); x ??= await g(); l.release(); }',
  ],
  [
    false,
    'import L from "await-lock"; const l = new L(); export async function f() { await l.tryAcquire(); x ??= await g(); l.release(); }',
  ],
  [
    true,
    'import S from "async-sema"; const l = new S(1); export async function f() { await l.acquire(); x ??= await g(); }',
  ],
  [true, `import M from "p-mutex"; const l = new M(); export const f = () => l.withLock(${TASK});`],
  [true, `import Q from "p-queue"; const l = new Q({ concurrency: 1 }); export const f = () => l.add(${TASK});`],
  [true, `import Q from "p-queue"; const l = new Q({ concurrency: 1 }); export const f = () => l.addAll([${TASK}]);`],
  [false, `import Q from "p-queue"; const l = new Q(); export const f = () => l.add(${TASK});`],
  [false, `const semaphore = new Semaphore(4); export const f = () => semaphore.run(${TASK});`],
  [false, `const queue = new Queue({ concurrency: 4 }); export const f = () => queue.add(${TASK});`],
  [false, `export const f = () => navigator.locks.request("a", { mode: "shared" }, ${TASK});`],
  [false, `export const f = () => lock.readLock(${TASK});`],
])("admits one caller: %s for %s", (isSafe, code) => {
  expect(rulesOn(`${code} let x;`)).toEqual(isSafe ? [] : ["no-check-then-create"]);
});
