import type { Write } from "./analysis/model/direct-writes.js";
import type { Site } from "./analysis/model/sites.js";
import { HIDDEN_FLAG } from "./analysis/model/slots.js";
import { isCall, isFunction, type FunctionNode, type Node } from "./analysis/syntax/ast.js";
import { unwrap, unwrapAwait } from "./analysis/syntax/casts.js";
import { nearestName } from "./analysis/syntax/functions.js";
import { lastName, methodCall } from "./analysis/syntax/names.js";
import type { ParsedFile } from "./analysis/syntax/parsed-file.js";
import { positionAt, textOf } from "./analysis/syntax/source.js";
import type { Mark } from "./define-rule.js";

// The phrases that messages share.

const MAX_QUOTE = 48;

/** Source text on one line, short enough for a sentence. */
export function quote(file: ParsedFile, node: Node): string {
  const text = textOf(file.source, unwrap(node))
    .replace(/(?<=[([])\s*\n\s*|\s*\n\s*(?=\??\.|[)\]])/g, "")
    .replace(/\s+/g, " ");
  return text.length > MAX_QUOTE ? `${text.slice(0, MAX_QUOTE - 1)}…` : text;
}

/** A slot as its author wrote it. */
export function slotName(file: ParsedFile, { slot, guard, fills }: Site): string {
  if (slot.name === HIDDEN_FLAG) return quote(file, guard.read);
  const write = fills.find((fill) => !fill.inHelper && !fill.write.isByCall)?.write;
  return write?.action === "assign" && (guard.asks === "present" || guard.snapshot)
    ? targetName(file, write)
    : quote(file, guard.read);
}

/** The place that a write changes. */
export function targetName(file: ParsedFile, { node, slot }: Write): string {
  if (node.type === "AssignmentExpression") return quote(file, unwrap(node.left));
  const call = methodCall(node);
  const [key] = call?.args ?? [];
  return call && key && slot.inMap ? `${quote(file, call.receiver)}.get(${quote(file, key)})` : slot.name;
}

/** `connect()` for a call, whatever its arguments; nothing for other code. */
export function callName(file: ParsedFile, node: Node | undefined): string | undefined {
  const call = node && unwrapAwait(node);
  if (!isCall(call) || isFunction(unwrap(call.callee))) return undefined;
  const link = methodCall(call);
  if (link && /^(then|catch|finally)$/.test(link.method)) return callName(file, link.receiver);
  const callee = quote(file, unwrap(call.callee));
  const name = /[(…]/.test(callee) ? lastName(call.callee) : callee;
  if (name === undefined || name.startsWith("Promise")) return undefined;
  return `${call.type === "NewExpression" ? "new " : ""}${name}()`;
}

export function functionName(fn: FunctionNode | undefined): string {
  const name = nearestName(fn);
  return name === undefined ? "the function" : `\`${name}\``;
}

/** The line of a node; for a chained call, that of its last link. */
export function lineOf({ source }: ParsedFile, node: Node): number {
  const callee = node.type === "CallExpression" ? node.callee : undefined;
  return positionAt(source, (callee?.type === "MemberExpression" ? callee.property : node).range[0]).line;
}

/** "the `await` on line 12". */
export function gapName(file: ParsedFile, node: Node): string {
  const line = `on line ${String(lineOf(file, node))}`;
  if (node.type === "AwaitExpression") return `the \`await\` ${line}`;
  if (node.type === "YieldExpression") return `the \`yield\` ${line}`;
  if (node.type === "ForOfStatement") return `the \`for await\` ${line}`;
  if (node.type === "AssignmentExpression") return `the \`${lastName(node.left) ?? "event"}\` handler ${line}`;
  const method = methodCall(node)?.method ?? "";
  return /^(then|catch|finally)$/.test(method) ? `the \`.${method}\` ${line}` : `the asynchronous step ${line}`;
}

/** The three places of a race, for a code frame. */
export function raceMarks(site: Site, suspension: Node, write: Write): Mark[] {
  return [
    { role: "test", label: "tested here", node: site.guard.test },
    { role: "suspension", label: "another caller can get in here", node: suspension },
    { role: "write", label: "written here", node: write.node },
  ];
}
