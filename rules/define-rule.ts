import type { TSESLint } from "@typescript-eslint/utils";
import type { FileAnalysis } from "./analysis/file.js";
import { OWN_RUNTIME } from "./analysis/model/wrappers.js";
import type { Node } from "./analysis/syntax/ast.js";
import { cached } from "./analysis/syntax/collections.js";
import { scriptBlocksOf } from "./analysis/syntax/components.js";
import { docsUrl } from "./docs-url.js";
import { FixContext } from "./fixes/text/context.js";
import { isFix, type Fix, type FixResult } from "./fixes/text/result.js";
import { vetted } from "./fixes/text/vet.js";
import { ignoredByComments } from "./ignore-comments.js";
import { importSyntaxOf, languageLevelOf } from "./language-level.js";
import { joinPass, type Check, type RuleContext } from "./pass.js";
import { isLeftOut, type Impact } from "./race-options.js";

/** A place that a code frame points at. */
export interface Mark {
  role: "test" | "suspension" | "write" | "other";
  label: string;
  node: Node;
}

export interface Finding<MessageId extends string = string> {
  node: Node;
  messageId: MessageId;
  data?: Record<string, string | number>;
  marks?: Mark[];
  /** Of a race. */
  impact?: Impact;
  /** Findings that one rewrite settles together return the same `Fix` object. */
  fix?: (context: FixContext) => FixResult;
  /** The rewrite is a design decision: an editor offers it, and `lazy-init fix` leaves it alone. */
  suggestOnly?: boolean;
}

/** A rule apart from its host: ESLint, the command line and the transforms all run these. */
export interface RuleDefinition<MessageId extends string = string, Options = unknown> {
  name: string;
  recommended: "error" | "warn" | "off";
  description: string;
  type: "problem" | "suggestion";
  /** The best grade that the rule's fixes can have. */
  fixes?: Fix["grade"];
  messages: Record<MessageId, string>;
  options?: { schema: TSESLint.RuleMetaData<string>["schema"]; defaults: Options; recommended?: Options };
  /** Spares the rule the files that have no guard of a slot and no once wrapper, which are most. */
  needsLazyState?: boolean;
  find(file: FileAnalysis, options: Options): Finding<MessageId>[];
}

export function defineRule<MessageId extends string, Options = undefined>(
  definition: RuleDefinition<MessageId, Options>,
): RuleDefinition<MessageId, Options> {
  return definition;
}

/** What a rule reports, less what `lazy-init-ignore` silences. Every host asks through this. */
export function findingsOf(definition: RuleDefinition, file: FileAnalysis, given: unknown): Finding[] {
  // ESLint fills in `defaultOptions` only from 9.15 on.
  const options = definition.options && Object.assign({}, definition.options.defaults, given);
  const found = definition.find(file, options);
  return found.length === 0 ? found : found.filter(({ node }) => !file.memo(ignoredByComments)(node.range[0]));
}

export function toRule(definition: RuleDefinition): TSESLint.RuleModule<string, unknown[]> {
  const { name, type, description, fixes, messages, options, needsLazyState = false } = definition;
  const check: Check = {
    needsLazyState,
    run(file, context) {
      for (const finding of findingsOf(definition, file, context.options[0])) {
        if (!isLeftOut(finding, context.options[0])) reportToEslint(finding, file, context);
      }
    },
  };
  return {
    name,
    meta: {
      type,
      docs: { description, url: docsUrl(name) },
      messages: fixes ? { ...messages, suggestion: "{{title}}" } : messages,
      schema: options?.schema ?? [],
      ...(options && { defaultOptions: [options.defaults] }),
      ...(fixes && { hasSuggestions: true }),
      ...(fixes === "safe" && { fixable: "code" }),
    },
    create: (context) => joinPass(check, context),
  };
}

/** A finding's rewrite, checked against the text around it. Every host asks through this. */
export function fixOf({ fix }: Finding, context: FixContext): FixResult {
  return fix ? vetted(context, fix(context)) : { reason: "needs-judgement" };
}

const fixContexts = new WeakMap<FileAnalysis, FixContext>();

function fixContextOf(file: FileAnalysis, { languageOptions }: RuleContext): FixContext {
  const { runtime: specifier, runtimeHasSingleFlight: hasSingleFlight = specifier === OWN_RUNTIME } = file.settings;
  // Hosts other than ESLint may give no `parserOptions`.
  const { ecmaVersion, sourceType, parserOptions } = languageOptions as Partial<typeof languageOptions>;
  const syntax = importSyntaxOf(file, parserOptions?.sourceType ?? sourceType);
  return new FixContext(file, {
    runtime: specifier !== undefined && syntax ? { specifier, syntax, hasSingleFlight } : undefined,
    findLevel: () => languageLevelOf(file, [ecmaVersion, parserOptions?.ecmaVersion]),
    blocks: scriptBlocksOf(file.filename, file.source),
  });
}

function reportToEslint(finding: Finding, file: FileAnalysis, context: RuleContext): void {
  const { node, messageId, data } = finding;
  const fixContext = finding.fix && cached(fixContexts, file, () => fixContextOf(file, context));
  const result = fixContext && fixOf(finding, fixContext);
  if (!result || !isFix(result)) {
    context.report({ node, messageId, data });
    return;
  }
  const edits = fixContext.editsOf([result]);
  const fix: TSESLint.ReportFixFunction = (fixer) =>
    edits.map(({ range, text }) => fixer.replaceTextRange(range, text));
  if (result.grade === "safe" && !finding.suggestOnly) {
    context.report({ node, messageId, data, fix });
    return;
  }
  const title = result.caveat ? `${result.title} ${result.caveat}` : result.title;
  context.report({ node, messageId, data, suggest: [{ messageId: "suggestion", data: { title }, fix }] });
}
