import { empties, type Write } from "../../analysis/model/direct-writes.js";
import { isPartOf, type RunCode } from "../../analysis/model/run-code.js";
import type { ModelledFile, Site } from "../../analysis/model/sites.js";
import { GLOBAL } from "../../analysis/model/slots.js";
import type { Node } from "../../analysis/syntax/ast.js";
import { unwrap } from "../../analysis/syntax/casts.js";
import { constantOf } from "../../analysis/syntax/constants.js";
import { thisBinderOf } from "../../analysis/syntax/members.js";
import { dottedCallee, isVariableUse, lastName, methodCall } from "../../analysis/syntax/names.js";
import { runsBefore } from "../../analysis/syntax/order.js";
import type { ParsedFile } from "../../analysis/syntax/parsed-file.js";
import { childrenOf, descendantsOf, enclosingFunction } from "../../analysis/syntax/tree.js";
import { annotationOf, ownerOf } from "../../analysis/syntax/variables.js";
import { isPureKey, isStableKey } from "../run/keys.js";
import type { Run } from "../run/run.js";
import type { FixContext } from "../text/context.js";
import type { Refusal } from "../text/result.js";

/** What tells one run from another, as code: the slot's real owner and, for a table, the key. */
export interface Target {
  owner?: string | undefined;
  key?: string | undefined;
  /** Whether the owner is the same object for every caller, as a module's `const state = {}` or a class is. */
  isFixed: boolean;
}

/** The target of a site's run, as spelled in front of that run. */
export function targetOfRun(context: FixContext, run: Run): Target | Refusal {
  const { file } = context;
  const { slot, guard, fn, fills } = run.site;
  if (!slot.holder) return { isFixed: true };
  if (slot.key && !isStableKey(context, fn, slot.key)) return { reason: "no-place", at: slot.key };
  const at = run.nodes[0] ?? run.statement;
  const spellings = [guard.read, ...fills.map(({ write }) => write.node)].flatMap((use) => holderIn(use) ?? []);
  const holder = spellings.find(
    (each) => file.slots.objectOf(each)?.id === slot.holder?.id && meansTheSameAt(file, each, at, run),
  );
  if (holder) return targetOf(context, holder, slot.key, run.site);
  return file.slots.thisAt(at)?.id === slot.holder.id && !slot.key
    ? { owner: "this", isFixed: false }
    : { reason: "no-place", at: guard.read };
}

/** The target that a reset is for, as spelled at the statement `at`. `table.clear()` has no key. */
export function targetOfReset(context: FixContext, site: Site, { node, slot }: Write, at: Node): Target | undefined {
  if (!slot.holder) return { isFixed: true };
  const holder = holderIn(node);
  const key = methodCall(node)?.method === "clear" ? undefined : slot.key;
  const canRepeat = (part: Node): boolean => meansTheSameAt(context.file, part, at, { nodes: [at] });
  return holder && canRepeat(holder) && (!key || canRepeat(key)) ? targetOf(context, holder, key, site) : undefined;
}

function targetOf(context: FixContext, holder: Node, key: Node | undefined, site: Site): Target {
  const { file } = context;
  const variable = file.variables.of(unwrap(holder));
  const isConstant =
    !!variable && !ownerOf(variable) && !variable.references.some((each) => each.isWrite() && !each.init);
  const type = file.functions.classOf(holder);
  const isClassName = !!variable && !!type && !enclosingFunction(type) && isConstant;
  const isFixed =
    site.slot.holder?.id === GLOBAL.id || isClassName || (isConstant && variable.scope.block.type === "Program");
  // `table[1]` and `table["1"]` are one entry. That matters only where a reset has to find the run.
  const needsString = !!key && !site.slot.inMap && !isString(file, key) && file.writes.to(site.slot).some(empties);
  const keyText = key && (needsString ? `String(${context.text(key)})` : context.text(key));
  const owner = unwrap(holder).type === "ThisExpression" ? "this" : context.text(holder);
  return { owner, key: keyText, isFixed };
}

function isString(file: ModelledFile, key: Node): boolean {
  const value = file.variables.follow(key);
  if (value.type === "BinaryExpression")
    return value.operator === "+" && childrenOf(value).some((each) => isString(file, each));
  if (value.type === "CallExpression")
    return /^(toString|to(Lower|Upper)Case|trim|join|String|stringify)$/.test(lastName(value.callee) ?? "");
  return (
    constantOf(value)?.startsWith('"') === true ||
    value.type === "TemplateLiteral" ||
    annotationOf(file.variables.of(value))?.type === "TSStringKeyword"
  );
}

/** `this.dbs` in `this.dbs[key]`, `this.dbs.has(key)`, `key in this.dbs` and their writes. */
function holderIn(use: Node): Node | undefined {
  const node = unwrap(use);
  if (node.type === "AssignmentExpression") return holderIn(node.left);
  if (node.type === "UnaryExpression") return holderIn(node.argument);
  if (node.type === "BinaryExpression") return node.right;
  if (node.type === "CallExpression")
    return /^(Reflect|Object)\./.test(dottedCallee(node) ?? "") ? node.arguments[0] : holderIn(node.callee);
  return node.type === "MemberExpression" ? node.object : undefined;
}

/** Whether an expression can be evaluated once more in front of some code, with no effect and the same meaning. */
function meansTheSameAt(file: ParsedFile, expression: Node, at: Node, code: Pick<RunCode, "nodes">): boolean {
  return (
    isPureKey(expression) &&
    descendantsOf(expression).every((node) => {
      if (node.type === "ThisExpression") return thisBinderOf(node) === thisBinderOf(at);
      const variable = isVariableUse(node) ? file.variables.of(node) : undefined;
      if (!variable) return true;
      const isReady = (name: Node): boolean =>
        !isPartOf(code, name) && (ownerOf(variable) !== enclosingFunction(at) || runsBefore(name, at));
      return file.variables.named(variable.name, at) === variable && variable.identifiers.every(isReady);
    })
  );
}
