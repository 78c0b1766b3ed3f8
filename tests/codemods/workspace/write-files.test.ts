import fs from "node:fs";
import fc from "fast-check";
import { expect, it, onTestFinished, vi } from "vitest";
import { FileError } from "../../../codemods/workspace/errors.js";
import { encode, readSource, type Change } from "../../../codemods/workspace/source-file.js";
import { writeAll } from "../../../codemods/workspace/write-files.js";
import { workspace } from "../../setup.js";
import type { Workspace } from "../../workspace.js";

function change(project: Workspace, name: string, text = "new"): Change {
  return { path: project.path(name), before: readSource(project.path(name)), text };
}

it("turns whatever it reads back into the same bytes", () => {
  const project = workspace();
  const marks = fc.constantFrom("", "efbbbf", "fffe", "feff", "6100", "0061");
  let read = 0;
  const property = fc.property(marks, fc.uint8Array({ maxLength: 8 }), (mark, rest) => {
    const bytes = Buffer.concat([Buffer.from(mark, "hex"), rest]);
    project.write({ "a.js": bytes });
    try {
      const before = readSource(project.path("a.js"));
      expect(encode({ ...before, before })).toEqual(bytes);
      read++;
    } catch (error) {
      if (!(error instanceof FileError)) throw error;
    }
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
  expect(read).toBe(262);
});

it("keeps a file's mode and leaves nothing beside it", () => {
  const project = workspace({ "a.js": "old" });
  fs.chmodSync(project.path("a.js"), 0o751);
  writeAll([change(project, "a.js")]);
  expect(project.snapshot()).toEqual({ "a.js": "new" });
  expect(fs.statSync(project.path("a.js")).mode & 0o777).toBe(0o751);
});

it("writes nothing when one file cannot be written", () => {
  const project = workspace({ "a.js": "old" });
  const added = ["b.js", "missing/c.js"].map((name) => ({ path: project.path(name), text: "new" }));
  expect(() => writeAll([change(project, "a.js"), ...added])).toThrow("cannot be written: no such file or directory");
  expect(project.snapshot()).toEqual({ "a.js": "old" });
});

it("refuses a file that has changed, is read-only, is in the way or cannot hold the text", () => {
  const project = workspace({ "a.js": "old", "b.js": "old", "c.js": Buffer.from("é", "latin1") });
  const stale = change(project, "a.js");
  project.write({ "a.js": "edited" });
  fs.chmodSync(project.path("b.js"), 0o444);
  const before = project.snapshot();
  expect(() => writeAll([stale])).toThrow("changed while");
  expect(() => writeAll([change(project, "b.js")])).toThrow("read-only");
  expect(() => writeAll([{ path: project.path("a.js"), text: "new" }])).toThrow("exists already");
  expect(() => writeAll([change(project, "c.js", "→")])).toThrow("Latin-1");
  expect(project.snapshot()).toEqual(before);
});

it("replaces the file behind a link, and one whose name is as long as names may be", () => {
  const long = `${"a".repeat(252)}.js`;
  const project = workspace({ [long]: "old" });
  fs.symlinkSync(long, project.path("link.js"));
  writeAll([change(project, "link.js")]);
  expect(project.snapshot()).toEqual({ [long]: "new" });
});

it("when it takes a run back, removes new files and keeps an edit of a file that it had replaced", () => {
  const project = workspace({ "a.js": "old", "b.js": "old", "c.js": "old" });
  const changes = [
    { path: project.path("new.js"), text: "" },
    ...["a.js", "b.js", "c.js"].map((name) => change(project, name)),
  ];
  const { renameSync } = fs;
  const spy = vi.spyOn(fs, "renameSync").mockImplementation((from, to) => {
    renameSync(from, to);
    if (to === project.path("b.js")) project.write({ "b.js": "mine", "c.js": "mine" });
  });
  onTestFinished(() => spy.mockRestore());
  expect(() => writeAll(changes)).toThrow(/changed while.*b\.js could not be taken back/);
  expect(project.snapshot()).toEqual({ "a.js": "old", "b.js": "mine", "c.js": "mine" });
});
