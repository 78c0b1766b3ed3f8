import { mentionsOfFunction } from "../model/namesakes.js";
import type { ResolvedFile } from "../model/resolved-file.js";
import type { ModelledFile, Site } from "../model/sites.js";
import { isCall, isClass, isFunction, type FunctionNode } from "../syntax/ast.js";
import { isExecutor, receiverOf } from "../syntax/callbacks.js";
import { consumerOf } from "../syntax/casts.js";
import { callOn } from "../syntax/functions.js";
import { isVariableUse, lastName } from "../syntax/names.js";
import { ancestorsOf, contains, descendantsOf } from "../syntax/tree.js";
import { readsOf } from "../syntax/variables.js";
import { no, unknown, yes, type Fact } from "./fact.js";

/** Is the getter used only as a function, in this realm? One that is sent as text cannot see a new variable of this module. */
export function staysInRealm(file: ModelledFile, { fn, guard }: Site): Fact {
  const outer = [fn, ...ancestorsOf(fn)].findLast((node) => isFunction(node) || isClass(node)) ?? fn;
  const functions = [fn, ...ancestorsOf(fn).filter(isFunction)];
  const [declared] = isClass(outer) ? file.source.scopes.getDeclaredVariables(outer) : [];
  const values = [
    ...functions.flatMap((each) => [each, ...mentionsOfFunction(file, each)]),
    ...(declared ? readsOf(declared) : []),
  ];
  for (const value of values) {
    const consumer = consumerOf(value);
    const isText =
      consumer.type === "TemplateLiteral" ||
      (consumer.type === "BinaryExpression" && consumer.operator === "+") ||
      lastName(consumer) === "toString";
    if (isText || (isCall(consumer) && !callOn(value) && SENDS_TEXT.test(lastName(consumer.callee) ?? "")))
      return no(consumer);
  }
  // A function that already needs a variable from around it cannot be sent anywhere.
  const sent = functions.find((each) => receiverOf(each) && !isExecutor(each) && !usesOuterVariable(file, each));
  return sent ? unknown(receiverOf(sent) ?? sent) : yes(guard.test);
}

const SENDS_TEXT = /^(String|\$*eval|evaluate\w*|execute\w*Script|addInitScript|waitForFunction|runInContext)$/;

function usesOuterVariable(file: ResolvedFile, fn: FunctionNode): boolean {
  return descendantsOf(fn).some((node) => {
    const variable = isVariableUse(node) ? file.variables.of(node) : undefined;
    return node.type === "ThisExpression" || (!!variable && !contains(fn, variable.scope.block));
  });
}
