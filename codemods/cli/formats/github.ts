import { docsUrl } from "../../../rules/docs-url.js";
import { isWithin, pathFrom, pathInRepository, relativePath } from "../../workspace/paths.js";
import { printable } from "../../workspace/printable.js";
import { leftOutNote } from "../left-out.js";
import { problemsOf, ruleIdOf, type Report } from "./report.js";
import { totalsOf } from "./text.js";

/** Workflow commands, which GitHub Actions shows as annotations. */
export function github(report: Report): string {
  const findings = problemsOf(report).map(({ path, rule, severity, message, line, column, endLine, endColumn }) => {
    // GitHub takes columns only for an annotation within one line.
    const columns = line === endLine ? { col: column, endColumn } : undefined;
    const properties = { file: fileOf(path), line, endLine, ...columns, title: ruleIdOf(rule) };
    return command(severity, properties, [message, whereToRead(rule)]);
  });
  const failures = report.failed.map(({ path, message }) =>
    command("error", { file: fileOf(path), title: "lazy-init" }, [`${relativePath(path)}: ${message}`]),
  );
  return [...findings, ...failures, totalsOf(report) + leftOutNote(report.files)].join("\n");
}

/** A file on the runner is no use to a reviewer, so the command that prints it is named too. */
function whereToRead(rule: string): string {
  const url = docsUrl(rule);
  return url.startsWith("file:") ? `npx lazy-init explain ${rule} prints ${url}` : url;
}

/** An annotation's path starts at the checkout, also when a step runs in a folder of it. */
function fileOf(file: string): string {
  const workspace = process.env.GITHUB_WORKSPACE;
  if (workspace && isWithin(workspace, file)) return pathFrom(workspace, file);
  return pathInRepository(file) ?? relativePath(file);
}

/** The runner decodes only these few escapes, so any other control character is made visible. */
function command(name: string, properties: Record<string, string | number>, lines: readonly string[]): string {
  const pairs = Object.entries(properties).map(
    ([key, value]) => `${key}=${printable(String(value).replace(/[%\r\n:,]/g, encodeURIComponent))}`,
  );
  const message = lines.map((line) => printable(line).replaceAll("%", "%25")).join("%0A");
  return `::${name} ${pairs.join(",")}::${message}`;
}
