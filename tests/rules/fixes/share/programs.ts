// Generates one lazy getter in many spellings. Each program exports `get(key)` and `reset()`, and gets its
// initialiser from the package "world", so that a test decides when a run ends and whether it fails. A key stands for
// an entry of a table or, where objects own the slot, for one of several objects.
import fc from "fast-check";

const SLOTS = ["variable", "field", "hash", "static", "closure", "property", "map", "record", "own-map"] as const;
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
  /** Whether the world is handed a function that calls the getter, which a run may then wait for. */
  hasHook: boolean;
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
  hasHook: fc.constantFrom(false, false, false, true),
  layout: fc.constantFrom("plain", "crlf", "tabs", "bare"),
});

const isMap = ({ slot }: Shape) => slot === "map" || slot === "own-map";
const isTable = (shape: Shape) => isMap(shape) || shape.slot === "record";
const hasOwners = ({ slot }: Shape) => ["field", "hash", "closure", "own-map"].includes(slot);
export const isKeyed = (shape: Shape) => isTable(shape) || hasOwners(shape);
export const isFlag = ({ run }: Shape) => run === "flag" || run === "early-flag";

export const WORLD_TYPES = `declare module "world" {
  export interface Db { key: string; serial: number; isReady: boolean }
  export function open(key: string): Promise<Db>;
  export function create(key: string): Db;
  export function prepare(db: Db): Promise<void>;
  export function install(key: string): Promise<void>;
  export function installed(key: string): Db;
  export function tick(): Promise<void>;
  export function note(event: string): void;
  export const isRemote: boolean;
  export function onRun(hook: (key: string) => unknown): void; }`;

const PLACES = {
  variable: "db",
  closure: "db",
  field: "this.db",
  hash: "this.#db",
  static: "Pool.db",
  property: "state.db",
  map: "dbs.get(key)",
  record: "dbs[key]",
  "own-map": "this.dbs.get(name)",
};

const indent = (lines: string[]) => lines.map((line) => `  ${line}`);

function getterBody(shape: Shape): string[] {
  const { slot, run } = shape;
  const place = PLACES[slot];
  const store = (value: string) =>
    isMap(shape) ? place.replace(".get", ".set").replace(")", `, ${value})`) : `${place} = ${value}`;
  const sure = isMap(shape) && shape.types !== "none" ? "!" : "";
  const key = hasOwners(shape) && slot !== "closure" ? "this.key" : isKeyed(shape) ? "key" : '""';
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
  const value = run === "await" ? `await open(${key})` : run === "promise" && !isMap(shape) ? promise : undefined;
  const isExpression = value !== undefined && !isMap(shape);
  switch (shape.guard) {
    case "loose":
      return block(`${place} == null`);
    case "strict":
      return block(`${place} === undefined`);
    case "return":
      return [`if (${place.replace(".get", ".has")}) return ${wrap(result)};`, ...work, ...end];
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
  const signature = `(${isTable(shape) ? `${slot === "own-map" ? "name" : "key"}${typed(": string")}` : ""})${types === "annotated" ? `: Promise<${isFlag(shape) ? "void" : "Db"}>` : ""} {`;
  const modifier = run === "then" ? "" : "async ";
  const table = slot === "own-map" ? "this.dbs" : "dbs";
  const clear = isMap(shape) ? `${table}.clear();` : slot === "record" ? "dbs = {};" : `${PLACES[slot]} = undefined;`;
  const functions = (prefix: string, keyword: string) => [
    `${prefix}${modifier}${keyword}initialise${signature}`,
    ...indent(getterBody(shape)),
    "}",
    ...[`${prefix}${keyword}drop() {`, ...(shape.hasReset ? [`  ${clear}`] : []), "}"],
    ...(shape.isRead ? [`${prefix}${keyword}peek() {`, `  return ${isTable(shape) ? table : PLACES[slot]};`, "}"] : []),
  ];
  const inModule = (declaration: string) => [declaration, ...functions("export ", "function ")];
  const inClass = (declaration: string, prefix = "") => [
    "class Pool {",
    ...(hasOwners(shape)
      ? indent([
          `${typed("readonly ")}key${typed(": string")};`,
          `constructor(key${typed(": string")}) {`,
          "  this.key = key;",
          "}",
        ])
      : []),
    ...indent([declaration, ...functions(prefix, "")]),
    "}",
  ];
  const lines = {
    variable: () => inModule(`let db${optional};`),
    property: () => inModule(`const state${typed(`: { db?: ${type} }`)} = {};`),
    map: () => inModule(`const dbs = new Map${typed(`<string, ${type}>`)}();`),
    record: () => inModule(`let dbs${typed(`: Record<string, ${type}>`)} = {};`),
    field: () => inClass(`${typed("private ")}db${optional};`),
    "own-map": () => inClass(`${typed("private ")}dbs = new Map${typed(`<string, ${type}>`)}();`),
    hash: () => inClass(`#db${optional};`),
    static: () => inClass(`${typed("private ")}static db${optional};`, "static "),
    closure: () => [
      `function makePool(key${typed(": string")}) {`,
      ...indent([`let db${optional};`, ...functions("", "function "), "return { initialise, drop };"]),
      "}",
    ],
  }[slot]();
  const make = slot === "closure" ? "makePool" : "new Pool";
  const owners = hasOwners(shape) ? ["first", "second"] : [slot === "static" ? "Pool" : ""];
  const owner = hasOwners(shape) ? '(key === "a" ? first : second).' : slot === "static" ? "Pool." : "";
  const given = slot === "own-map" ? '"main"' : isTable(shape) ? "key" : "";
  const text = [
    `import { create, install, installed, isRemote, note, onRun, open, prepare, tick${typed(", type Db")} } from "world";`,
    "",
    ...lines,
    ...(hasOwners(shape) ? [`const first = ${make}("a");`, `const second = ${make}("b");`] : []),
    `export const get = (key${typed(": string")}) => ${owner}initialise(${given})${isFlag(shape) ? `.then(() => installed(${isKeyed(shape) ? "key" : '""'}))` : ""};`,
    `export const reset = () => [${owners.map((each) => `${each && `${each}.`}drop()`).join(", ")}];`,
    ...(shape.hasHook ? ["onRun(get);"] : []),
    "",
  ]
    .join("\n")
    .replaceAll("return ;", "return;");
  if (shape.layout === "tabs") return text.replace(/^( {2})+(?!lines)/gm, (spaces) => "\t".repeat(spaces.length / 2));
  if (shape.layout === "bare") return text.replace(/;(?=$| \/\/)/gm, "");
  return shape.layout === "crlf" ? text.replaceAll("\n", "\r\n") : text;
}
