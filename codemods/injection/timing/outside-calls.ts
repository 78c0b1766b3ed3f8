import ts from "typescript";
import { enteredBy } from "../program/callees.js";
import {
  expressionAt,
  finalName,
  isAccess,
  isAssignedTo,
  isInvocation,
  type Invocation,
} from "../program/expressions.js";
import { isThis } from "../program/members.js";
import { bare, isFunctionValue, subtreeOf } from "../program/syntax.js";
import type { Inventory } from "../singletons/inventory.js";

/** A call of code that is not the project's. What it does is out of sight, so it is judged by what it talks to. */
export interface OutsideCall {
  node: ts.Node;
  /** A package, a module of the platform, an event or `output`. Nothing if it could be anything. */
  channel: string | undefined;
  /** It is made for its effect, not for its result. */
  isEffect: boolean;
}

const ONLY_STORES = /^(set|add|push|unshift|delete|clear|assign|freeze|seal|defineProperty|setPrototypeOf|forEach)$/;
const PRINTS = /^console\.|(^|\.)(log|info|warn|error|debug|trace|fatal|write)$/;
const SCHEDULES = /^(set|clear)(Timeout|Interval|Immediate)$|^(nextTick|queueMicrotask)$/;
const LISTENS = /^(on|once|emit|on[A-Z]\w*|add\w*Listener)$/;

export function outsideCallAt(code: Inventory, node: ts.Node): OutsideCall | undefined {
  // While a module waits, anything that ran before it can show.
  const interrupts = ts.isAwaitExpression(node) && !ts.findAncestor(node, ts.isFunctionLike);
  if (interrupts) return { node, channel: undefined, isEffect: true };
  const callee = isInvocation(node) ? bare(node.expression) : undefined;
  if (!callee || isFunctionValue(callee) || callee.kind === ts.SyntaxKind.SuperKeyword || enteredBy(code, callee))
    return undefined;
  const declaration = code.references.resolve(callee);
  const name = finalName(callee) ?? "";
  const isBuiltIn = declaration !== undefined && /\/lib\.es[^/]*$/.test(declaration.getSourceFile().fileName);
  if (code.byAccessor.has(declaration) || isBuiltIn || (!declaration && ONLY_STORES.test(name))) return undefined;
  if (isAccess(callee) && isOwnEmitter(code, callee.expression)) return undefined;
  const isEffect =
    ts.isStatement(ts.isVoidExpression(node.parent) ? node.parent.parent : node.parent) &&
    !ts.isReturnStatement(node.parent);
  if (PRINTS.test(callee.getText())) return { node, channel: "output", isEffect: true };
  const isOnTimer = declaration?.getSourceFile().fileName.endsWith("/@types/node/timers.d.ts");
  if (SCHEDULES.test(name) || isOnTimer) return { node, channel: "timers", isEffect: true };
  if (!LISTENS.test(name)) return { node, channel: libraryOf(code, callee, declaration), isEffect };
  const [event] = (node as Invocation).arguments ?? [];
  return { node, channel: event && ts.isStringLiteralLike(event) ? event.text : name, isEffect: true };
}

/** A field that its object fills with an emitter of its own, to which nobody else can listen yet. */
function isOwnEmitter({ references }: Inventory, object: ts.Node): boolean {
  const field = isAccess(object) && isThis(object.expression) ? references.resolve(object) : undefined;
  if (!field || !ts.isPropertyDeclaration(field) || !ts.findAncestor(object, ts.isConstructorDeclaration)) return false;
  const assigned = references
    .to(field)
    .map(expressionAt)
    .filter(isAssignedTo)
    .map(({ parent }) => (parent as ts.BinaryExpression).right);
  const values = [field.initializer ?? [], assigned].flat();
  return (
    values.length > 0 &&
    values.every(
      (value) => ts.isNewExpression(value) && /^Event(Emitter|Target)$/.test(finalName(value.expression) ?? ""),
    )
  );
}

function libraryOf(
  { project, checker }: Inventory,
  callee: ts.Node,
  declaration: ts.Node | undefined,
): string | undefined {
  if (declaration && !project.owns(declaration))
    return /.*node_modules\/(@types\/node\/[^./]+|(?:@[^/]+\/)?[^/]+)/.exec(declaration.getSourceFile().fileName)?.[1];
  const root = subtreeOf(callee).find(ts.isIdentifier);
  const binding = root && checker.getSymbolAtLocation(root)?.declarations?.[0];
  const source = binding && ts.findAncestor(binding, ts.isImportDeclaration)?.moduleSpecifier;
  return source && ts.isStringLiteral(source) && !source.text.startsWith(".") ? source.text : undefined;
}

/** Whether one of two calls has an effect that the other could meet. */
export function mayInterfere(first: OutsideCall, second: OutsideCall): boolean {
  // A timer fires only once all modules have loaded, unless one of them waits.
  if (first.channel === "timers" || second.channel === "timers")
    return first.channel === second.channel || [first, second].some(({ node }) => ts.isAwaitExpression(node));
  if (first.channel === undefined || second.channel === undefined) return first.isEffect && second.isEffect;
  return first.channel === second.channel && (first.isEffect || second.isEffect);
}
