// The snippets of the manual, taken from its pages and run against the installed package.
import fs from "node:fs";
import { describe, expect, it } from "vitest";
import { blocksIn, readPage } from "../pages.js";
import { RACE } from "../setup.js";
import { consumerWith, RACE_RULE } from "./consumer.js";

const user = consumerWith("eslint@10", "typescript@~6.0");

const snippets = (page: string, language: string) =>
  blocksIn(readPage(`docs/${page}`), language).map(({ code }) => code);

describe("ci.md", () => {
  const [config = ""] = snippets("ci.md", "js");
  const [record = "", guard = "", suppress = "", hook = ""] = snippets("ci.md", "sh");

  it("has a hook that stops a staged race, and only that", () => {
    user.write({ ".gitignore": "node_modules\n" });
    user.commit();
    user.write({ ".git/hooks/pre-commit": hook, "notes.txt": "no source\n" });
    fs.chmodSync(user.path(".git/hooks/pre-commit"), 0o755);
    user.commit();
    user.write({ "-odd name.js": RACE });
    expect(() => {
      user.commit();
    }).toThrow(RACE_RULE);
    user.run("git", ["rm", "--force", "--", "-odd name.js"]);
  });

  it("suppresses the old findings and not a new one", () => {
    user.write({ "eslint.config.mjs": config, "old.js": RACE });
    expect(user.eslint()).toEqual([RACE_RULE]);
    expect(user.run("sh", ["-ec", suppress]).status).toBe(0);
    expect(user.eslint()).toEqual([]);
    user.write({ "new.js": RACE });
    expect(user.eslint()).toEqual([RACE_RULE]);
  });

  it("goes green with a baseline, until a race is added", () => {
    user.write({ "old.js": RACE });
    expect(user.run("sh", ["-ec", record + guard]).status).toBe(0);
    user.write({ "newer.js": RACE });
    expect(user.run("sh", ["-ec", guard])).toMatchObject({ status: 1, stdout: expect.stringContaining("1 new error") });
  });
});

it("settings.md names a wrapper and a runtime", () => {
  user.write({
    "settings.config.mjs": snippets("settings.md", "js").join(""),
    "wrapped.js": "export function get() {\n  return lazily(load)();\n}\n",
    "single.js": "let all;\nexport const get = () => (all ??= new Map());\n",
  });
  expect(user.eslint("-c", "settings.config.mjs", "--fix", "wrapped.js", "single.js")).toEqual([
    "lazy-init/no-throwaway-once",
  ]);
  expect(user.read("single.js")).toContain('from "@acme/once"');
});

it("runtime.md compiles under strict, and runs each initialiser once", () => {
  const before = `import { Once, OnceEvent, OnceMap, onceFunc, SingleFlight } from "eslint-plugin-lazy-init/runtime";
    const ran: string[] = [], process = { env: { DATABASE_URL: "db" } }, port = 0;
    const server = { listen: (_: number, done: () => void) => done() };
    interface Client { send(message: string): Promise<void> }
    const connect = async (url: string) => (ran.push(url), { close: async () => void ran.push("closed") });
    const runMigrations = async () => void ran.push("migrated");
    const loadSchema = async (name: string) => ran.push(name);
    const connectClient = async (): Promise<Client> => (ran.push("store"), { send: async () => {} });
    interface Service { connect(): Promise<Client> }\n`;
  const after = `Service.prototype.connect = async () => (ran.push("client"), { send: async () => {} });
    const service = new Service();
    await Promise.all([service.send("a"), service.send("b"), migrate(), schemas.get("user")]);
    const store = new Store();
    await Promise.all([store.open(), store.open()]);
    await closeDb();
    console.log(a === b, ran.join());`;
  const page = snippets("runtime.md", "ts")
    .join("")
    .replace("./lazy-init-runtime.js", "eslint-plugin-lazy-init/runtime");
  user.write({ "manual/page.ts": before + page + after });
  expect(user.bin("tsc", "--strict", "--module", "nodenext", "manual/page.ts").stdout).toBe("");
  expect(user.node("manual/page.js").stdout).toBe("true db,migrated,user,client,store,closed\n");
});
