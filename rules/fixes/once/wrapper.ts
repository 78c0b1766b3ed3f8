import type { FileAnalysis } from "../../analysis/file.js";
import { wrapperVariable } from "../../analysis/hazards/wrapped.js";
import { isPrivateMember } from "../../analysis/model/class-members.js";
import { accessesNamed } from "../../analysis/model/namesakes.js";
import type { Wrapper } from "../../analysis/model/wrappers.js";
import type { Call, Node } from "../../analysis/syntax/ast.js";
import { consumerOf, unwrap } from "../../analysis/syntax/casts.js";
import { constantOf } from "../../analysis/syntax/constants.js";
import { callOn } from "../../analysis/syntax/functions.js";
import { keyName } from "../../analysis/syntax/names.js";
import { descendantsOf, ownNodesOf } from "../../analysis/syntax/tree.js";
import { annotationOf, isExported, readsOf } from "../../analysis/syntax/variables.js";
import type { FixContext } from "../text/context.js";
import { insertAt, replace } from "../text/edits.js";
import { CAVEATS, doubtAt, graded } from "../text/grade.js";
import type { FixResult } from "../text/result.js";
import { unusedImportEdits } from "./unused-import.js";

/** Swaps a `once` or `memoize` that keeps failures for `onceValue` or `OnceMap`, which retry. */
export function replaceWrapper(context: FixContext, wrapper: Wrapper): FixResult {
  const { file } = context;
  const { call, fn, keysOn, wrapped, hidesState } = wrapper;
  if (!fn || call.arguments.length > 1 || call.typeArguments) return { reason: "needs-judgement" };
  const isBound = fn.type === "ArrowFunctionExpression" || unwrap(wrapped).type === "CallExpression";
  const usesThis = !isBound && descendantsOf(fn.body).some(({ type }) => type === "ThisExpression");
  const usesArguments = ownNodesOf(fn.body).some((node) => node.type === "Identifier" && node.name === "arguments");
  if (usesThis || usesArguments || (keysOn === "nothing" && fn.params.length > 0))
    return { reason: "depends-on-caller", at: fn };

  const { calls, other } = usersOf(file, call);
  if (!hidesState && other) return { reason: "wrapper-is-inspected", at: other };
  const isKeyed = fn.params.length > 0;
  // `OnceMap` is no function, so callers out of sight would have to change.
  const isOneKey = keysOn === "first" && fn.params.length === 1 && !fn.typeParameters && !other;
  if (isKeyed && !(isOneKey && hasSameKeys(file, wrapper, calls))) return { reason: "needs-judgement", at: other };
  // An argument that the function ignores is still a key, and `onceValue` takes none. A caller out of sight may pass one.
  const odd =
    calls.find((each) => each.arguments.length !== fn.params.length || each.arguments[0]?.type === "SpreadElement") ??
    other;
  if (odd && keysOn !== "nothing") return { reason: "needs-judgement", at: odd };
  if (!context.options.runtime) return { reason: "needs-runtime" };
  const removal = unusedImportEdits(context, call.callee);
  if (!removal) return { reason: "needs-judgement", at: call.callee };

  const helper = isKeyed ? "OnceMap" : "onceValue";
  const edits = [
    ...removal,
    replace(call.callee, (isKeyed ? "new " : "") + context.runtimeName(helper)),
    ...(isKeyed ? calls.map(({ callee }) => insertAt(callee.range[1], ".get")) : []),
  ];
  const grade = graded(file.source, [doubtAt(wrapped.type === "Identifier" ? wrapped : call, CAVEATS.retries)]);
  return { ...grade, title: `Rewrite with \`${helper}\`.`, edits, imports: [helper] };
}

/** The calls of a wrapper, and the first place where code may do more with it than call it. */
function usersOf(file: FileAnalysis, wrapper: Call): { calls: Call[]; other?: Node | undefined } {
  const binding = consumerOf(wrapper);
  const variable = wrapperVariable(file, wrapper);
  const field = binding.type === "PropertyDefinition" && isPrivateMember(binding) ? keyName(binding) : undefined;
  const reads = variable ? readsOf(variable) : field === undefined ? [] : accessesNamed(file, field);
  const isCalled = (read: Node): boolean => callOn(read)?.callee === read;
  // A declared type may promise the library's members, and an export shows them to anyone.
  const isTyped = "typeAnnotation" in binding ? !!binding.typeAnnotation : !!annotationOf(variable);
  const isOpen = isTyped || (variable ? isExported(variable) || variable.scope.type === "global" : field === undefined);
  return {
    calls: reads.filter(isCalled).flatMap((read) => callOn(read) ?? []),
    other: reads.find((read) => !isCalled(read)) ?? (isOpen ? binding : undefined),
  };
}

/** Where a wrapper may turn keys into strings, a `Map` agrees with it only on keys of one primitive type. */
function hasSameKeys(file: FileAnalysis, { fn, keysAsMap }: Wrapper, calls: readonly Call[]): boolean {
  const type = annotationOf(fn?.params[0] && file.variables.of(fn.params[0]));
  const isString = ({ arguments: [key] }: Call): boolean =>
    !!key && (key.type === "TemplateLiteral" || constantOf(file.variables.follow(key))?.startsWith('"') === true);
  return !!keysAsMap || /^TS(String|Number)Keyword$/.test(type?.type ?? "") || calls.every(isString);
}
