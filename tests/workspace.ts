import { spawnSync, type SpawnSyncOptions } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";

export const ROOT = path.resolve(import.meta.dirname, "..");

/** The command line as built in this checkout. */
export const CLI = path.join(ROOT, "dist/codemods/cli/main.js");

/** By path from the workspace's root. An object is written as JSON. */
export type Files = Record<string, string | Buffer | object>;

export interface Run {
  status: number | null;
  stdout: string;
  stderr: string;
}

/** A temporary folder in which commands run as a user would run them. */
export class Workspace {
  readonly root = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), "lazy-init-")));

  constructor(files: Files = {}) {
    this.write(files);
  }

  path(name: string): string {
    return path.join(this.root, name);
  }

  write(files: Files): void {
    for (const [name, content] of Object.entries(files)) {
      fs.mkdirSync(path.dirname(this.path(name)), { recursive: true });
      const isRaw = typeof content === "string" || Buffer.isBuffer(content);
      fs.writeFileSync(this.path(name), isRaw ? content : JSON.stringify(content, null, 2));
    }
  }

  read(name: string): string {
    return fs.readFileSync(this.path(name), "utf8");
  }

  /** Every file outside .git and linked packages, with its bytes as Latin-1 text. */
  snapshot(): Record<string, string> {
    const below = (folder: string): string[] =>
      fs.readdirSync(this.path(folder), { recursive: true, encoding: "utf8" }).map((name) => `${folder}/${name}`);
    const top = fs.readdirSync(this.root, { withFileTypes: true });
    const names = top.flatMap((each) => (each.isDirectory() ? below(each.name) : each.name)).sort();
    const files = names.filter((name) => !name.startsWith(".git/") && fs.lstatSync(this.path(name)).isFile());
    return Object.fromEntries(files.map((name) => [name, fs.readFileSync(this.path(name), "latin1")]));
  }

  run(command: string, args: readonly string[], options: SpawnSyncOptions = {}): Run {
    // A hook or a CI job that runs these tests must not steer git or the output in them.
    const inherited = Object.entries(process.env).filter(([name]) => !/^GIT_|^GITHUB_|_COLOR$/.test(name));
    const env = { ...Object.fromEntries(inherited), ...options.env };
    const run = spawnSync(command, args, { cwd: this.root, maxBuffer: Infinity, ...options, env, encoding: "utf8" });
    if (run.error) throw run.error;
    return { status: run.status, stdout: run.stdout, stderr: run.stderr };
  }

  node(...args: string[]): Run {
    return this.run(process.execPath, args);
  }

  lazyInit(...args: string[]): Run {
    return this.node(CLI, ...args);
  }

  tsc(...args: string[]): Run {
    return this.node(path.join(ROOT, "node_modules/typescript/bin/tsc"), ...args);
  }

  /** Returns what git printed, and throws if it failed. */
  git(...args: string[]): string {
    const identity = ["-c", "user.name=test", "-c", "user.email=test@example.com", "-c", "commit.gpgsign=false"];
    const { status, stdout, stderr } = this.run("git", [...identity, ...args]);
    if (status !== 0) throw new Error(stderr);
    return stdout;
  }

  commit(): void {
    for (const args of [["init"], ["add", "-A"], ["commit", "-m", "test"]]) this.git(...args);
  }

  remove(): void {
    fs.rmSync(this.root, { recursive: true, force: true });
  }
}
