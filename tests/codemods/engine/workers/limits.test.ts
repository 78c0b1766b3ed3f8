// Input that could exhaust a machine, so every run has a cap on its heap and on its time.
import path from "node:path";
import { describe, expect, it } from "vitest";
import { RACE, SINGLETON, workspace } from "../../../setup.js";
import { ROOT, type Files } from "../../../workspace.js";

const MAIN = path.join(ROOT, "dist/codemods/cli/main.js");
const TOO_DEEP = "is nested too deeply: the limit is 2,000 levels";

function run(files: Files, { args = ["check"], heap = 1024, env = {}, before = "" } = {}) {
  const project = workspace(files);
  const command = [process.execPath, `--max-old-space-size=${heap}`, MAIN, ...args];
  const script = `ulimit -c 0; ${before} exec "$@"`;
  return project.run("sh", ["-c", script, "sh", ...command], { timeout: 100_000, killSignal: "SIGKILL", env });
}

const nested = (open: string, close = "") => `a = ${`${open}\n`.repeat(50_000)}b${`${close}\n`.repeat(50_000)};`;

it("checks 3 MB of source within a heap of 1 GB", () => {
  const filler = (index: number) =>
    `export function f${index}(a: number[]) {\n  return a.map((b) => ({ b, c: [b + 1] }));\n}\n`;
  const text = RACE + Array.from({ length: 36_000 }, (_, index) => filler(index)).join("");
  expect(text.length).toBeGreaterThan(3_000_000);
  const { status, stdout, stderr } = run({ "big.ts": text });
  expect({ status, stderr }).toEqual({ status: 1, stderr: "" });
  expect(stdout).toContain("Checked 1 file: 1 error");
});

it("names each file that is nested 50,000 deep, and reports the others", () => {
  const deep = {
    "arrows.js": nested("a =>"),
    "brackets.js": nested("(", ")"),
    "choices.ts": nested("a ? a :"),
    "one-line.js": nested("(", ")").replaceAll("\n", ""),
    "sums.js": nested("a +"),
    "tags.jsx": nested("<a>", "</a>"),
  };
  const { status, stdout, stderr } = run({ ...deep, "race.js": RACE, "zone.js": RACE });
  const lines = stderr.trimEnd().split("\n");
  expect(lines).toEqual(Object.keys(deep).map((name) => expect.stringMatching(`^lazy-init: ${name}: .*${TOO_DEEP}$`)));
  expect(stdout).toContain("Checked 2 files: 2 errors");
  expect(status).toBe(2);
});

it("checks a file whose import crashes the parser", () => {
  const files = {
    "race.js": `import { open } from "./deep.js";\n${RACE.replace("await connect", "await open")}`,
    "deep.js": nested("a =>"),
  };
  expect(run(files, { args: ["check", "race.js"] })).toMatchObject({ status: 1, stderr: "" });
});

it("does not take brackets in strings and comments for nesting", () => {
  expect(run({ "a.js": 'say(":("); // [0, 1[\n'.repeat(5000) })).toMatchObject({ status: 0, stderr: "" });
});

it("loses only the file that runs out of memory", () => {
  const { status, stdout, stderr } = run({ "big.js": "a(b);\n".repeat(700_000), "race.js": RACE }, { heap: 40 });
  expect(stderr).toBe("lazy-init: big.js: ran out of memory. Raise --max-old-space-size\n");
  expect(stdout).toContain("Checked 1 file: 1 error");
  expect(status).toBe(2);
});

it.runIf(process.platform === "linux")("works where address space is limited", () => {
  expect(run({ "race.js": RACE }, { before: "ulimit -v 2000000;" })).toMatchObject({ status: 1, stderr: "" });
});

describe("what the command loads", () => {
  const FILES = { "package.json": { type: "module" }, "tsconfig.json": {}, "a.ts": RACE, "b.ts": SINGLETON };

  /** Makes packages fail to load, in the command and its workers. */
  function without(pattern: string, args: string[]) {
    const refuse = `const Module = require("module"), load = Module.prototype.load;
      Module.prototype.load = function (file) {
        if (new RegExp(${JSON.stringify(`node_modules/(${pattern})`)}).test(file)) throw new Error("Not installed");
        return load.call(this, file);
      };`;
    const preload = workspace({ "refuse.cjs": refuse }).path("refuse.cjs");
    return run(FILES, { args, env: { NODE_OPTIONS: `--require ${JSON.stringify(preload)}` } });
  }

  describe.each(["check", "fix --unsafe --dry-run"])("%s", (command) => {
    const args = command.split(" ");

    it("needs neither ESLint nor TypeScript", () => {
      expect(without("eslint/|typescript/", args)).toEqual(run(FILES, { args }));
    });

    it("gives the same without oxc's bindings", () => {
      expect(without("@oxc-", args)).toEqual(run(FILES, { args }));
    });
  });

  it("says so when no parser loads", () => {
    const { status, stderr } = without("@oxc-|typescript/", ["check"]);
    expect(stderr).toMatch(/^lazy-init: the installation is incomplete: neither oxc-parser nor .*\n$/);
    expect(status).toBe(2);
  });
});
