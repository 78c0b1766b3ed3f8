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
  "links in a call chain": (count) =>
    `let db;\nexport async function get() {\n  if (!db) await link0();\n  return db;\n}\n${repeat(count, (i) => `async function link${i}() {\n  await link${i + 1}();\n}`)}\nasync function link${count}() {\n  db = await open();\n}`,
};

const SMALL = 200;

for (const [name, generate] of Object.entries(SHAPES)) {
  const timeOf = (count: number) => () => ruleTime(generate(count), "generated.js", ALL_RULES).time;
  const { small, large } = leastOf(5, { small: timeOf(SMALL), large: timeOf(SMALL * 10) });
  show(`${name}: ${SMALL * 10} / ${SMALL} (${large.toFixed(0)} ms)`, large / small, "x", { atMost: 15 });
}
