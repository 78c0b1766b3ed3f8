import ts from "typescript";
import { MAX_CALL_DEPTH } from "../../../rules/analysis/syntax/limits.js";
import type { Codebase } from "../program/codebase.js";
import { classBindingOf } from "../program/hierarchy.js";
import { aliasingAt } from "../program/references.js";
import { isFunctionValue, isInside } from "../program/syntax.js";
import { isInType } from "../program/types.js";

/** A point in the run of a root file. */
export interface RunPoint {
  before: ts.Statement;
  /** The statement that leads to `before` in each enclosing list, outermost first. */
  path: ts.Statement[];
}

/** Whether a node may run at or after a point. */
export function mayFollow(code: Codebase, node: ts.Node, place: RunPoint, depth = 0): boolean {
  const { modules } = code;
  const file = node.getSourceFile();
  const root = place.before.getSourceFile();
  if (modules.isTestCode(file) && file !== root) return false;
  const fn = functionAround(node);
  const level = place.path.findLast((each) => isInside(node, each.parent) && (!fn || isInside(each, fn)));
  if (level) return node.pos >= level.pos;
  if (!fn) return !modules.loadedWith(root).has(file) && modules.linksTo(file).length > 0;
  const callers = depth < MAX_CALL_DEPTH ? knownCallersOf(code, fn) : undefined;
  return callers?.some((name) => mayFollow(code, name, place, depth + 1)) ?? true;
}

/** Nothing if they are not known. */
function knownCallersOf(code: Codebase, fn: ts.Node): ts.Node[] | undefined {
  const { references } = code;
  const named = ts.isConstructorDeclaration(fn) ? classBindingOf(fn.parent) : isFunctionValue(fn) ? fn.parent : fn;
  if (!(named as ts.NamedDeclaration).name) return undefined;
  const callers = references.to(named as ts.NamedDeclaration).filter((name) => !aliasingAt(name) && !isInType(name));
  // A method with no caller in sight may be called through an interface.
  const isHidden =
    callers.length === 0 && ts.isMethodDeclaration(fn) && references.spelled(fn.name.getText()).length > 1;
  return isHidden ? undefined : callers;
}

function functionAround(node: ts.Node): ts.Node | undefined {
  return ts.findAncestor(node.parent, (each) => ts.isFunctionLike(each) || ts.isPropertyDeclaration(each));
}

/** Whether a node, or a call that leads to it, stands in `scope` from `site` on. */
export function followsWithin(code: Codebase, node: ts.Node, site: ts.Node, scope: ts.Node, depth = 0): boolean {
  if (isInside(node, scope) && node.pos >= site.pos) return true;
  const fn = depth < MAX_CALL_DEPTH ? functionAround(node) : undefined;
  return (
    !!fn &&
    fn !== scope &&
    !!knownCallersOf(code, fn)?.some((name) => followsWithin(code, name, site, scope, depth + 1))
  );
}
