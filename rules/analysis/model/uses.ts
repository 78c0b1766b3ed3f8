import { isFunction, type FunctionNode, type Node } from "../syntax/ast.js";
import { consumerOf, outermost, unwrap } from "../syntax/casts.js";
import { cached } from "../syntax/collections.js";
import { MAX_HOPS } from "../syntax/limits.js";
import { isVariableUse, lastName, methodCall } from "../syntax/names.js";
import { runsBefore } from "../syntax/order.js";
import type { ParsedFile } from "../syntax/parsed-file.js";
import type { Variable } from "../syntax/scopes.js";
import { contains, descendantsOf, enclosingFunction, nodesMentioning } from "../syntax/tree.js";
import { isParameter, ownerOf, readsOf } from "../syntax/variables.js";
import { nodesNamed } from "./name-index.js";
import type { ResolvedFile } from "./resolved-file.js";
import type { Site } from "./sites.js";
import type { Slot } from "./slots.js";

/** The expressions below `root` that name a slot, to read or to write it. For a table, those of any entry. */
export function usesOf(file: ResolvedFile, slot: Slot, root: Node): readonly Node[] {
  if (root !== file.source.ast) return findUses(file, slot, root);
  return cached(file.memo(usesInFile), `${slot.family} ${slot.name} ${slot.form ?? ""}`, () =>
    findUses(file, slot, root),
  );
}

function usesInFile(): Map<string, Node[]> {
  return new Map();
}

function findUses(file: ResolvedFile, slot: Slot, root: Node): Node[] {
  if (slot.form === "accessor" || slot.form === "list") return readingCallsOf(file, slot, root);
  const isSymbol = slot.name.startsWith("<");
  const word = isSymbol ? slot.name.slice(1, -1) : slot.name;
  const mentions =
    root === file.source.ast && !isSymbol ? nodesNamed(file, word) : nodesMentioning(file.source.text, root, word);
  const named = mentions.filter(
    (node) =>
      (node.type === "MemberExpression" || isVariableUse(node)) &&
      lastName(node) === (isSymbol ? undefined : slot.name),
  );
  const candidates = slot.key ? named.map((table) => entryOf(table)) : named;
  return candidates.filter((node) => (file.slots.of(node) ?? file.slots.askedFor(node))?.family === slot.family);
}

function readingCallsOf({ slots }: ResolvedFile, { family }: Slot, root: Node): Node[] {
  const calls = descendantsOf(root).filter(({ type }) => type === "CallExpression");
  return calls.filter((call) => (slots.of(call) ?? slots.askedFor(call))?.family === family);
}

function entryOf(table: Node): Node {
  const member = consumerOf(table);
  const call = consumerOf(member);
  return /^(get|has)$/.test(methodCall(call)?.method ?? "") && methodCall(call)?.receiver === table ? call : member;
}

export function isAssigned(use: Node): boolean {
  const consumer = consumerOf(use);
  return consumer.type === "AssignmentExpression" && consumer.left === outermost(use);
}

/** The local variable that takes an expression's value. */
export function localTaking(file: ParsedFile, node: Node): Variable | undefined {
  const consumer = consumerOf(node);
  const isStored = consumer.type === "AssignmentExpression" && consumer.right === outermost(node);
  const target = consumer.type === "VariableDeclarator" ? consumer.id : isStored ? consumer.left : undefined;
  const variable = target && file.variables.of(target);
  return variable && ownerOf(variable) === enclosingFunction(node) ? variable : undefined;
}

/** The expressions in a site's function that give the slot's value: the slot, its assignments, and local copies. */
export function valueUsesOf(file: ResolvedFile, site: Site): Node[] {
  return cached(file.memo(valueUses), site, () => findValueUses(file, site));
}

function valueUses(): Map<Site, Node[]> {
  return new Map();
}

function findValueUses(file: ResolvedFile, site: Site): Node[] {
  const direct = usesOf(file, site.slot, site.fn).map((use) => (isAssigned(use) ? consumerOf(use) : use));
  const stored = site.fills.flatMap(
    ({ write }) => (write.value ? file.variables.of(unwrap(write.value)) : undefined) ?? [],
  );
  const locals = new Set([...stored, ...direct.flatMap((use) => localTaking(file, use) ?? [])]);
  if (site.guard.snapshot) locals.add(site.guard.snapshot);
  const copies = [...locals].filter((local) => ownerOf(local) === site.fn).flatMap(readsOf);
  return [...direct, ...copies];
}

/** Whether the value of an expression is what its function returns, or resolves its promise with. */
export function isHandedOut(node: Node): boolean {
  let value = outermost(node);
  for (let hops = 0; value.parent && hops < MAX_HOPS; hops++, value = outermost(value.parent)) {
    const { parent } = value;
    if (parent.type === "ReturnStatement" || (isFunction(parent) && parent.body === value)) return true;
    if (parent.type === "CallExpression" && lastName(parent.callee) === "resolve") return parent.callee !== value;
    const passesOn =
      parent.type === "AwaitExpression" ||
      parent.type === "LogicalExpression" ||
      (parent.type === "ConditionalExpression" && parent.test !== value) ||
      (parent.type === "SequenceExpression" && parent.expressions.at(-1) === value);
    if (!passesOn) return false;
  }
  return false;
}

/** The expression whose value a local variable holds at this place, through any chain of locals. */
export function originOf(file: ParsedFile, node: Node): Node {
  let value = unwrap(node);
  for (let hops = 0; hops < MAX_HOPS; hops++) {
    const next = value.type === "AssignmentExpression" ? value.right : lastAssigned(file, value);
    if (!next) break;
    value = unwrap(next);
  }
  return value;
}

function lastAssigned(file: ParsedFile, node: Node): Node | undefined {
  const variable = file.variables.of(node);
  if (!variable || isParameter(variable) || !ownerOf(variable) || ownerOf(variable) !== enclosingFunction(node)) {
    return undefined;
  }
  const value = file.variables.assignedTo(variable).findLast((each) => runsBefore(each, node));
  return value && localTaking(file, value) === variable ? value : undefined;
}

/** Every node that goes into a value, through the local variables of `fn`. */
export function ingredientsOf(file: ParsedFile, value: Node, fn: FunctionNode): Node[] {
  const found: Node[] = [];
  const seen = new Set<Variable>();
  const pending = [value];
  for (let next = pending.pop(); next; next = pending.pop()) {
    for (const node of descendantsOf(next)) {
      found.push(node);
      const variable = isVariableUse(node) ? file.variables.of(node) : undefined;
      if (!variable || seen.has(variable) || !contains(fn, variable.scope.block) || isParameter(variable)) continue;
      seen.add(variable);
      pending.push(
        ...file.variables.assignedTo(variable).filter((each) => !contains(value, each) && runsBefore(each, node)),
      );
    }
  }
  return found;
}
