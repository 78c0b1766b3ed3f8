import type { TSESLint } from "@typescript-eslint/utils";
import { FileAnalysis } from "./analysis/file.js";
import type { Node } from "./analysis/syntax/ast.js";
import type { Source } from "./analysis/syntax/source.js";
import { readSettings } from "./settings.js";
import { checkedTypesOf } from "./type-checker.js";

export type RuleContext = Readonly<TSESLint.RuleContext<string, unknown[]>>;

/** What a rule does once the file has been walked. */
export interface Check {
  needsLazyState: boolean;
  run(file: FileAnalysis, context: RuleContext): void;
}

/** The rules that are on for the file being linted, from the first `create` to the start of the walk. */
let open: { program: Node; checks: Map<Check, RuleContext> } | undefined;

/** Gives the first rule of a file the listeners that serve all, and the others none. */
export function joinPass(check: Check, context: RuleContext): TSESLint.RuleListener {
  const source = context.sourceCode;
  const program = source.ast;
  // A rule that is there already is configured under two names, or was left by a run that threw before its walk.
  if (open?.program === program && !open.checks.has(check)) {
    open.checks.set(check, context);
    return {};
  }
  const checks = new Map<Check, RuleContext>().set(check, context);
  open = { program, checks };
  const file = new FileAnalysis(
    { text: source.text, ast: program, scopes: source.scopeManager as Source["scopes"] },
    context.filename,
    readSettings(context.settings),
    { types: checkedTypesOf(source.parserServices) },
  );
  const listeners = file.outline.listeners();
  listeners.Program = () => void (open = undefined);
  listeners["Program:exit"] = () => {
    const { hasLazyState } = file;
    checks.forEach((own, each) => {
      if (hasLazyState || !each.needsLazyState) each.run(file, own);
    });
  };
  return listeners;
}
