// Lints the pinned packages and compares the findings with verdicts.json. With --update, rewrites that file; a new
// finding enters it with `"isTrue": null`, to be read and labelled.
import parser from "@typescript-eslint/parser";
import { Linter } from "eslint";
import fs from "node:fs";
import path from "node:path";
import { parseArgs } from "node:util";
import plugin from "../../rules/index.js";
import { corpusFiles, readList } from "./packages.js";

interface Finding {
  file: string;
  line: number;
  rule: string;
}

interface Verdict extends Finding {
  /** Whether the misbehaviour that the message states can happen. */
  isTrue: boolean | null;
  note?: string;
}

interface Site {
  file: string;
  lines: [number, number];
  label: "hazard" | "safe";
}

const BASELINE = "require-atomic-updates";
const { values: options } = parseArgs({ options: { update: { type: "boolean" } } });
const linter = new Linter();
const config = [
  {
    files: ["**/*.{js,cjs,mjs,ts,tsx}"],
    languageOptions: { parser },
    linterOptions: { noInlineConfig: true },
    rules: { [BASELINE]: "error" as const },
  },
  plugin.configs.strict,
];

const all = [corpusFiles("development"), corpusFiles("unseen")].flatMap(({ root, files }) =>
  files.flatMap((file) =>
    linter
      .verify(fs.readFileSync(path.join(root, file), "utf8"), config, path.basename(file))
      .flatMap(({ ruleId, line, message, fatal }) => {
        if (fatal) throw new Error(`${path.join(root, file)}:${line}: ${message}`);
        return ruleId
          ? {
              file,
              line,
              rule: ruleId.replace("lazy-init/", ""),
              message: `${path.join(root, file)}:${line} ${message}`,
            }
          : [];
      }),
  ),
);
const ours = all.filter(({ rule }) => rule !== BASELINE);

const keyOf = ({ file, line, rule }: Finding) => `${file}:${line} ${rule}`;
const known = new Map(readList<Verdict>("verdicts.json").map((each) => [keyOf(each), each]));
const found = new Set(ours.map(keyOf));
const added = ours.filter((each) => !known.has(keyOf(each)));
const removed = [...known.values()].filter((each) => !found.has(keyOf(each)));
for (const { rule, message } of added) console.log(`added    ${rule} ${message}`);
for (const each of removed) console.log(`removed  ${keyOf(each)} (labelled ${String(each.isTrue)})`);

const verdicts = ours.map(
  ({ file, line, rule }): Verdict => known.get(keyOf({ file, line, rule })) ?? { file, line, rule, isTrue: null },
);
const precision = [...new Set(ours.map(({ rule }) => rule))].sort().map((rule) => {
  const count = (isTrue: boolean | null) =>
    verdicts.filter((each) => each.rule === rule && each.isTrue === isTrue).length;
  return [rule, { true: count(true), false: count(false), unread: count(null) }];
});
console.table(Object.fromEntries(precision));

const sites = readList<Site>("sites.json");
function coverageOf(findings: Finding[]) {
  const isIn = ({ file, line }: Finding, site: Site) =>
    file === site.file && site.lines[0] <= line && line <= site.lines[1];
  const [hazards = [], safe = []] = ["hazard", "safe"].map((label) => sites.filter((site) => site.label === label));
  const unexplained = findings.filter((finding) => !hazards.some((site) => isIn(finding, site)));
  const share = (among: Site[], by: Finding[]) =>
    `${among.filter((site) => by.some((each) => isIn(each, site))).length}/${among.length}`;
  return { "hazards found": share(hazards, findings), "safe sites reported": share(safe, unexplained) };
}
console.table({
  "lazy-init": coverageOf(ours.filter(({ rule }) => rule !== "prefer-once-value")),
  [BASELINE]: coverageOf(all.filter(({ rule }) => rule === BASELINE)),
});

if (options.update) {
  const rows = verdicts.map((each) => `  ${JSON.stringify(each)}`).join(",\n");
  fs.writeFileSync(path.join(import.meta.dirname, "verdicts.json"), `[\n${rows}\n]\n`);
} else if (added.length + removed.length > 0) {
  process.exitCode = 1;
}
