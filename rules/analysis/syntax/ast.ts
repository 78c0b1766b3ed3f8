import type { TSESTree } from "@typescript-eslint/utils";

export type Node = TSESTree.Node;
export type FunctionNode =
  TSESTree.FunctionDeclaration | TSESTree.FunctionExpression | TSESTree.ArrowFunctionExpression;
export type ClassNode = TSESTree.ClassDeclaration | TSESTree.ClassExpression;
export type Call = TSESTree.CallExpression | TSESTree.NewExpression;
export type Range = readonly [start: number, end: number];

export function isFunction(node: Node | null | undefined): node is FunctionNode {
  const type = node?.type;
  return type === "ArrowFunctionExpression" || type === "FunctionExpression" || type === "FunctionDeclaration";
}

export function isClass(node: Node | null | undefined): node is ClassNode {
  return node?.type === "ClassDeclaration" || node?.type === "ClassExpression";
}

export function isCall(node: Node | null | undefined): node is Call {
  return node?.type === "CallExpression" || node?.type === "NewExpression";
}

export function isLoop(node: Node): boolean {
  return /^(For|ForIn|ForOf|While|DoWhile)Statement$/.test(node.type);
}

/** The operand of syntax that leaves a value as it is: casts, `!`, and the `(0, f)` that compilers write. */
function wrapped(node: Node): Node | undefined {
  switch (node.type) {
    case "ChainExpression":
    case "TSAsExpression":
    case "TSInstantiationExpression":
    case "TSNonNullExpression":
    case "TSSatisfiesExpression":
    case "TSTypeAssertion":
      return node.expression;
    case "SequenceExpression":
      return node.expressions.length === 2 && node.expressions[0]?.type === "Literal" ? node.expressions[1] : undefined;
    default:
      return undefined;
  }
}

export function unwrap(node: Node): Node {
  let inner = node;
  for (let next = wrapped(inner); next; next = wrapped(inner)) inner = next;
  return inner;
}

export function unwrapAwait(node: Node): Node {
  const inner = unwrap(node);
  return inner.type === "AwaitExpression" ? unwrap(inner.argument) : inner;
}

/** The node together with the casts around it. */
export function outermost(node: Node): Node {
  let outer = node;
  while (outer.parent && wrapped(outer.parent) === outer) outer = outer.parent;
  return outer;
}

/** The node that takes this expression's value. */
export function consumerOf(node: Node): Node {
  return outermost(node).parent ?? node;
}

export function contains(outer: { range: Range }, inner: { range: Range }): boolean {
  return outer.range[0] <= inner.range[0] && inner.range[1] <= outer.range[1];
}

export function enclosingFunction(node: Node): FunctionNode | undefined {
  for (let outer = node.parent; outer; outer = outer.parent) if (isFunction(outer)) return outer;
  return undefined;
}

/** The ancestors of a node, nearest first, up to but without `boundary`. */
export function ancestorsOf(node: Node, boundary?: Node): Node[] {
  const ancestors: Node[] = [];
  for (let outer = node.parent; outer && outer !== boundary; outer = outer.parent) ancestors.push(outer);
  return ancestors;
}

const NOT_CODE = new Set(
  "parent loc range tokens comments typeAnnotation typeArguments typeParameters returnType".split(" "),
);

function isNode(value: unknown): value is Node {
  return typeof value === "object" && value !== null && "type" in value && "range" in value;
}

/** The child nodes that are code rather than types, in source order. */
export function childrenOf(node: Node): Node[] {
  // The common kinds are spelled out, since going through a node's keys is slow.
  switch (node.type) {
    case "Identifier":
    case "Literal":
    case "ThisExpression":
      return [];
    case "MemberExpression":
      return [node.object, node.property];
    case "CallExpression":
    case "NewExpression":
      return [node.callee, ...node.arguments];
    case "ExpressionStatement":
      return [node.expression];
    case "BlockStatement":
      return [...node.body];
    case "AssignmentExpression":
    case "BinaryExpression":
    case "LogicalExpression":
      return [node.left, node.right];
    case "VariableDeclaration":
      return [...node.declarations];
    case "VariableDeclarator":
      return node.init ? [node.id, node.init] : [node.id];
    case "IfStatement":
    case "ConditionalExpression":
      return node.alternate ? [node.test, node.consequent, node.alternate] : [node.test, node.consequent];
    case "AwaitExpression":
    case "ReturnStatement":
    case "ThrowStatement":
    case "UnaryExpression":
      return node.argument ? [node.argument] : [];
    case "ObjectExpression":
      return [...node.properties];
    case "Property":
      return [node.key, node.value];
    default:
      return childrenByKeys(node);
  }
}

