import type { Wrapper } from "../../analysis/model/wrappers.js";
import type { Call, Node } from "../../analysis/syntax/ast.js";
import { consumerOf, unwrap } from "../../analysis/syntax/casts.js";
import { callOn } from "../../analysis/syntax/functions.js";
import { descendantsOf, ownNodesOf } from "../../analysis/syntax/tree.js";
import { isExported, readsOf } from "../../analysis/syntax/variables.js";
import type { FixContext } from "../text/context.js";
import { insertAt, replace, type TextEdit } from "../text/edits.js";
import { REMARKS } from "../text/reasons.js";
import type { FixResult } from "../text/result.js";
import { removeStatement } from "../text/statement-edits.js";

/** Swaps a `once` or `memoize` that keeps failures for `onceValue` or `OnceMap`, which retry. */
export function replaceWrapper(context: FixContext, { call, fn, keysOn, wrapped }: Wrapper): FixResult {
  if (!fn || call.arguments.length > 1 || call.typeArguments) return { reason: "needs-judgement" };
  const isBound = fn.type === "ArrowFunctionExpression" || unwrap(wrapped).type === "CallExpression";
  const usesThis = !isBound && descendantsOf(fn.body).some(({ type }) => type === "ThisExpression");
  const lookups =
    keysOn === "first" && fn.params.length === 1 && !fn.typeParameters ? lookupsOf(context, call) : undefined;
  const usesArguments = ownNodesOf(fn.body).some((node) => node.type === "Identifier" && node.name === "arguments");
  if (usesThis || usesArguments) return { reason: "depends-on-caller", at: fn };
  // `OnceMap` is no function, so callers out of sight would have to change.
  if (fn.params.length > 0 && !lookups)
    return keysOn === "nothing" ? { reason: "depends-on-caller", at: fn } : { reason: "needs-judgement" };
  if (!context.options.runtime) return { reason: "needs-runtime" };
  const removal = unusedImportEdits(context, call.callee);
  if (!removal) return { reason: "needs-judgement", at: call.callee };
  const helper = lookups ? "OnceMap" : "onceValue";
  const edits = [
    ...removal,
    replace(call.callee, (lookups ? "new " : "") + context.runtimeName(helper)),
    ...(lookups ?? []),
  ];
  return { grade: "unsafe", title: `Rewrite with \`${helper}\`.`, caveat: REMARKS.retries, edits, imports: [helper] };
}

/** Turns each `find(key)` into `find.get(key)`, if such calls are all that the file does with the wrapper. */
function lookupsOf({ file }: FixContext, wrapper: Call): TextEdit[] | undefined {
  const binding = consumerOf(wrapper);
  const variable =
    binding.type === "VariableDeclarator" && !binding.id.typeAnnotation ? file.variables.of(binding.id) : undefined;
  const reads = variable && !isExported(variable) ? readsOf(variable) : undefined;
  const isLookup = (read: Node): boolean => callOn(read)?.callee === read && callOn(read)?.arguments.length === 1;
  return reads?.every(isLookup) ? reads.map(({ range }) => insertAt(range[1], ".get")) : undefined;
}

/** Removes the import of a callee that has no other use, since that would fail under `noUnusedLocals`. */
function unusedImportEdits(context: FixContext, callee: Node): TextEdit[] | undefined {
  const { file, layout } = context;
  const { source, variables } = file;
  const imported = variables.of(descendantsOf(callee).find(({ type }) => type === "Identifier") ?? callee);
  const specifier = imported?.defs[0]?.node;
  const statement = specifier?.parent;
  if (!imported || !specifier || readsOf(imported).length > 1 || statement?.type !== "ImportDeclaration") return [];
  const remove = (start: number, end: number): TextEdit[] => [replace({ range: [start, end] }, "")];
  if (context.hasComments(statement)) return undefined;
  if (statement.specifiers.length === 1) {
    if (source.ast.body[source.ast.body.indexOf(statement) + 1]?.type === "ImportDeclaration")
      return [removeStatement(context, statement)];
    // The runtime's import goes in at the end of the last one, so that one gives up the line break before it.
    const start = layout.startsLine(statement)
      ? layout.lineStart(statement.range[0]) - layout.newline.length
      : statement.range[0];
    return remove(Math.max(0, start), statement.range[1]);
  }
  const named = statement.specifiers.filter(({ type }) => type === specifier.type);
  const index = named.findIndex((each) => each === specifier);
  const [before, after] = [named[index - 1], named[index + 1]];
  return after ? remove(specifier.range[0], after.range[0]) : before && remove(before.range[1], specifier.range[1]);
}
