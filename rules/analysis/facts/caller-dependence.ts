import { isAlwaysTheSame } from "../model/arguments.js";
import { codeOfRun } from "../model/called-code.js";
import { canBeExtended } from "../model/class-members.js";
import type { ResolvedFile } from "../model/resolved-file.js";
import { isPartOf, type RunCode } from "../model/run-code.js";
import type { ModelledFile } from "../model/sites.js";
import type { Slot } from "../model/slots.js";
import { isClass, isFunction, isLoop, type Node } from "../syntax/ast.js";
import { consumerOf, unwrap } from "../syntax/casts.js";
import { MAX_HOPS } from "../syntax/limits.js";
import { thisBinderOf } from "../syntax/members.js";
import { isVariableUse, methodCall } from "../syntax/names.js";
import { isModuleBody } from "../syntax/statements.js";
import { childrenOf, contains, descendantsOf } from "../syntax/tree.js";
import { declaratorOf, isParameter, takerOf } from "../syntax/variables.js";
import { no, unknown, yes, type Fact } from "./fact.js";

/** Does the run depend on its caller: arguments, locals, a signal, a `using` resource in scope, or `this`? */
export function dependsOnCaller(file: ModelledFile, run: RunCode): Fact {
  const use = run.nodes.flatMap((node) => descendantsOf(node)).find((node) => differsByCall(file, run, node));
  if (use) return yes(use);
  // `AsyncLocalStorage` hands a run the request of whoever started it.
  const context = [...codeOfRun(file, run).nodes].find((node) => methodCall(node)?.method === "getStore");
  return context ? unknown(context) : no(run.site.guard.test);
}

/** Whether a variable or `this` can mean something else to two callers that share the slot. */
export function differsByCall(file: ResolvedFile, run: RunCode, node: Node, hops = 0): boolean {
  const { slot, guard, fn } = run.site;
  if (node.type === "ThisExpression") return isOtherThis(file, run, node);
  if (!isVariableUse(node)) return false;
  const variable = file.variables.of(node);
  if (!variable) return node.name === "arguments" && !isPartOf(run, thisBinderOf(node) ?? fn);
  const isOwn = variable.identifiers.some((name) => isPartOf(run, name)) || variable === guard.snapshot;
  if (
    isOwn ||
    contains(variable.scope.block, birthplaceOf(slot) ?? file.source.ast) ||
    isModuleBody(variable.scope.block)
  )
    return false;
  if (isInKey(file, slot, node)) return false;
  if (isParameter(variable)) return takerOf(variable) !== fn || !isAlwaysTheSame(file, fn, variable);
  // `const url = this.host + PATH` is the same for all. The result of a call may be the caller's own.
  const declaration = declaratorOf(variable)?.parent;
  if (!declaration || declaration.kind.includes("using") || isLoop(declaration.parent) || hops > MAX_HOPS) return true;
  const values = file.variables.assignedTo(variable).filter((value) => !isPartOf(run, value));
  return values
    .flatMap((value) => descendantsOf(value))
    .some(
      (part) => /^(Call|New|Await|Object|Array)Expression$/.test(part.type) || differsByCall(file, run, part, hops + 1),
    );
}

/** Where the slot's root is declared. All variables in scope there are made no more often than the slot is. */
function birthplaceOf({ root }: Slot): Node | undefined {
  if (root.kind === "variable") return root.variable.identifiers[0];
  return root.kind === "global" || isFunction(root.owner) ? undefined : root.owner;
}

function isOtherThis(file: ResolvedFile, run: RunCode, self: Node): boolean {
  const { slot } = run.site;
  const binder = thisBinderOf(self);
  const home = birthplaceOf(slot);
  if (!binder || isPartOf(run, binder) || (home && contains(binder, home))) return false;
  let root = slot;
  while (root.holder) root = root.holder;
  if (file.slots.thisAt(self)?.id !== root.id) return true;
  // In a static method, `this` is whichever subclass was asked.
  return root.root.kind === "static" && isClass(root.root.owner) && canBeExtended(file, root.root.owner);
}

/** Whether callers with one key agree on a use: it is the key, or stands unchanged in a key such as `${a}/${b}`. */
function isInKey(file: ResolvedFile, { key }: Slot, use: Node): boolean {
  const partsOf = (expression: Node, hops: number): Node[] => {
    const node = unwrap(expression);
    const value = hops < MAX_HOPS ? file.variables.constantValueOf(file.variables.of(node)) : undefined;
    if (value) return [node, ...partsOf(value, hops + 1)];
    if (node.type === "TemplateLiteral") return node.expressions.flatMap((each) => partsOf(each, hops));
    const isJoined = node.type === "BinaryExpression" && node.operator === "+";
    return isJoined ? childrenOf(node).flatMap((each) => partsOf(each, hops)) : [node];
  };
  const parts = new Set((key ? partsOf(key, 0) : []).flatMap((part) => file.slots.of(part)?.id ?? []));
  const paths = [use];
  for (const path of paths) if (consumerOf(path).type === "MemberExpression") paths.push(consumerOf(path));
  return paths.some((path) => parts.has(file.slots.of(path)?.id ?? ""));
}
