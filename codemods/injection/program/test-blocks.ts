import ts from "typescript";
import { callTaking, type Invocation } from "./expressions.js";
import { aliasingAt, type References } from "./references.js";
import { isFunctionValue, isInside, subtreeOf } from "./syntax.js";
import { isInType } from "./types.js";

/** A test runner's hook, such as `beforeEach(…)`. */
export function isHook({ expression }: Invocation): boolean {
  return /^(\w+\.)?(before|after)(Each|All)?$/.test(expression.getText());
}

function isCase({ expression }: Invocation): boolean {
  return /^(it|test)\b(?!\.(describe|before|after))/.test(expression.getText());
}

/** The hook or the single test that runs a node. */
function blockOf(node: ts.Node): Invocation | undefined {
  const isBlock = (each: ts.Node): boolean => {
    const call = ts.isFunctionLike(each) || each === node ? callTaking(each) : undefined;
    return call !== undefined && (isHook(call) || isCase(call));
  };
  const body = ts.findAncestor(node, isBlock);
  return body && callTaking(body);
}

export function hookOf(node: ts.Node): Invocation | undefined {
  const block = blockOf(node);
  return block && isHook(block) ? block : undefined;
}

/** Whether what is made at `node` may still be in use once `other` has run. Each test is taken to use only its own objects. */
export function mayOutlast(references: References, node: ts.Node, other: ts.Node): boolean {
  const helper = helperAround(node);
  if (helper && isInside(other, helper) && mayPrecede(node, other)) return true;
  const others = placesOf(references, other);
  return placesOf(references, node).some((place) => others.some((each) => outlasts(place, each)));
}

function outlasts(node: ts.Node, other: ts.Node): boolean {
  const [own, theirs] = [blockOf(node), blockOf(other)];
  if (!own || !theirs) return true;
  if (own === theirs) return mayPrecede(node, other);
  if (!isHook(own)) return false;
  const isAfterTest = /\bafter/.test(theirs.expression.getText());
  return !own.expression.getText().endsWith("Each") || !isHook(theirs) || (!isAfterTest && other.pos > node.pos);
}

/** Within one run of a test, a hook or a helper. */
function mayPrecede(node: ts.Node, other: ts.Node): boolean {
  const scope = blockOf(node) ?? helperAround(node);
  const repeatsBoth = (each: ts.Node): boolean =>
    isInside(other, each) &&
    (ts.isIterationStatement(each, false) || (ts.isFunctionLike(each) && each !== scope && each.parent !== scope));
  return other.pos > node.pos || !!ts.findAncestor(node, (each) => (each === scope ? "quit" : repeatsBoth(each)));
}

/** The named function around a node that lies in no test or hook. */
function helperAround(node: ts.Node): ts.NamedDeclaration | undefined {
  const isHelper = (each: ts.Node): each is ts.NamedDeclaration =>
    ts.isFunctionDeclaration(each) || (ts.isVariableDeclaration(each) && isFunctionValue(each.initializer));
  return blockOf(node) ? undefined : ts.findAncestor(node, isHelper);
}

/** A node in a helper stands for the places that call the helper. */
function placesOf(references: References, node: ts.Node): ts.Node[] {
  const reached = new Set([node]);
  const places: ts.Node[] = [];
  for (const each of reached) {
    const helper = helperAround(each);
    const calls = helper ? references.to(helper).filter((name) => !isInType(name)) : [];
    if (calls.length === 0 || calls.some(aliasingAt)) places.push(each);
    else for (const call of calls) reached.add(call);
  }
  return places;
}

export function areInOneBlock(node: ts.Node, other: ts.Node): boolean {
  return blockOf(node) !== undefined && blockOf(node) === blockOf(other);
}

/** Whether a test file runs a node only once: outside loops and helpers, and in an `…Each` hook only if it has one test. */
export function isRunOncePerFile(node: ts.Node): boolean {
  const cases = subtreeOf(node.getSourceFile()).filter(ts.isCallExpression).filter(isCase);
  const repeats = (each: ts.Node): boolean => {
    const callee = ts.isFunctionLike(each) ? (callTaking(each)?.expression.getText() ?? "each") : "";
    if (/^(\w+\.)?(before|after)Each$/.test(callee)) return cases.length > 1;
    return ts.isIterationStatement(each, false) || /each\b/i.test(callee);
  };
  return !ts.findAncestor(node, repeats);
}
