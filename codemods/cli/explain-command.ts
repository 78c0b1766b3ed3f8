import { definitions } from "../../rules/catalogue.js";
import { docsUrl } from "../../rules/define-rule.js";
import { readOwnFile } from "../workspace/own-files.js";
import { ruleNamed } from "../workspace/rule-choice.js";
import { EXIT, type ExitCode } from "./exit-codes.js";
import { colors, print } from "./terminal.js";

/** Prints a rule's page, or with no name, the list of rules. */
export function explain(given: string | undefined): ExitCode {
  if (given === undefined) {
    const width = Math.max(...definitions.map(({ name }) => name.length));
    for (const { name, description } of definitions) print(`${colors.bold(name.padEnd(width))}  ${description}`);
    return EXIT.done;
  }
  const rule = ruleNamed(given);
  const page = readOwnFile(`docs/rules/${rule.name}.md`)
    .replace(/^<!--.*-->\n+/gm, "")
    .replace(/^#+ .*/gm, (heading) => colors.bold(heading));
  print(`${page}\n${colors.dim(docsUrl(rule.name))}`);
  return EXIT.done;
}
