import { execFileSync } from "node:child_process";
import { createRequire } from "node:module";

/** The command line works in child processes, which load built files. So its tests run dist/, brought up to date here. */
export function setup(): void {
  const tsc = createRequire(import.meta.url).resolve("typescript/bin/tsc");
  execFileSync(process.execPath, [tsc, "--noCheck", "--declaration", "false"], { stdio: "inherit" });
  execFileSync(process.execPath, ["dist/codemods/workspace/runtime/build.js"], { stdio: "inherit" });
  execFileSync(process.execPath, ["esbuild.config.js"], { stdio: "inherit" });
}
