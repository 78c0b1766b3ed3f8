import type { Rule, SourceCode } from "eslint";
import { MAX_DEPTH, tooDeep } from "./limits.js";
import type { Host } from "./verify.js";

type Listener = (node: unknown) => void;
type Node = Record<string, unknown> & { type: string };

/**
 * Whether any rule reports on a file. Few files have a finding, and this plain walk spares the rest ESLint's
 * configuration, selectors and code paths. It also enforces `MAX_DEPTH`.
 */
export function mayReport(rules: readonly Rule.RuleModule[], host: Host): boolean {
  let isReported = false;
  const report = (): void => {
    isReported = true;
  };
  const listeners = new Map<string, Listener[]>();
  for (const rule of rules) {
    const context = { ...host, options: rule.meta?.defaultOptions ?? [], report } as unknown as Rule.RuleContext;
    for (const [event, listener] of Object.entries(rule.create(context))) {
      listeners.set(event, [...(listeners.get(event) ?? []), listener as Listener]);
    }
  }
  const { ast, visitorKeys } = host.sourceCode;
  const heard: Node[] = [];
  link(ast as unknown as Node, null, 1, visitorKeys, (node) => listeners.has(node.type) && heard.push(node));
  for (const node of heard) for (const listener of listeners.get(node.type) ?? []) listener(node);
  for (const listener of listeners.get("Program:exit") ?? []) listener(ast);
  // Only ESLint can serve a rule that listens for a selector or a code path.
  return [...listeners.keys()].some((event) => !/^([A-Z]\w*|Program:exit)$/.test(event)) || isReported;
}

/** Gives each node its parent, in the order of the text. */
function link(
  node: Node,
  parent: Node | null,
  depth: number,
  keys: SourceCode["visitorKeys"],
  visit: (node: Node) => unknown,
): void {
  if (depth > MAX_DEPTH) throw tooDeep();
  node.parent = parent;
  visit(node);
  for (const key of keys[node.type] ?? []) {
    const value = node[key] as Node | (Node | null)[] | null | undefined;
    if (!Array.isArray(value)) {
      if (value) link(value, node, depth + 1, keys, visit);
      continue;
    }
    for (const child of value) if (child) link(child, node, depth + 1, keys, visit);
  }
}
