import { isFunction, type FunctionNode, type Node, type Range } from "./ast.js";
import { firstIndexWhere } from "./collections.js";

export function contains({ range: outer }: { range: Range }, { range: inner }: { range: Range }): boolean {
  return outer[0] <= inner[0] && inner[1] <= outer[1];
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
    case "PrivateIdentifier":
    case "TemplateElement":
    case "Super":
      return [];
    case "MemberExpression":
      return [node.object, node.property];
    case "CallExpression":
    case "NewExpression":
      return [node.callee, ...node.arguments];
    case "ExpressionStatement":
    case "ChainExpression":
    case "TSAsExpression":
    case "TSNonNullExpression":
      return [node.expression];
    case "Program":
    case "ClassBody":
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
    case "SpreadElement":
    case "UpdateExpression":
    case "UnaryExpression":
      return node.argument ? [node.argument] : [];
    case "ObjectExpression":
      return [...node.properties];
    case "Property":
      return [node.key, node.value];
    case "ArrowFunctionExpression":
    case "FunctionDeclaration":
    case "FunctionExpression":
      return node.id ? [node.id, ...node.params, node.body] : [...node.params, node.body];
    case "ArrayExpression":
      return node.elements.filter((each) => each !== null);
    case "SequenceExpression":
      return [...node.expressions];
    case "TryStatement":
      return [node.block, node.handler, node.finalizer].filter((each) => each !== null);
    case "CatchClause":
      return node.param ? [node.param, node.body] : [node.body];
    case "ForInStatement":
    case "ForOfStatement":
      return [node.left, node.right, node.body];
    case "MethodDefinition":
      return (node.decorators as Node[] | undefined)?.length ? childrenByKeys(node) : [node.key, node.value];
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
    if (node.type === "Identifier" || node.type === "Literal" || !enters(node)) continue;
    const children = childrenOf(node);
    for (let child = children.pop(); child; child = children.pop()) stack.push(child);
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
  for (let index = word === "" ? -1 : part.indexOf(word); index >= 0; index = part.indexOf(word, index + 1))
    offsets.push(root.range[0] + index);
  const found: Node[] = [];
  const stack = offsets.length > 0 ? [root] : [];
  for (let node = stack.pop(); node; node = stack.pop()) {
    found.push(node);
    const children = node.type === "Program" || node.type === "ClassBody" ? node.body : childrenOf(node);
    for (const child of thoseAround(children, offsets).reverse()) stack.push(child);
  }
  return found;
}

/** The nodes of a list that have one of the offsets in them. It skips ahead, as a file may have thousands of statements. */
function thoseAround(nodes: readonly Node[], offsets: readonly number[]): Node[] {
  const found: Node[] = [];
  let index = 0;
  for (let node = nodes[0]; node; node = nodes[index]) {
    const [start, end] = node.range;
    const offset = offsets[firstIndexWhere(offsets, (each) => each >= start)];
    if (offset === undefined) break;
    if (offset < end) found.push(node);
    index =
      offset < end
        ? index + 1
        : Math.max(
            index + 1,
            firstIndexWhere(nodes, ({ range }) => range[1] > offset),
          );
  }
  return found;
}
