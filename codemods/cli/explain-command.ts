import { definitions } from "../../rules/catalogue.js";
import { docsUrl } from "../../rules/docs-url.js";
import { ruleNamed } from "../workspace/rule-choice.js";
import { EXIT, type ExitCode } from "./exit-codes.js";
import { rulePage } from "./rule-page.js";
import { colors, print } from "./terminal.js";

/** Prints a rule's page, or with no name, the list of rules. */
export function explain(given: string | undefined): ExitCode {
  if (given === undefined) {
    const width = Math.max(...definitions.map(({ name }) => name.length));
    for (const { name, description } of definitions) print(`${colors.bold(name.padEnd(width))}  ${description}`);
    return EXIT.done;
  }
  const rule = ruleNamed(given);
  const page = rulePage(rule.name).whole.replace(/^#+ .*/gm, (heading) => colors.bold(heading));
  print(`${page}\n${colors.dim(docsUrl(rule.name))}`);
  return EXIT.done;
}
