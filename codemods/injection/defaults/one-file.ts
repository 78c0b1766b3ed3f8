import ts from "typescript";
import type { FileAnalysis } from "../../../rules/analysis/file.js";
import { fetchesOf, hiddenDependencies, type Fetch } from "../../../rules/analysis/singletons/fetches.js";
import { isClass, type ClassNode, type Node } from "../../../rules/analysis/syntax/ast.js";
import { append } from "../../../rules/analysis/syntax/collections.js";
import { positionAt } from "../../../rules/analysis/syntax/source.js";
import { contains, descendantsOf } from "../../../rules/analysis/syntax/tree.js";
import { injectableAmong, injectIntoClass } from "../../../rules/fixes/inject/defaults.js";
import { FixContext } from "../../../rules/fixes/text/context.js";
import { applyEdits, type TextEdit } from "../../../rules/fixes/text/edits.js";
import type { Reason } from "../../../rules/fixes/text/reasons.js";
import { isFix } from "../../../rules/fixes/text/result.js";
import { inspect } from "../program/inspect.js";
import { rangeOf } from "../program/syntax.js";
import type { ProjectFacts } from "./project-facts.js";

/** What became of one class that fetches singletons. */
export interface ClassOutcome {
  name: string;
  line: number;
  column: number;
  /** Each singleton, and whether the class takes its getter. */
  singletons: { name: string; isGetter: boolean }[];
  left?: { reason: Reason; detail?: string | undefined };
}

export interface FileOutcome {
  text: string;
  classes: ClassOutcome[];
}

export interface Choice {
  /** Whether to inject a singleton at all. */
  only?: (name: string) => boolean;
  lazy?: (name: string) => boolean;
}

/**
 * Gives each class of a file the singletons that it fetches as constructor parameters with defaults. Without
 * `facts` about the project it knows what `prefer-injection` knows. Throws a `FileError` if the text does not parse.
 */
export function injectFile(
  source: { fileName: string; text: string },
  facts: ProjectFacts | undefined,
  choice: Choice = {},
): FileOutcome {
  if (!/\bclass\b/.test(source.text)) return { text: source.text, classes: [] };
  const { result, disabled } = inspect(
    source,
    (file) => ({ file, dependencies: hiddenDependencies(allFetches(file, source.fileName, facts)) }),
    ({ dependencies }) => dependencies.flatMap(({ fetches }) => fetches.map(({ node }) => node.range[0])),
  );
  const byClass = new Map<ClassNode, Fetch[][]>();
  for (const { holder, fetches } of result.dependencies) {
    const [{ name }] = fetches;
    // A fetch whose result is dropped only creates the instance, so a fake would have nothing to stand in for.
    if (fetches.every(({ node }) => node.parent?.type === "ExpressionStatement")) continue;
    if (!isClass(holder) || choice.only?.(name) === false || fetches.some(({ node }) => disabled.has(node.range[0])))
      continue;
    append(byClass, holder, choice.lazy?.(name) ? fetches.map((each) => ({ ...each, needsGetter: true })) : fetches);
  }
  const context = new FixContext(result.file);
  const edits: TextEdit[] = [];
  const classes = [...byClass].map(([type, groups]): ClassOutcome => {
    const known = facts?.classAt(
      source.fileName,
      type.body.range[1],
      groups.flat().map(({ node }) => node.range[0]),
    );
    const outcome = known?.refusal ?? injectIntoClass(context, type, groups, known?.facts);
    if (isFix(outcome)) edits.push(...outcome.edits);
    const { line, column } = positionAt(
      source,
      ((isFix(outcome) ? undefined : outcome.at) ?? type.id ?? type).range[0],
    );
    const named = isFix(outcome) ? injectableAmong(context, type, groups) : groups;
    const singletons = named.flatMap(([first]) => (first ? { name: first.name, isGetter: first.needsGetter } : []));
    const left = isFix(outcome) ? undefined : { reason: outcome.reason, detail: known?.refusal?.detail };
    return { name: type.id?.name ?? "class", line, column, singletons, left };
  });
  const text = applyEdits(source.text, edits);
  if (edits.length > 0 && !facts) inspect({ fileName: source.fileName, text }, () => undefined);
  return { text, classes };
}

/** What the project knows of a fetch overrules what its name suggests. */
function allFetches(file: FileAnalysis, fileName: string, facts: ProjectFacts | undefined): Fetch[] {
  const guessed = fetchesOf(file);
  if (!facts) return guessed;
  const known = facts.fetchesIn(fileName).flatMap(({ node: written, ...facts }) => {
    const holdsIt = (each: Node): boolean => contains(each, { range: rangeOf(written) });
    const node = descendantsOf(file.source.ast, (each) => each === file.source.ast || holdsIt(each)).findLast(holdsIt);
    return node && !(ts.isOptionalChain(written) && node.type !== "CallExpression") ? { ...facts, node } : [];
  });
  const foreign = guessed.filter(({ node }) => facts.isForeignAt(fileName, node.range));
  return [...known, ...foreign].sort((a, b) => a.node.range[0] - b.node.range[0]);
}
