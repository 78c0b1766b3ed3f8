import { docsUrl } from "../../../rules/docs-url.js";
import type { Failure } from "../../engine/jobs.js";
import { relativePath } from "../../workspace/paths.js";
import { leftOutCountOf } from "../left-out.js";
import { countOf, inertJson, problemsOf, ruleIdOf, type Report } from "./report.js";

export function json(report: Report): string {
  const entryOf = ({ path, message }: Failure): object => ({ file: relativePath(path), message });
  const document = {
    findings: problemsOf(report).map(({ path, rule, ...rest }) => ({
      file: relativePath(path),
      ruleId: ruleIdOf(rule),
      ...rest,
      anchor: undefined,
      url: docsUrl(rule),
    })),
    failed: report.failed.map(entryOf),
    skipped: report.skipped.map(entryOf),
    fileCount: report.files.length,
    errorCount: countOf(report, "error"),
    warningCount: countOf(report, "warning"),
    leftOutCount: leftOutCountOf(report.files),
    baseline: report.baseline,
  };
  return inertJson(document);
}
