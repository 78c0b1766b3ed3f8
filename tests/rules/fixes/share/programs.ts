// Generates one lazy getter in many spellings. Each program exports `get(key)` and `reset()`, and gets its
// initialiser from "./world.js", so that a test decides when a run ends and whether it fails.
import fc from "fast-check";

const SLOTS = ["variable", "field", "hash", "static", "closure", "property", "map", "record"] as const;
const GUARDS = ["not", "loose", "strict", "return", "else", "copy", "nullish", "or", "part"] as const;
const RUNS = ["await", "steps", "branches", "try", "then", "early", "tail", "flag", "early-flag", "promise"] as const;

export interface Shape {
  slot: (typeof SLOTS)[number];
  guard: (typeof GUARDS)[number];
  run: (typeof RUNS)[number];
  types: "none" | "inferred" | "annotated";
  hasReset: boolean;
  /** Whether other code reads the slot, which rules out the runtime. */
  isRead: boolean;
  hasRuntime: boolean;
  layout: "plain" | "crlf" | "tabs" | "bare";
}

export const shapes: fc.Arbitrary<Shape> = fc.record({
  slot: fc.constantFrom(...SLOTS),
  guard: fc.constantFrom(...GUARDS),
  run: fc.constantFrom(...RUNS),
  types: fc.constantFrom("none", "inferred", "annotated"),
  hasReset: fc.boolean(),
  isRead: fc.boolean(),
  hasRuntime: fc.boolean(),
  layout: fc.constantFrom("plain", "crlf", "tabs", "bare"),
});

export const isKeyed = ({ slot }: Shape) => slot === "map" || slot === "record";
export const isFlag = ({ run }: Shape) => run === "flag" || run === "early-flag";

export const WORLD_TYPES = `
  export interface Db { key: string; serial: number; isReady: boolean }
  export declare function open(key: string): Promise<Db>;
  export declare function create(key: string): Db;
  export declare function prepare(db: Db): Promise<void>;
  export declare function install(key: string): Promise<void>;
  export declare function installed(key: string): Db;
  export declare function tick(): Promise<void>;
  export declare function note(event: string): void;
  export declare const isRemote: boolean;`;

const PLACES = {
  variable: "db",
  closure: "db",
  field: "this.db",
  hash: "this.#db",
  static: "Pool.db",
  property: "state.db",
  map: "dbs.get(key)",
  record: "dbs[key]",
};

const indent = (lines: string[]) => lines.map((line) => `  ${line}`);

function getterBody(shape: Shape): string[] {
  const { slot, run } = shape;
  const place = PLACES[slot];
  const store = (value: string) => (slot === "map" ? `dbs.set(key, ${value})` : `${place} = ${value}`);
  const sure = slot === "map" && shape.types !== "none" ? "!" : "";
  const key = isKeyed(shape) ? "key" : '""';
  const wrap = (value: string) => (run === "then" ? `Promise.resolve(${value})` : value);
  const result = isFlag(shape) ? "" : place + sure;
  // Without types, only `.then` shows that a call gives a promise.
  const promise = `open(${key})${shape.types === "none" ? ".then((made) => made)" : ""}`;
  const work = {
    await: [`${store(`await open(${key})`)};`],
    steps: [
      "await tick(); // settle first",
      "note(`two\n  lines`);",
      `const made = await open(${key});`,
      `${store("made")};`,
    ],
    branches: [
      "if (isRemote) {",
      `  ${store(`await open(${key})`)};`,
      "} else {",
      `  ${store(`await open(${key})`)};`,
      "}",
    ],
    try: [
      "try {",
      `  const made = await open(${key});`,
      `  ${store("made")};`,
      "} catch (error) {",
      '  note("failed");',
      "  throw error;",
      "}",
    ],
    then: [`return open(${key}).then((made) => {`, `  ${store("made")};`, "  return made;", "});"],
    early: [`const made = create(${key});`, `${store("made")};`, "await prepare(made);"],
    tail: ["await tick();", `const made = create(${key});`, `${store("made")};`, "await prepare(made);"],
    flag: [`await install(${key});`, `${store("true")};`],
    "early-flag": [`${store("true")};`, `await install(${key});`],
    promise: [`${store(promise)};`],
  }[run];
  const end = run === "then" ? [] : [`return ${result};`];
  const block = (test: string) => [`if (${test}) {`, "  // first use", ...indent(work), "}", `return ${wrap(result)};`];
  const value = run === "await" ? `await open(${key})` : run === "promise" && slot !== "map" ? promise : undefined;
  const isExpression = value !== undefined && slot !== "map";
  switch (shape.guard) {
    case "loose":
      return block(`${place} == null`);
    case "strict":
      return block(`${place} === undefined`);
    case "return":
      return [`if (${slot === "map" ? "dbs.has(key)" : place}) return ${wrap(result)};`, ...work, ...end];
    case "else":
      return [`if (${place}) {`, `  return ${wrap(result)};`, "} else {", ...indent([...work, ...end]), "}"];
    case "copy":
      return [
        `const known = ${place};`,
        `if (known) return ${wrap(isFlag(shape) ? result : "known")};`,
        ...work,
        ...end,
      ];
    case "nullish":
      if (isExpression) return [`return (${place} ??= ${value});`];
      break;
    case "or":
      if (isExpression) return [`${place} = ${place} || (${value});`, ...end];
      break;
    case "part":
      if (isExpression) return [`const found = (${place} ??= ${value});`, "return found;"];
  }
  return block(`!${place}`);
}

