// The share that all rules together take of a lint run that has no other rule.
import fs from "node:fs";
import path from "node:path";
import { corpusFiles } from "../corpus/packages.js";
import { show } from "./measure.js";
import { ALL_RULES, ruleTime } from "./rule-time.js";

const { root, files } = corpusFiles();
let [rules, run] = [0, 0];
for (const file of files) {
  const { time, total } = ruleTime(fs.readFileSync(path.resolve(root, file), "utf8"), path.basename(file), ALL_RULES);
  rules += time;
  run += total;
}

show(`all rules, ${files.length} files`, rules / 1000, "s");
show("the lint run", run / 1000, "s");
show("the rules' share", (100 * rules) / run, "%", { atMost: 10 });