function childrenByKeys(node: Node): Node[] {
  const children: Node[] = [];
  for (const key of Object.keys(node)) {
    if (NOT_CODE.has(key)) continue;
    const value: unknown = node[key as keyof Node];
    if (Array.isArray(value)) {
      for (const item of value) if (isNode(item)) children.push(item);
    } else if (isNode(value)) {
      children.push(value);
    }
  }
  return children.length > 1 ? children.sort((a, b) => a.range[0] - b.range[0]) : children;
}

/** `root` and all below it, in source order. Nodes for which `enters` says no are listed but not opened. */
export function descendantsOf(root: Node, enters: (node: Node) => boolean = () => true): Node[] {
  const found: Node[] = [];
  const stack = [root];
  for (let node = stack.pop(); node; node = stack.pop()) {
    found.push(node);
    if (enters(node)) for (const child of childrenOf(node).reverse()) stack.push(child);
  }
  return found;
}

const ownNodes = new WeakMap<Node, Node[]>();

/** Like `descendantsOf`, but without the insides of nested functions. */
export function ownNodesOf(root: Node): readonly Node[] {
  let nodes = ownNodes.get(root);
  if (!nodes) ownNodes.set(root, (nodes = descendantsOf(root, (node) => !isFunction(node))));
  return nodes;
}

/** The nodes below `root` whose text has `word` in it, which is far fewer to open than all. */
export function nodesMentioning(text: string, root: Node, word: string): Node[] {
  const part = text.slice(...root.range);
  const offsets: number[] = [];
  for (let index = part.indexOf(word); index >= 0; index = part.indexOf(word, index + 1))
    offsets.push(root.range[0] + index);
  let next = 0;
  const mentions = ({ range: [start, end] }: Node): boolean => {
    while ((offsets[next] ?? Infinity) < start) next++;
    return (offsets[next] ?? Infinity) < end;
  };
  return offsets.length === 0 ? [] : descendantsOf(root, mentions);
}

/** The name in `a.name`, `a["name"]`, `a.#name`, `{ name: … }` or a class member. */
export function keyName(
  node: { computed?: boolean } & ({ key: Node; property?: undefined } | { property: Node; key?: undefined }),
): string | undefined {
  const key = node.property ?? node.key;
  if (key.type === "Literal") return String(key.value);
  if (node.computed) return undefined;
  if (key.type === "PrivateIdentifier") return `#${key.name}`;
  return key.type === "Identifier" ? key.name : undefined;
}

/** The last name of a path: `c` in `a.b.c`. */
export function lastName(node: Node): string | undefined {
  const inner = unwrap(node);
  if (inner.type === "Identifier") return inner.name;
  return inner.type === "MemberExpression" ? keyName(inner) : undefined;
}

export interface MethodCall {
  receiver: Node;
  method: string;
  args: Node[];
}

export function methodCall(node: Node): MethodCall | undefined {
  if (node.type !== "CallExpression") return undefined;
  const callee = unwrap(node.callee);
  if (callee.type !== "MemberExpression") return undefined;
  const method = keyName(callee);
  return method === undefined ? undefined : { receiver: unwrap(callee.object), method, args: node.arguments };
}

/** `Object.assign` for `Object.assign(…)` and `fetch` for `fetch(…)`; nothing for longer paths. */
export function dottedCallee(node: Node): string | undefined {
  if (!isCall(node)) return undefined;
  const call = methodCall(node);
  if (call) return call.receiver.type === "Identifier" ? `${call.receiver.name}.${call.method}` : undefined;
  const callee = unwrap(node.callee);
  return callee.type === "Identifier" ? callee.name : undefined;
}

/** Whether an identifier stands for a variable, as opposed to naming a property or a label. */
export function isVariableUse(node: Node): node is TSESTree.Identifier {
  if (node.type !== "Identifier") return false;
  const { parent } = node;
  if (parent.type === "MemberExpression") return parent.object === node || parent.computed;
  if ("key" in parent && parent.key === node) {
    return ("computed" in parent && parent.computed) || ("value" in parent && parent.value === node);
  }
  return !("label" in parent);
}
