import path from "node:path";
import { docsUrl } from "../../../rules/define-rule.js";
import { isWithin, pathFrom, relativePath } from "../../workspace/paths.js";
import { problemsOf, ruleIdOf, type Report } from "./report.js";
import { totalsOf } from "./text.js";

/** Workflow commands, which GitHub Actions shows as annotations. */
export function github(report: Report): string {
  const findings = problemsOf(report).map(({ path, rule, severity, message, line, column, endLine, endColumn }) => {
    // GitHub takes columns only for an annotation within one line.
    const columns = line === endLine ? { col: column, endColumn } : undefined;
    const properties = { file: fileOf(path), line, endLine, ...columns, title: ruleIdOf(rule) };
    return command(severity, properties, `${message}\n${docsUrl(rule)}`);
  });
  const failures = report.failed.map(({ path, message }) =>
    command("error", { file: fileOf(path), title: "lazy-init" }, `${relativePath(path)}: ${message}`),
  );
  return [...findings, ...failures, totalsOf(report)].join("\n");
}

/** An annotation's path starts at the checkout, also when a step runs in a folder of it. */
function fileOf(file: string): string {
  const workspace = path.resolve(process.env.GITHUB_WORKSPACE ?? ".");
  return isWithin(workspace, file) ? pathFrom(workspace, file) : relativePath(file);
}

function command(name: string, properties: Record<string, string | number>, message: string): string {
  const pairs = Object.entries(properties).map(
    ([key, value]) => `${key}=${String(value).replace(/[%\r\n:,]/g, encodeURIComponent)}`,
  );
  return `::${name} ${pairs.join(",")}::${message.replace(/[%\r\n]/g, encodeURIComponent)}`;
}
