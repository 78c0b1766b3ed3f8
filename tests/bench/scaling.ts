// What ten times the input costs the rules, their fixes included. Linear growth gives 10 and quadratic 100.
import { leastOf, show } from "./measure.js";
import { ALL_RULES, ruleTime } from "./rule-time.js";

const repeat = (count: number, line: (index: number) => string): string =>
  Array.from({ length: count }, (_, index) => line(index)).join("\n");

const SHAPES: Record<string, (count: number) => string> = {
  "sites in a file": (count) =>
    repeat(
      count,
      (i) =>
        `let db${i};\nexport async function get${i}() {\n  if (!db${i}) db${i} = await open();\n  return db${i};\n}`,
    ),
  "sites in a class": (count) =>
    `export class Service {\n${repeat(count, (i) => `  db${i};\n  async get${i}() {\n    this.db${i} ??= await open();\n    return this.db${i};\n  }`)}\n}`,
  "branches in a function": (count) =>
    `let db;\nexport async function get(options) {\n  if (db) return db;\n${repeat(count, (i) => `  if (options.step${i}) await step(${i});`)}\n  db = await open();\n  return db;\n}`,
  "arms of an else-if chain": (count) =>
    `let db;\nexport async function get(kind) {\n  if (db) return db;\n${repeat(count / 10, (i) => `  if (kind === ${i}) await step(${i}); else`)} {}\n  db = await open();\n  return db;\n}`,
  "cases of a switch": (count) =>
    `let db;\nexport async function get(kind) {\n  if (db) return db;\n  switch (kind) {\n${repeat(count, (i) => `    case ${i}: db = await open(${i}); break;`)}\n  }\n  return db;\n}`,
  "sites in a function": (count) =>
    `export class Service {\n  async open() {\n${repeat(count, (i) => `    if (!this.db${i}) this.db${i} = await open(${i});`)}\n  }\n}`,
  "callers of one helper": (count) =>
    `let db;\nasync function start() {\n  db = await open();\n}\n${repeat(count, (i) => `export async function get${i}() {\n  if (!db) await start();\n  return db;\n}`)}`,
  "links in a call chain": (count) =>
    `let db;\nexport async function get() {\n  if (!db) db = await link0();\n  return db;\n}\n${repeat(count, (i) => `async function link${i}() {\n  return await link${i + 1}();\n}`)}\nasync function link${count}() {\n  return open();\n}`,
};

const SMALL = 300;

for (const [name, generate] of Object.entries(SHAPES)) {
  const timeOf = (count: number) => () => {
    const { time, findings } = ruleTime(generate(count), "generated.js", ALL_RULES);
    if (findings === 0) throw new Error(`The race behind ${count} ${name} was missed.`);
    return time;
  };
  const { small, large } = leastOf(3, { small: timeOf(SMALL), large: timeOf(SMALL * 10) });
  show(`${name}: ${SMALL * 10} / ${SMALL} (${large.toFixed(0)} ms)`, large / small, "x", { atMost: 20 });
}