export function programOf(shape: Shape): string {
  const { slot, run, types } = shape;
  const typed = (text: string) => (types === "none" ? "" : text);
  const type = isFlag(shape) ? "boolean" : run === "promise" ? "Promise<Db>" : "Db";
  const optional = typed(`: ${type} | undefined`);
  const signature = `(${isKeyed(shape) ? `key${typed(": string")}` : ""})${types === "annotated" ? `: Promise<${isFlag(shape) ? "void" : "Db"}>` : ""} {`;
  const modifier = run === "then" ? "" : "async ";
  const clear = slot === "map" ? "dbs.clear();" : slot === "record" ? "dbs = {};" : `${PLACES[slot]} = undefined;`;
  const functions = (prefix: string, keyword: string) => [
    `${prefix}${modifier}${keyword}initialise${signature}`,
    ...indent(getterBody(shape)),
    "}",
    ...[`${prefix}${keyword}drop() {`, ...(shape.hasReset ? [`  ${clear}`] : []), "}"],
    ...(shape.isRead ? [`${prefix}${keyword}peek() {`, `  return ${isKeyed(shape) ? "dbs" : PLACES[slot]};`, "}"] : []),
  ];
  const inModule = (declaration: string) => [declaration, ...functions("export ", "function ")];
  const inClass = (declaration: string, prefix = "") => [
    "export class Pool {",
    ...indent([declaration, ...functions(prefix, "")]),
    "}",
  ];
  const lines = {
    variable: () => inModule(`let db${optional};`),
    property: () => inModule(`const state${typed(`: { db?: ${type} }`)} = {};`),
    map: () => inModule(`const dbs = new Map${typed(`<string, ${type}>`)}();`),
    record: () => inModule(`let dbs${typed(`: Record<string, ${type}>`)} = {};`),
    field: () => [...inClass(`${typed("private ")}db${optional};`), "const pool = new Pool();"],
    hash: () => [...inClass(`#db${optional};`), "const pool = new Pool();"],
    static: () => [...inClass(`${typed("private ")}static db${optional};`, "static "), "const pool = Pool;"],
    closure: () => [
      "function makePool() {",
      ...indent([`let db${optional};`, ...functions("", "function "), "return { initialise, drop };"]),
      "}",
      "const pool = makePool();",
    ],
  }[slot]();
  const owner = lines.some((line) => line.startsWith("const pool")) ? "pool." : "";
  const text = [
    `import { create, install, installed, isRemote, note, open, prepare, tick${typed(", type Db")} } from "./world.js";`,
    "",
    ...lines,
    `export const get = (key${typed(": string")}) => ${owner}initialise(${isKeyed(shape) ? "key" : ""})${isFlag(shape) ? `.then(() => installed(${isKeyed(shape) ? "key" : '""'}))` : ""};`,
    `export const reset = () => ${owner}drop();`,
    "",
  ]
    .join("\n")
    .replaceAll("return ;", "return;");
  if (shape.layout === "tabs") return text.replace(/^( {2})+(?!lines)/gm, (spaces) => "\t".repeat(spaces.length / 2));
  if (shape.layout === "bare") return text.replace(/;(?=$| \/\/)/gm, "");
  return shape.layout === "crlf" ? text.replaceAll("\n", "\r\n") : text;
}
