// The pinned packages. They are downloaded into the temporary folder and read, never installed or run.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";

interface Package {
  spec: string;
  /** The folder of its source. */
  dir: string;
  /** The ending of files that repeat others. */
  skip?: string;
  /** `development` packages shaped the rules. `unseen` ones were chosen after the rules were written. */
  set: "development" | "unseen";
}

const ROOT = path.join(os.tmpdir(), "lazy-init-corpus");
const NOT_SOURCE =
  /(^|\/)(node_modules|_?tests?|__tests__|__mocks__|__fixtures__|fixtures|third_party)\/|\.(d|test|spec|slow-spec|min|bundle)\.\w+$/;

export function readList<Row>(name: string): Row[] {
  return JSON.parse(fs.readFileSync(path.join(import.meta.dirname, name), "utf8"));
}

function download(spec: string, target: string) {
  fs.mkdirSync(ROOT, { recursive: true });
  const stage = fs.mkdtempSync(path.join(ROOT, "download-"));
  const tarball = execFileSync("npm", ["pack", spec, "--ignore-scripts", "--silent"], {
    cwd: stage,
    encoding: "utf8",
  }).trim();
  execFileSync("tar", ["-xzf", tarball, "--strip-components=1"], { cwd: stage });
  fs.rmSync(path.join(stage, tarball));
  fs.renameSync(stage, target);
}

function isSource(file: string) {
  if (!/\.(tsx?|[cm]?js)$/.test(file) || NOT_SOURCE.test(file) || !fs.statSync(path.join(ROOT, file)).isFile())
    return false;
  const text = fs.readFileSync(path.join(ROOT, file), "utf8").replace(/^\/\/# sourceMappingURL=.*$/m, "");
  return text.length / text.split("\n").length <= 200;
}

/** The source files of one set of packages, by their path from `root`. */
export function corpusFiles(set: Package["set"] = "development"): { root: string; files: string[] } {
  const files = readList<Package>("packages.json")
    .filter((each) => each.set === set)
    .flatMap(({ spec, dir, skip }) => {
      const folder = spec.replace("/", "+");
      if (!fs.existsSync(path.join(ROOT, folder))) download(spec, path.join(ROOT, folder));
      const names = fs.readdirSync(path.join(ROOT, folder, dir), { recursive: true, encoding: "utf8" }).sort();
      return names.filter((name) => !(skip && name.endsWith(skip))).map((name) => path.join(folder, dir, name));
    });
  return { root: ROOT, files: files.filter(isSource) };
}
