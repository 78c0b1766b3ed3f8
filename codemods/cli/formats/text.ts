import { definitions } from "../../../rules/catalogue.js";
import { docsUrl } from "../../../rules/docs-url.js";
import type { BaselineCounts } from "../../engine/baseline.js";
import { displayPath, printable } from "../../workspace/printable.js";
import { leftOutNote } from "../left-out.js";
import { colors, counted } from "../terminal.js";
import { codeFrame } from "./code-frame.js";
import { countOf, problemsOf, ruleIdOf, type Report } from "./report.js";

export function text(report: Report): string {
  const entries = report.files.flatMap((file) => {
    const lines = file.text.split(/\r\n|[\r\n\u2028\u2029]/);
    return file.problems.map((problem) => {
      const { line, column, severity, rule, message } = problem;
      const paint = severity === "error" ? colors.red : colors.yellow;
      const place = colors.bold(`${displayPath(file.path)}:${String(line)}:${String(column)}`);
      return [
        `${place}  ${paint(severity)}  ${colors.dim(ruleIdOf(rule))}`,
        `  ${printable(message)}`,
        "",
        ...codeFrame(lines, problem, paint),
        "",
        `  ${colors.dim(docsUrl(rule))}`,
      ].join("\n");
    });
  });
  const fixable = new Set(
    definitions.filter(({ fixes, recommended }) => fixes && recommended !== "off").map(({ name }) => name),
  );
  const mayFix = problemsOf(report).some(({ rule }) => fixable.has(rule));
  const hint = mayFix ? "\n`lazy-init fix --dry-run` shows which can be rewritten." : "";
  return [...entries, colors.bold(totalsOf(report)) + leftOutNote(report.files) + hint].join("\n\n");
}

export function totalsOf(report: Report): string {
  const [errors, warnings] = [countOf(report, "error"), countOf(report, "warning")];
  const { baseline, writtenBaseline, files, failed } = report;
  const checked = `Checked ${counted(files.length, "file")}`;
  const trouble = failed.length > 0 ? ` ${counted(failed.length, "file")} could not be handled.` : "";
  if (baseline && writtenBaseline !== undefined) {
    return `${checked}: ${counted(baseline.known, "finding")} recorded in ${displayPath(writtenBaseline)}.${trouble}`;
  }
  const age = baseline ? "new " : "";
  const counts = `${counted(errors, `${age}error`)}, ${counted(warnings, `${age}warning`)}`;
  const found = errors + warnings === 0 ? `no ${age}findings` : counts;
  return `${checked}: ${found}.${baseline ? baselineNote(baseline) : ""}${trouble}`;
}

function baselineNote({ known, stale }: BaselineCounts): string {
  const note = ` ${counted(known, "finding")} known from the baseline.`;
  if (stale === 0) return note;
  const entries = stale === 1 ? "1 entry no longer matches" : `${stale.toLocaleString("en")} entries no longer match`;
  return `${note} ${entries}; --write-baseline removes what is stale.`;
}
