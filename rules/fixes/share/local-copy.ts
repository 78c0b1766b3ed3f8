import type { Write } from "../../analysis/model/direct-writes.js";
import { isAssigned, usesOf } from "../../analysis/model/uses.js";
import type { Node } from "../../analysis/syntax/ast.js";
import { consumerOf } from "../../analysis/syntax/casts.js";
import { methodCall } from "../../analysis/syntax/names.js";
import { contains, enclosingFunction } from "../../analysis/syntax/tree.js";
import type { Run } from "../run/run.js";
import type { FixContext } from "../text/context.js";
import { insertAt, replace, type TextEdit } from "../text/edits.js";
import { capitalised, localName, rename, wordFor } from "../text/names.js";

/** A local variable that takes the slot's place in the function, so that an overtaken caller keeps its own value. */
export interface LocalCopy {
  declaration: string;
  edits: TextEdit[];
  /** For a run that is one assignment: the statement that stores the local in the slot. */
  store: string[];
}

export function localCopyFor(context: FixContext, run: Run, isCurrent: string): LocalCopy | undefined {
  const { file, layout } = context;
  const { site, statement } = run;
  const { slot, fn } = site;
  const block = statement.parent;
  const isLater = (node: Node): boolean => node.range[0] >= statement.range[0] && enclosingFunction(node) === fn;
  const mentions = usesOf(file, slot, fn).filter(isLater);
  const uses = mentions.filter((use) => file.slots.of(use));
  const writes = file.writes.to(slot).filter(({ node }) => isLater(node));
  const isPlain = (write: Write): boolean =>
    write.action === "assign" &&
    write.slot.id === slot.id &&
    (write.node.type === "AssignmentExpression" || (!!slot.inMap && !context.hasComments(write.node))) &&
    contains(run, write.node) &&
    (run.form === "assignment" || consumerOf(write.node).type === "ExpressionStatement");
  const isTestedAgain = (use: Node): boolean =>
    file.guards.in(fn).some(({ test }) => test !== site.guard.test && contains(test, use));
  const [first] = writes;
  if (!first || !writes.every(isPlain) || site.fills.some(({ via }) => via) || block?.type !== "BlockStatement")
    return undefined;
  if (
    mentions.some((use) => isTestedAgain(use) || !contains(block, use)) ||
    uses.some((use) => file.slots.of(use)?.id !== slot.id)
  )
    return undefined;
  // `delete` and `in` need the property itself.
  if (uses.some((use) => !isAssigned(use) && file.writes.at(consumerOf(use)).some(({ action }) => action === "remove")))
    return undefined;

  const word = wordFor(slot);
  const name = localName(
    context,
    fn,
    slot.key ? "entry" : word,
    slot.key ? "ownEntry" : word.startsWith("current") ? `${word}Value` : `current${capitalised(word)}`,
  );
  const [read, write] = spellingOf(context, first, name);
  const store = `if (${isCurrent}) ${write}${layout.semicolon}`;
  const stores =
    run.form === "assignment"
      ? []
      : writes.flatMap((each) => [...redirect(each, name), ...follow(context, run, consumerOf(each.node), store)]);
  return {
    declaration: `let ${name} = ${read}${layout.semicolon}`,
    edits: [...stores, ...uses.map((use) => rename(context, use, name))],
    store: run.form === "assignment" ? [store] : [],
  };
}

/** How to read the slot, and how to store `value` in it. */
function spellingOf(context: FixContext, { node, slot }: Write, value: string): [read: string, write: string] {
  const table = methodCall(node)?.receiver;
  if (table && slot.key) {
    const [receiver, key] = [context.text(table), context.text(slot.key)];
    return [`${receiver}.get(${key})`, `${receiver}.set(${key}, ${value})`];
  }
  const target = context.text(node.type === "AssignmentExpression" ? node.left : node);
  return [target, `${target} = ${value}`];
}

/** `table.set(key, value)` becomes an assignment of the local. */
function redirect({ node, value }: Write, name: string): TextEdit[] {
  if (node.type !== "CallExpression" || !value) return [];
  return [
    replace({ range: [node.range[0], value.range[0]] }, `${name} = `),
    replace({ range: [value.range[1], node.range[1]] }, ""),
  ];
}

/** Adds a statement after another that may itself be edited, with braces if that one stands alone in a branch. */
function follow({ layout }: FixContext, run: Run, statement: Node, added: string): TextEdit[] {
  if (statement.parent?.type === "BlockStatement") return [layout.insertAfter(statement, [added])];
  if (run.nodes[0] === statement)
    return [insertAt(statement.range[1], layout.newline + layout.indentOf(statement) + added)];
  return [
    insertAt(statement.range[0], "{ "),
    insertAt(statement.range[1], `${layout.semicolon ? "" : ";"} ${added} }`),
  ];
}
