import { pathToFileURL } from "node:url";
import { definitions } from "../../../rules/catalogue.js";
import type { RuleDefinition } from "../../../rules/define-rule.js";
import { docsUrl } from "../../../rules/docs-url.js";
import { PACKAGE } from "../../../rules/package.js";
import type { Span } from "../../engine/check.js";
import type { Failure } from "../../engine/jobs.js";
import { pathInRepository, relativePath } from "../../workspace/paths.js";
import { leftOutCountOf } from "../left-out.js";
import { rulePage } from "../rule-page.js";
import { inertJson, problemsOf, ruleIdOf, type Report } from "./report.js";

export function sarif(report: Report): string {
  const rules = definitions.map(descriptorOf);
  const results = problemsOf(report).map((problem) => ({
    ruleId: ruleIdOf(problem.rule),
    ruleIndex: definitions.findIndex(({ name }) => name === problem.rule),
    level: problem.severity,
    message: messageOf(problem.message),
    properties: problem.impact && { impact: problem.impact },
    locations: [locationOf(problem.path, problem)],
    relatedLocations: problem.marks.map((mark, id) => ({
      id,
      ...locationOf(problem.path, mark),
      message: messageOf(mark.label),
    })),
  }));
  const notify = (level: string) => (failure: Failure) => ({
    level,
    message: messageOf(`${relativePath(failure.path)}: ${failure.message}`),
    locations: [locationOf(failure.path)],
  });
  const invocation = {
    executionSuccessful: report.failed.length === 0,
    toolExecutionNotifications: [...report.failed.map(notify("error")), ...report.skipped.map(notify("note"))],
  };
  const run = {
    tool: { driver: { name: "lazy-init", version: PACKAGE.version, rules } },
    invocations: [invocation],
    columnKind: "utf16CodeUnits",
    results,
    properties: { leftOutCount: leftOutCountOf(report.files) },
  };
  const $schema = "https://json.schemastore.org/sarif-2.1.0.json";
  return inertJson({ $schema, version: "2.1.0", runs: [run] });
}

/** A code host shows `help` beside each alert, so it holds the rule's whole page. */
function descriptorOf({ name, description }: RuleDefinition): object {
  const { body } = rulePage(name);
  const url = docsUrl(name);
  const [summary = description] = body.split("\n\n");
  // A link to another page works there only if it is a web address.
  const markdown = body.replace(/\[([^\]\n]+)\]\(([\w./-]+\.md(?:#[\w-]*)?)\)/g, (_, label: string, target: string) =>
    url.startsWith("file:") ? label : `[${label}](${new URL(target, url).href})`,
  );
  return {
    id: ruleIdOf(name),
    shortDescription: { text: description },
    fullDescription: { text: summary.replaceAll("\n", " ") },
    help: { text: markdown, markdown },
    helpUri: url,
  };
}

/** In a SARIF message, braces make a placeholder and square brackets a link. */
function messageOf(text: string): { text: string } {
  return { text: text.replace(/[{}]/g, "$&$&").replace(/[\\[\]]/g, "\\$&") };
}

function locationOf(file: string, span?: Span): object {
  const uri = pathInRepository(file)?.split("/").map(encodeURIComponent).join("/") ?? pathToFileURL(file).href;
  const { line: startLine, column: startColumn, endLine, endColumn } = span ?? {};
  const region = span && { startLine, startColumn, endLine, endColumn };
  return { physicalLocation: { artifactLocation: { uri }, region } };
}
