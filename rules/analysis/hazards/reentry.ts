import type { KnownFile } from "../facts/fact.js";
import { canReenter, certainWayBack } from "../facts/reentry.js";
import { getterOf, searchCalls, type CallPath } from "../model/call-paths.js";
import { holdsPromise } from "../model/promises.js";
import type { ModelledFile, Site } from "../model/sites.js";
import type { Wrapper } from "../model/wrappers.js";
import { isCall, type Node } from "../syntax/ast.js";
import { hostOf } from "../syntax/callbacks.js";
import { consumerOf } from "../syntax/casts.js";
import { callsOf } from "../syntax/functions.js";
import { ownNodesOf } from "../syntax/tree.js";

export interface Reentry {
  kind: "recursion" | "deadlock";
  site: Site;
  path: CallPath;
}

export function reentryAt(file: KnownFile, site: Site): Reentry | undefined {
  const { answer, at } = canReenter(file, site);
  // An unknown way back is not reported.
  if (answer !== "yes") return undefined;
  const waits = holdsPromise(file, site) || getterOf(file, site) !== hostOf(site.fn);
  return { kind: waits ? "deadlock" : "recursion", site, path: certainWayBack(file, site) ?? [at] };
}

export function wrapperReentry(file: ModelledFile, { fn, call, keysOn }: Wrapper): CallPath | undefined {
  const binding = consumerOf(call);
  const variable = binding.type === "VariableDeclarator" ? file.variables.of(binding.id) : undefined;
  // A function with no parameters does the same for every key.
  if (
    !fn ||
    (keysOn !== "nothing" && (fn.params.length > 0 || fn.type !== "ArrowFunctionExpression")) ||
    (variable && callsOf(variable).length === 0)
  )
    return undefined;
  const isGetter = (node: Node): boolean =>
    isCall(node) &&
    file.functions.definitionOf(node.callee) === call &&
    consumerOf(node).type !== "ExpressionStatement";
  return searchCalls(file, ownNodesOf(fn.body), { isGetter, entersConstructors: !!variable, isLenient: false });
}
