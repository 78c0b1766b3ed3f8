// npm run bench [-- NAME...]. Each benchmark runs in a process of its own, and exits with 1 if it misses a target.
import { spawnSync } from "node:child_process";
import os from "node:os";
import path from "node:path";

const BENCHMARKS = ["runtime", "scaling", "rules", "check", "inject"];

const asked = process.argv.slice(2);
const unknown = asked.find((name) => !BENCHMARKS.includes(name));
if (unknown !== undefined) {
  console.error(`There is no benchmark "${unknown}". Choose from ${BENCHMARKS.join(", ")}.`);
  process.exit(2);
}

console.log(`Node ${process.version}, ${String(os.availableParallelism())} cores, ${os.cpus()[0]?.model ?? ""}`);
for (const name of asked.length > 0 ? asked : BENCHMARKS) {
  console.log(`\n${name}`);
  const script = path.join(import.meta.dirname, `${name}.ts`);
  if (spawnSync(process.execPath, ["--import=tsx", script], { stdio: "inherit" }).status !== 0) process.exitCode = 1;
}
