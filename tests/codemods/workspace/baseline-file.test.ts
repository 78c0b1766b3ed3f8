import { format } from "prettier";
import { expect, it } from "vitest";
import { readBaseline, updateBaseline } from "../../../codemods/workspace/baseline-file.js";
import { workspace } from "../../setup.js";
import type { Workspace } from "../../workspace.js";

const HEAD = { format: "lazy-init-baseline", version: 1 };
const CONFLICT = '{\n  "format": "lazy-init-baseline",\n  "version": 1,\n<<<<<<< HEAD\n';

function written(project: Workspace, name: string, files: string[], anchor = "get: !db"): string {
  const entries = files.map((file) => ({ path: project.path(file), rule: "no-racy-has-run", anchor, count: 1 }));
  updateBaseline(project.path(name), () => entries);
  return project.read(name);
}

it("is sorted, holds any name, and passes Prettier", async () => {
  const project = workspace();
  const names = ['a "b"\n.js', "x | y | z.js", "Z.js", `${"long/".repeat(30)}a.js`];
  const text = written(project, "one.json", names, "get: a||b");
  expect(written(project, "two.json", names.toReversed(), "get: a||b")).toBe(text);
  expect(await format(text, { parser: "json" })).toBe(text);
  expect(readBaseline(project.path("one.json")).map(({ path }) => path)).toEqual(
    names.sort().map((each) => project.path(each)),
  );
});

it("merges two branches that changed the entries of different files", () => {
  const project = workspace();
  written(project, "base", ["a.js", "c.js", "e.js", "g.js"]);
  written(project, "ours", ["c.js", "e.js", "g.js", "h.js"]);
  written(project, "theirs", ["a.js", "c.js", "d.js", "e.js", "g.js"]);
  expect(project.run("git", ["merge-file", "ours", "base", "theirs"]).status).toBe(0);
  expect(project.read("ours")).toBe(written(project, "both", ["c.js", "d.js", "e.js", "g.js", "h.js"]));
});

it("is read in UTF-16 and with CRLF, and keeps that form", () => {
  const project = workspace();
  const convert = (text: string) => Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`, "utf16le");
  project.write({ "saved.json": convert(written(project, "plain.json", ["a.js"])) });
  expect(readBaseline(project.path("saved.json"))).toEqual(readBaseline(project.path("plain.json")));
  written(project, "saved.json", ["b.js"]);
  expect(project.snapshot()["saved.json"]).toBe(convert(written(project, "plain.json", ["b.js"])).toString("latin1"));
});

it.each<[string | object, string]>([
  ["", "is not valid JSON"],
  [CONFLICT, "has a merge conflict"],
  ["null", "is not a baseline"],
  [{ ...HEAD, version: 2 }, "has the format version 2, and this lazy-init reads version 1"],
  [HEAD, '"findings" must be an object'],
  [{ ...HEAD, findings: { "a.js": 1 } }, '"a.js" is not of the form'],
  [{ ...HEAD, findings: { "a.js | rule | !db": "1" } }, "is not a whole number"],
])("says what is wrong with %j", (content, cause) => {
  expect(() => readBaseline(workspace({ "b.json": content }).path("b.json"))).toThrow(cause);
});

it("overwrites a damaged baseline, but neither a newer one nor another file", () => {
  const project = workspace({ "damaged.json": CONFLICT, "newer.json": { ...HEAD, version: 2 }, "a.js": "run();\n" });
  const before = project.snapshot();
  for (const name of ["newer.json", "a.js"]) expect(() => written(project, name, [])).toThrow("was not overwritten");
  expect(project.snapshot()).toEqual(before);
  expect(JSON.parse(written(project, "damaged.json", []))).toEqual({ ...HEAD, findings: {} });
});
