import { docsUrl } from "../../../rules/define-rule.js";
import type { Failure } from "../../engine/jobs.js";
import { relativePath } from "../../workspace/paths.js";
import { countOf, problemsOf, ruleIdOf, type Report } from "./report.js";

export function json(report: Report): string {
  const entryOf = ({ path, message }: Failure): object => ({ file: relativePath(path), message });
  const document = {
    findings: problemsOf(report).map(({ path, rule, ...rest }) => ({
      file: relativePath(path),
      ruleId: ruleIdOf(rule),
      ...rest,
      url: docsUrl(rule),
    })),
    failed: report.failed.map(entryOf),
    skipped: report.skipped.map(entryOf),
    fileCount: report.files.length,
    errorCount: countOf(report, "error"),
    warningCount: countOf(report, "warning"),
  };
  return JSON.stringify(document, null, 2);
}
