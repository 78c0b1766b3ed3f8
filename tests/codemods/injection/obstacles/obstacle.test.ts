import { expect, test } from "vitest";
import { MAX_LEVELS, OBSTACLES, type ObstacleKind } from "../../../../codemods/injection/obstacles/obstacle.js";
import { filesIn, injectIn, outputOf, program, sourcesOf } from "../programs.js";

const LOG = `export class Log {
  private static instance: Log | undefined;
  static getInstance(): Log {
    return (Log.instance ??= new Log());
  }
  say(text: string): string {
    return text;
  }
}
`;
const IMPORT = `import { Log } from "./log.js";\n`;
const SAY = `Log.getInstance().say("hi")`;
const logWith = (member: string): string => `-- src/log.ts --\n${LOG.replace("  say(", `  ${member}\n  say(`)}`;
const app = (code: string): string => `-- src/app.ts --\n${IMPORT}${code}\n`;
const main = (code: string): string => `-- src/main.ts --\n${code}\n`;
const spec = (code: string): string =>
  `-- src/app.test.ts --\ndeclare const vi: Record<string, (...args: unknown[]) => void>;\n${code}\n`;

const BASE = `-- src/log.ts --\n${LOG}${app(`export function run(): string {\n  return ${SAY};\n}`)}${main(
  `import { run } from "./app.js";\nconsole.log(run());`,
)}`;

const CONFIGURED = `-- src/log.ts --\n${LOG.replace("getInstance()", "getInstance(level = 1)").replace("new Log()", "new Log(level)").replace("  say(", "  constructor(readonly level: number) {}\n  say(")}`;
const withLater = (code: string): string =>
  `-- src/later.ts --\n${code}\n${main(`import { run } from "./app.js";\nimport "./later.js";\nconsole.log(run());`)}`;

/** What to change in the base program, the obstacle that this makes, and where that is. */
const CASES: [title: string, change: string, ObstacleKind, place: string][] = [
  [
    "two singletons that are made with each other",
    logWith("sink: unknown = getSink();") +
      `class Sink { log: unknown = Log.getInstance(); }
       let sink: Sink | undefined;
       export const getSink = (): Sink => (sink ??= new Sink());`,
    "cycle",
    "src/log.ts",
  ],
  [
    "a constructor that fetches its own class",
    logWith("constructor() { void (() => Log.getInstance()); }"),
    "cycle",
    "src/log.ts:6",
  ],
  [
    "a configuring call outside the entry",
    CONFIGURED + app(`export const run = () => Log.getInstance(2).say("hi");`),
    "arguments",
    "src/app.ts:2",
  ],
  [
    "a use ahead of the configuring call",
    CONFIGURED + main(`${IMPORT}import { run } from "./app.js";\nrun();\nLog.getInstance(2);`),
    "arguments",
    "src/main.ts:4",
  ],
  [
    "a configuring call on one branch",
    CONFIGURED + main(`${IMPORT}import { run } from "./app.js";\nif (process.env.LOUD) Log.getInstance(2);\nrun();`),
    "arguments",
    "src/main.ts:3",
  ],
  [
    "a later call whose argument does something",
    CONFIGURED + main(`${IMPORT}import "./app.js"; let level = 1;\nLog.getInstance(level);\nLog.getInstance(level++);`),
    "arguments",
    "src/main.ts:4",
  ],
  [
    "a use in a decorator",
    app(
      `const tag = (_: string) => () => {};\nexport class A { @tag(${SAY}) go() {} }\nexport const run = () => new A();`,
    ),
    "import-time",
    "src/app.ts:3",
  ],
  ["a top-level call that waits", app(`await ${SAY};\nexport const run = () => "hi";`), "import-time", "src/app.ts:2"],
  [
    "a line that is printed before another module's",
    app(`const said = console.log(${SAY});\nexport const run = () => [said];`) +
      withLater(`console.log("later");\nexport {};`),
    "effect-order",
    "src/app.ts:2",
  ],
  [
    "a registration that a later module reads",
    app(`export const all: string[] = [];\nall.push(${SAY});\nexport const run = () => all;`) +
      withLater(`import { all } from "./app.js";\nexport const count = all.length;`),
    "effect-order",
    "src/app.ts:3",
  ],
  [
    "an alias that reads a setting which a later module changes",
    `${logWith("level = process.env.LEVEL;")}export const log = Log.getInstance();\n` +
      withLater(`process.env.LEVEL = "2";\nexport {};`),
    "effect-order",
    "src/log.ts:11",
  ],
  [
    "a chain of calls that is too long",
    app(
      Array.from({ length: MAX_LEVELS }, (_, level) => `const f${level + 1} = (): string => f${level}();`).join(" ") +
        `\nconst f0 = () => ${SAY};\nexport const run = () => f${MAX_LEVELS}();`,
    ),
    "too-deep",
    "src/app.ts",
  ],
  [
    "a function that a computed import may call",
    app(`export const run = () => ${SAY};\nexport const load = (name: string) => import(\`./a\${name}.js\`);`),
    "framework",
    "src/app.ts:3",
  ],
  [
    "a subclass that needs more than its base's `new this()` gives",
    app(
      `class A { static make() { return new this(); } }\nclass B extends A { text = ${SAY}; }\nexport const run = () => B.make();`,
    ),
    "fixed-signature",
    "src/app.ts:2",
  ],
  [
    "a function in `exports`",
    `-- package.json --\n{ "type": "module", "exports": { "./*": "./out/src/a*.js" } }`,
    "published",
    "src/app.ts:2",
  ],
  [
    "an accessor that `main` re-exports",
    `-- package.json --\n{ "type": "module", "main": "dist/index.js" }\n-- src/index.ts --\nexport * from "./log.js";`,
    "published",
    "src/log.ts:1",
  ],
  ["a re-export of the entry", main(`export { run } from "./app.js";`), "published", "src/app.ts:2"],
  [
    "a function that is replaced",
    app(`export let run = () => ${SAY};\nexport const mute = () => { run = () => ""; };`),
    "fixed-signature",
    "src/app.ts:3",
  ],
  [
    "a mock that looks at a user's arguments",
    spec(`import { run } from "./app.js";\nvi.mock("./app.js", () => ({ run: (text: string) => text }));\nvoid run;`),
    "mocked",
    "src/app.test.ts:3",
  ],
  ["a spy on a user", spec(`import * as app from "./app.js";\nvi.spyOn(app, "run");`), "mocked", "src/app.test.ts:3"],
  [
    "a test that reloads modules",
    spec(`vi.resetModules();\n(await import("./app.js")).run();\nexport {};`),
    "mocked",
    "src/app.test.ts:2",
  ],
  [
    "a class in a container",
    app(
      `class A { go() { return ${SAY}; } }\nconst make = <T>(type: new () => T) => new type();\nexport const run = () => make(A).go();`,
    ),
    "framework",
    "src/app.ts:4",
  ],
  [
    "a decorated class",
    app(
      `const managed = (type: new () => unknown, _: unknown) => void new type();\n@managed class A { go() { return ${SAY}; } }\nexport const run = () => new A().go();`,
    ),
    "framework",
    "src/app.ts:3",
  ],
  [
    "a module used as a table",
    main(`import * as app from "./app.js";\nfor (const each of Object.values(app)) each();`),
    "framework",
    "src/main.ts:2",
  ],
  [
    "a file that nothing imports",
    `-- src/route.ts --\n${IMPORT}export const GET = () => ${SAY};`,
    "unreached",
    "src/route.ts:2",
  ],
  [
    "an object with a declared type and state",
    app(
      `const task: { runs: number; go(): string } = { runs: 0, go: () => ${SAY} + task.runs++ };\nexport const run = () => task.go();`,
    ),
    "fixed-signature",
    "src/app.ts:2",
  ],
  [
    "a use of `arguments`",
    app(`export function run() { return ${SAY} + arguments.length; }`),
    "fixed-signature",
    "src/app.ts:2",
  ],
  [
    "a listener that is removed",
    app(
      `const listen = () => ${SAY};\nexport function run() { const all = new Set([listen]); return all.delete(listen); }`,
    ),
    "identity",
    "src/app.ts:3",
  ],
  [
    "a reset",
    logWith("static reset(): void { Log.instance = undefined; }") + "export const restart = () => Log.reset();",
    "slot-used",
    "src/log.ts:11",
  ],
  [
    "a file of hooks that resets it for the other tests",
    `-- tests/hooks.ts --\n${IMPORT.replace("./", "../src/")}export const afterEach = () => { (Log as any).instance = undefined; };`,
    "slot-used",
    "tests/hooks.ts:2",
  ],
  [
    "an accessor that counts its calls",
    `-- src/log.ts --\n${LOG.replace("    return (", `    console.log("asked");\n    return (`)}`,
    "custom-accessor",
    "src/log.ts:3",
  ],
  [
    "a global slot",
    `-- src/log.ts --\ndeclare global { var log: Log | undefined; }\n${LOG.replace(/.*private.*\n/, "").replace("Log.instance", "globalThis.log")}`,
    "shared-slot",
    "src/log.ts:3",
  ],
  [
    "one instance for each subclass",
    `-- src/log.ts --\n${LOG.replace("Log.instance ??= new Log", "this.instance ??= new this")}export class Audit extends Log {}`,
    "subclassed",
    "src/log.ts:10",
  ],
  ["a test that imports the entry", spec(`import "./main.js";\n${IMPORT}${SAY};`), "two-roots", "src/app.test.ts:4"],
  [
    "a module that is loaded late",
    `-- src/log.ts --\nconsole.log("loading");\n${LOG}${main(`console.log("first");\n(await import("./app.js")).run();\nexport {};`)}`,
    "load-order",
    "src/log.ts:1",
  ],
  [
    "a singleton that stays",
    app(
      `class A { text = ${SAY}; }\nlet a: A | undefined;\nconst getA = (_size: number) => (a ??= new A());\nexport const run = () => getA(1);`,
    ),
    "needed-by-singleton",
    "src/app.ts:4",
  ],
  [
    "a disable comment",
    app(`// eslint-disable-next-line lazy-init/prefer-injection\nexport const run = () => ${SAY};`),
    "disabled",
    "src/app.ts:3",
  ],
  [
    "an object that is revived without its constructor",
    app(`class A { go() { return ${SAY}; } }\nexport const run = () => [new A(), Object.create(A.prototype) as A];`),
    "copied",
    "src/app.ts:3",
  ],
  [
    "a proxy of an object that is printed",
    app(`class A { go() { return ${SAY}; } }\nexport const run = () => JSON.stringify(new Proxy(new A(), {}));`),
    "copied",
    "src/app.ts:3",
  ],
  [
    "a CommonJS export that is called through `this`",
    `-- options.json --\nnull\n-- src/app.ts --\nimport jobs from "./jobs.cjs";\nexport const run = () => jobs.twice();
-- src/jobs.cjs --
const { Log } = require("./log.js");
exports.once = () => ${SAY};
exports.twice = function () { return this.once() + exports.once(); };`,
    "unseen-use",
    "src/jobs.cjs:3",
  ],
  [
    "a use in dead code",
    app(`export const dead = () => ${SAY};\nexport const run = () => "hi";`),
    "unused",
    "src/log.ts:3",
  ],
  [
    "a static method that is picked by a key",
    app(`class A { static go() { return ${SAY}; } static by(key: "go") { return this[key](); } }
      export const run = () => A.by("go") + A.go();`),
    "framework",
    "src/app.ts:2",
  ],
  [
    "a class that hands itself on",
    app(`class A { text = ${SAY}; static of(): unknown { return Reflect.construct(this, []); } }
      export const run = () => [A.of(), new A()];`),
    "framework",
    "src/app.ts:2",
  ],
  [
    "a method that untyped code passes as a callback",
    `-- options.json --\nnull\n-- src/app.ts --\nexport { run } from "./routes.js";
-- src/routes.js --
${IMPORT}class Users { list() { return ${SAY}; } }
const route = (users) => [1].map(users.list);
export const run = () => route(new Users());`,
    "fixed-signature",
    "src/routes.js:3",
  ],
  ["no use", `-- src/app.ts --\nexport const run = () => "hi";`, "unused", "src/log.ts:3"],
  [
    "a Vue component",
    `-- src/Page.vue --\n<script setup>\nimport { run } from "./app.js";\n</script>`,
    "unseen-use",
    "src/app.ts:2",
  ],
  ["an alias that does not resolve", spec(`import { run } from "@/app";\nrun();`), "unseen-use", "src/app.test.ts:2"],
  [
    "a type without a name",
    `-- src/log.ts --\nimport { onceValue } from "./lazy-init-runtime.js";
     export const getLog = onceValue(() => ({ say: (text: string) => text, whisper: (text: string) => text, shout: (text: string) => text }));\n` +
      `-- src/app.ts --\nimport { getLog } from "./log.js";\nexport const run = () => getLog().say("hi");`,
    "unnamed-type",
    "src/log.ts:2",
  ],
  [
    "an initialiser whose name the constructor shadows",
    app(
      `const text = "a";\nclass A {\n  said = Log.getInstance().say(text);\n  constructor(text: string) { void text; }\n}\nexport const run = () => new A("b").said;`,
    ),
    "name-clash",
    "src/app.ts:4",
  ],
  ...[
    ["a function that constructs it", "const make = (type: new () => A) => new type();", "make(A)"],
    [
      "a map whose keys are constructed",
      "const all = new Map<new () => A, 1>(); const make = () => [...all.keys()].map((T) => new T());",
      "(all.set(A, 1), make())",
    ],
    [
      "a visit that constructs the keys",
      "const all = new Set<new () => A>(); function make(type: new () => A) { all.add(type); all.forEach((T) => new T()); }",
      "make(A)",
    ],
    ["a function that hands it back", "const same = (type: new () => A) => type;", "new (same(A))()"],
  ].map(([title, helper, use]): (typeof CASES)[number] => [
    `a class that goes to ${title}`,
    app(`class A { go() { return ${SAY}; } }\n${helper}\nexport const run = () => ${use};`),
    "framework",
    "src/app.ts:4",
  ]),
  ...[
    ["drops the arguments", "(T: any): any => class extends T { constructor() { super(); } }"],
    [
      "reads the arguments",
      "(T: any): any => class extends T { constructor(...all: any[]) { super(...all); console.log(all); } }",
    ],
    ["returns another class", "(_: any): any => class {}"],
    ["constructs the class", "(...all: any[]) => void new all[0]()"],
  ].map(([title, decorator]): (typeof CASES)[number] => [
    `a decorator that ${title}`,
    app(
      `const wrap = ${decorator};\n@wrap class A { go() { return ${SAY}; } }\nexport const run = () => new A().go();`,
    ),
    "framework",
    "src/app.ts:3",
  ]),
  [
    "a first call that may lack an argument",
    CONFIGURED.replace(
      "level = 1): Log {",
      'level?: number): Log { if (!Log.instance && !level) throw new Error("no level");',
    ).replace("Log(level)", "Log(level!)") +
      main(`${IMPORT}import { run } from "./app.js";\nLog.getInstance(Number(process.env.LEVEL));\nrun();`),
    "custom-accessor",
    "src/log.ts:3",
  ],
  [
    "an unused instance whose creation shows",
    `-- src/log.ts --\nclass Log { constructor() { console.log("up"); } say() {} }\nexport const log = new Log();\n` +
      `-- src/app.ts --\nimport "./log.js";\nexport const run = () => "hi";`,
    "unused",
    "src/log.ts:2",
  ],
  [
    "a fake that lacks the new field",
    app(
      `class A { go() { return ${SAY}; } }\nconst fake: A = { go: () => "" };\nexport const run = () => new A().go() + fake.go();`,
    ),
    "type-error",
    "src/app.ts:3",
  ],
];

test.each(CASES)("%s leaves the singleton as it is", (_, change, kind, place) => {
  const folder = program({ ...filesIn(BASE), ...filesIn(`${change}\n`) });
  const before = sourcesOf(folder);
  const printed = injectIn(folder, { entry: ["src/main.ts"] });
  expect(printed).toMatch(new RegExp(`${place}\\S*  Log .*\\n    Why: .*\\(${kind}\\)\\.\\n    Next: `));
  expect(printed).toContain(OBSTACLES[kind].next);
  expect(sourcesOf(folder)).toEqual(before);
});

test("the base program is migrated, also beside a spy on another member and a test for the class", () => {
  const folder = program(
    filesIn(BASE + spec(`${IMPORT}vi.spyOn(Log.prototype, "say");\nvi.spyOn(Log, "name");\nvoid ({} instanceof Log);`)),
  );
  expect(injectIn(folder, { entry: ["src/main.ts"] })).toContain("Migrated 1 of 1 singleton in 3 files.");
});

test.each([
  `${IMPORT}vi.spyOn(Log, "getInstance");`,
  `${IMPORT}(Log as any).instance = {};`,
  `vi.doMock("./log.js");\nexport {};`,
  `import "./main.js";\nvi.mock("./log.js");`,
])("the accessor stays for a test with %j, and the program takes a getter", (code) => {
  const folder = program(filesIn(BASE + spec(code)));
  injectIn(folder, { entry: ["src/main.ts"] });
  expect(folder.read("src/log.ts")).toBe(LOG);
  expect(folder.read("src/main.ts")).toContain("run(() => Log.getInstance())");
});

test("a mock that ignores its arguments lets a function take one more", () => {
  const folder = program(filesIn(BASE + spec(`vi.mock("./app.js", () => ({ run: () => "fake" }));\nexport {};`)));
  expect(injectIn(folder, { entry: ["src/main.ts"] })).toContain("Migrated 1 of 1");
});

test("a class whose instance is a wrapper around it does not take `this` for the instance", () => {
  const log = LOG.replace("new Log()", "new Proxy(new Log(), {})").replace(
    "return text",
    "return text + String(Log.getInstance() === this)",
  );
  const folder = program({ ...filesIn(BASE), "src/log.ts": log });
  expect(injectIn(folder, { entry: ["src/main.ts"] })).toContain("Migrated 1 of 1");
  expect(folder.read("src/log.ts")).toContain("this.provideLog() === this");
  expect(outputOf(folder)).toBe("hitrue\n");
});

test("with --partial, a type error holds back only the class that causes it", () => {
  const code = `class A { go() { return ${SAY}; } }\nconst fake: A = { go: () => "" };
    export const other = () => new A().go() + fake.go();\nexport const run = () => ${SAY};`;
  const folder = program(
    filesIn(BASE + app(code) + main(`import { other, run } from "./app.js";\nconsole.log(run(), other());`)),
  );
  injectIn(folder, { entry: ["src/main.ts"], partial: true });
  expect(folder.read("src/main.ts")).toContain("console.log(run(Log.getInstance()), other());");
});

test("a type error leaves only the singleton that causes it, and errors from before do not count", () => {
  const others = ["A", "B", "C"].map((name) => LOG.replaceAll("Log", name)).join("");
  const folder = program({
    ...filesIn(BASE),
    "src/others.ts": `${others}export class User { go() { return B.getInstance(); } }
      export const fake: User = { go: () => new B() };
      export const broken: number = "";
      export const rest = () => [A.getInstance(), C.getInstance(), new User()];`,
    "src/main.ts": `import { run } from "./app.js";\nimport { rest } from "./others.js";\nconsole.log(run(), rest());\n`,
  });
  const printed = injectIn(folder, { entry: ["src/main.ts"] });
  expect(printed).toContain("Migrated 3 of 4");
  expect(folder.read("src/others.ts").match(/\w+\.getInstance/g)).toEqual(["B.getInstance"]);
});

test("a property named `arguments` is no use of that object", () => {
  const code = `export function run(): unknown { const { arguments: text } = { arguments: ${SAY} }; return text; }`;
  expect(injectIn(program(filesIn(BASE + app(code))), { entry: ["src/main.ts"] })).toContain("Migrated 1 of 1");
});

test("a second entry creates instances of its own", () => {
  const folder = program({ ...filesIn(BASE), "src/worker.ts": `import { run } from "./app.js";\nrun();\n` });
  expect(injectIn(folder, { entry: ["src/main.ts"] })).toContain("(import-time)");
  injectIn(folder, { entry: ["src/main.ts", "src/worker.ts"] });
  expect(folder.read("src/worker.ts")).toContain("const log = new Log();\nrun(log);");
});

test("the summary of the one-file edit names only what the class now takes", () => {
  const other = LOG.replaceAll("Log", "Clock");
  const user = `${other}export class A { static now() { return Clock.getInstance(); } go() { return ${SAY}; } }`;
  const printed = injectIn(program(filesIn(`-- src/log.ts --\n${LOG}${app(user)}`)), {});
  expect(printed).toMatch(/ {2}A {2}Log\n/);
});

test("no instance is created above an import", () => {
  const main = `import { run } from "./app.js";\nrun();\nimport "./later.js";\n`;
  const folder = program({ ...filesIn(BASE), "src/main.ts": main, "src/later.ts": "export {};\n" });
  expect(injectIn(folder, { entry: ["src/main.ts"] })).toContain("(above-import)");
  expect(folder.read("src/main.ts")).toBe(main);
});
