import { analyse } from "../../../codemods/engine/analyse.js";
import { checkText } from "../../../codemods/engine/check.js";
import { fixText } from "../../../codemods/engine/fix.js";
import { loadFallbackParser } from "../../../codemods/engine/parse/fallback.js";
import { loadNativeParser } from "../../../codemods/engine/parse/native.js";
import type { Parser } from "../../../codemods/engine/parse/parser.js";
import { scriptOf } from "../../../codemods/engine/script.js";
import type { Node } from "../../../rules/analysis/syntax/ast.js";
import { ancestorsOf } from "../../../rules/analysis/syntax/tree.js";
import { rulesOf } from "../../../rules/catalogue.js";

export const native = loadNativeParser();
export const fallback = loadFallbackParser();

/** Every finding, and the text after every fix, with and without a runtime. */
export function resultsOf(parser: Parser, text: string, filename: string) {
  const options = { filename, parser, rules: rulesOf("all") };
  const problems = checkText(text, options).problems;
  const runtimes = problems.length > 0 ? [undefined, { specifier: "eslint-plugin-lazy-init/runtime" }] : [];
  return { problems, fixes: runtimes.map((runtime) => fixText(text, { ...options, runtime, allowUnsafe: true })) };
}

/** A line for each variable: its scope, its declarations and its references. The fallback's are typescript-eslint's. */
export function variablesOf(parser: Parser, text: string, filename: string): string[] {
  const { scopes } = analyse(scriptOf(text, filename), { filename, parser }).file.source;
  const declared = scopes.scopes.flatMap((scope) => scope.variables).filter((each) => each.identifiers.length > 0);
  const lines = declared.map(({ name, scope, defs, references }) => {
    const definitions = defs.map(({ type, node }) => {
      const siblings = scopes.getDeclaredVariables(node).filter((each) => each.name === name);
      return `${type} ${node.type}@${node.range[0]} x${siblings.length}`;
    });
    const uses = references
      .filter((each) => !isInCaughtType(each.identifier))
      .map((each) => {
        const write = each.isWrite() ? `w${each.writeExpr?.range[0] ?? ""}${each.init ? "i" : ""}` : "";
        return `${each.identifier.range[0]}${each.isRead() ? "r" : ""}${write}`;
      });
    return `${name} in ${scope.type} of ${scope.variableScope.type}: ${definitions.sort()}; ${uses.sort()}`;
  });
  return lines.sort();
}

/** typescript-eslint does not look into the `T` of `catch (error: T)`. */
function isInCaughtType(name: Node): boolean {
  return ancestorsOf(name).some(
    (each) => each.type === "TSTypeAnnotation" && each.parent.parent?.type === "CatchClause",
  );
}
