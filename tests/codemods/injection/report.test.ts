import { describe, expect, test } from "vitest";
import type { InjectionReport } from "../../../codemods/cli/inject-report.js";
import { blocksIn, readPage } from "../../pages.js";
import { injectIn, program, sourcesOf } from "./programs.js";

const entry = ["src/main.ts"];

const singleton = (name: string) => `export class ${name} {
  private static instance: ${name} | undefined;
  value = 0;
  static getInstance(): ${name} {
    return (${name}.instance ??= new ${name}());
  }
}
`;

function shop(plugin = "plugin") {
  return program({
    "src/clock.ts": singleton("Clock"),
    "src/db.ts": singleton("Db"),
    "src/users.ts": `import { Clock } from "./clock.js";
import { Db } from "./db.js";

export class Users {
  count(): number {
    return Db.getInstance().value + Clock.getInstance().value;
  }
}
`,
    [`src/${plugin}.ts`]: `import { Db } from "./db.js";

export class Plugin {
  run(): number {
    return Db.getInstance().value;
  }
}

export const plugins = [Plugin];
`,
    "src/main.ts": `import { plugins } from ${JSON.stringify(`./${plugin}.js`)};
import { Users } from "./users.js";

console.log(new Users().count(), plugins.length);
`,
  });
}

const jsonOf = (text: string) => JSON.parse(text) as InjectionReport;

describe("--report", () => {
  test("prints what the page shows, and writes nothing", () => {
    const folder = shop();
    const before = sourcesOf(folder);
    const [shown] = blocksIn(readPage("docs/injection.md").split("## Reports")[1] ?? "", "text");
    expect(injectIn(folder, { entry, report: "text" })).toBe(shown?.code);
    expect(sourcesOf(folder)).toEqual(before);
  });

  test("gives the uses, the blockers and the edits as JSON", () => {
    const { singletons, edits } = jsonOf(injectIn(shop(), { entry, report: "json" }));
    const blocker = { file: "src/plugin.ts", line: 9, reason: "framework" };
    expect(singletons).toMatchObject([
      { name: "Clock", status: "moves", blockers: [], uses: [{ user: "Users", line: 6, moves: true }] },
      {
        ...{ name: "Db", accessor: "Db.getInstance()", file: "src/db.ts", line: 4, status: "partial" },
        uses: [
          { user: "Plugin", file: "src/plugin.ts", line: 5, moves: false, blockedBy: blocker },
          { user: "Users", file: "src/users.ts", line: 6, moves: true, blockedBy: null },
        ],
        blockers: [{ ...blocker, uses: 1 }],
      },
    ]);
    expect(edits).toMatchObject([{ ...blocker, uses: 1, singletons: ["Db"], frees: ["Db"] }]);
  });

  test("draws an arrow from each user, dotted where it is blocked", () => {
    const chart = injectIn(shop(), { entry, report: "mermaid" });
    expect(chart).toMatch(/^flowchart LR\n/);
    expect(chart).toContain('u0["Users<br/>src/users.ts"]\n  u0 --> s0\n');
    expect(chart).toContain('u1 -.->|"framework"| s1\n  u0 --> s1\n');
  });

  test("counts classes without --entry", () => {
    const folder = shop();
    const before = sourcesOf(folder);
    const { singletons } = jsonOf(injectIn(folder, { report: "json", skip: ["Clock"] }));
    expect(singletons.map(({ name, status, uses }) => [name, status, uses.map(({ user }) => user)])).toEqual([
      ["Clock", "skipped", []],
      ["Db", "partial", ["Plugin", "Users"]],
    ]);
    expect(sourcesOf(folder)).toEqual(before);
  });

  test("keeps a file's name as text in each format", () => {
    const name = 'a"] --> x<b>`*_c_*`%%{init}%%;\u001b[2J##[error]\u202e';
    const folder = shop(name);
    const [text, json, chart] = (["text", "json", "mermaid"] as const).map((report) =>
      injectIn(folder, { entry, report }),
    );
    for (const output of [text, json, chart])
      for (const raw of ["\u001b[2J", "\u202e", "##["]) expect(output).not.toContain(raw);
    expect(jsonOf(json).edits[0]?.file).toBe(`src/${name}.ts`);
    const labels = [...chart.matchAll(/"([^"]*)"/g)].map(([, label]) => label.replace(/<br\/>|#\d+;/g, ""));
    expect(labels.join("")).toMatch(/^[\w ./,()-]+$/);
    expect(chart.replace(/"[^"]*"/g, "")).not.toContain("x<b>");
  });
});

describe("--skip", () => {
  test.each([{ entry, partial: true }, {}])("leaves one singleton alone with %j", (flags) => {
    const folder = shop();
    injectIn(folder, { ...flags, skip: ["Clock"] });
    expect(folder.read("src/users.ts")).toContain("this.db.value + Clock.getInstance().value");
    expect(folder.read("src/clock.ts")).toBe(singleton("Clock"));
  });

  test.each([{ entry }, {}])("refuses an unknown name with %j, and gives the known ones", (flags) => {
    expect(() => injectIn(shop(), { ...flags, skip: ["Users"] })).toThrow(
      "--skip Users names no singleton. The singletons are Clock, Db",
    );
  });
});
