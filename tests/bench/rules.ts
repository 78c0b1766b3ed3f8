// All rules together against ESLint's own race rule. Each side lints alone, and they take turns to go first.
import fs from "node:fs";
import path from "node:path";
import { corpusFiles } from "../corpus/packages.js";
import { show } from "./measure.js";
import { ALL_RULES, ruleTime } from "./rule-time.js";

const { root, files } = corpusFiles();
const ours = { config: ALL_RULES, total: 0 };
const core = { config: { rules: { "require-atomic-updates": "error" as const } }, total: 0 };
const reported: number[] = [];

for (const [index, file] of files.entries()) {
  const text = fs.readFileSync(path.resolve(root, file), "utf8");
  for (const side of index % 2 === 0 ? [ours, core] : [core, ours]) {
    const { time, findings } = ruleTime(text, path.basename(file), side.config);
    side.total += time;
    if (side === ours && findings > 0) reported.push(time);
  }
}

show(`all rules, ${files.length} files`, ours.total / 1000, "s");
show("require-atomic-updates", core.total / 1000, "s");
show("all rules / require-atomic-updates", ours.total / core.total, "x", { atMost: 1 });
const inReported = reported.reduce((sum, time) => sum + time, 0);
show(`of that, in the ${reported.length} files with a finding`, inReported / core.total, "x");
