import ts from "typescript";
import { blockAt, Obstacle } from "../obstacles/obstacle.js";
import { argumentsOf, type Use } from "../obstacles/uses.js";
import type { Codebase } from "../program/codebase.js";
import { expressionAt, isAssignment, isInvocation } from "../program/expressions.js";
import { isThis } from "../program/members.js";
import { changes } from "../program/mutations.js";
import { isInside, isScopedName, placeOf, subtreeOf } from "../program/syntax.js";
import { throwsUntilConfigured } from "../singletons/demands.js";
import type { Holder } from "../singletons/holder.js";
import type { Singleton } from "../singletons/singleton.js";
import { runsFirstIn } from "../timing/sure-fetches.js";
import type { Timing } from "../timing/timing.js";
import { innermostPlace, type Place } from "./placement.js";
import { passGetterFrom, type Thread } from "./thread.js";
import type { Threading } from "./threading.js";
import type { Creation, WiringContext } from "./wire.js";

// A singleton whose first call matters: it brings the arguments, or other accessors only read what it has made.

function accessorSitesIn(thread: Thread): Use[] {
  return [...thread.values()].flatMap(({ sites }) => sites).filter((site): site is Use => "via" in site);
}

export function needsFirstCall({ accessor, readers, parameters, isCalledOnce }: Singleton, thread: Thread): boolean {
  const tellsFirstCall = (site: Use): boolean =>
    (readers.length > 0 && site.via !== accessor) ||
    (parameters.length > 0 && (site.kind === "getter" || argumentsOf(site).length > 0));
  return isCalledOnce || accessorSitesIn(thread).some(tellsFirstCall);
}

/** The arguments of a singleton whose calls all pass the same constants, so that it does not matter which comes first. */
export function sharedArgumentsOf(
  { references, modules, project }: Codebase,
  singleton: Singleton,
  thread: Thread,
): readonly ts.Expression[] | undefined {
  const { accessor, isCalledOnce, file } = singleton;
  const sites = accessorSitesIn(thread);
  const meaningOf = (name: ts.Node): ts.Node | undefined => references.resolve(name);
  const partsOf = (site: Use): ts.Node[] => argumentsOf(site).flatMap((each) => subtreeOf(each));
  const isConstant = (node: ts.Node): boolean => {
    if (ts.isFunctionLike(node) || isThis(node) || ts.isTaggedTemplateExpression(node)) return false;
    const declaration = isScopedName(node) && node.text !== "undefined" ? meaningOf(node) : node;
    if (declaration === node) return true;
    const home = declaration?.getSourceFile();
    // The provider imports the constant, which must not lead back to the provider's own file.
    if (!declaration || !home || !project.owns(home) || (home !== file && modules.loadedWith(home).has(file)))
      return false;
    const isFixed =
      ts.isEnumDeclaration(declaration) || (ts.getCombinedNodeFlags(declaration) & ts.NodeFlags.Const) !== 0;
    const isTopLevel = ts.isSourceFile(
      ts.isVariableDeclaration(declaration) ? declaration.parent.parent.parent : declaration.parent,
    );
    return (
      isFixed &&
      isTopLevel &&
      !references.to(declaration as ts.NamedDeclaration).some((name) => changes(expressionAt(name)))
    );
  };
  const [first] = sites;
  if (!first || isCalledOnce || argumentsOf(first).length === 0 || !partsOf(first).every(isConstant)) return undefined;
  const textOf = (site: Use): string =>
    argumentsOf(site)
      .map((each) => each.getText())
      .join();
  const meanings = partsOf(first).filter(isScopedName).map(meaningOf);
  const isAlike = (site: Use): boolean =>
    site.kind === "fetch" &&
    site.via === accessor &&
    textOf(site) === textOf(first) &&
    argumentsOf(site).every(isDroppable) &&
    partsOf(site)
      .filter(isScopedName)
      .every((name, index) => meaningOf(name) === meanings[index]);
  return sites.every(isAlike) ? argumentsOf(first) : undefined;
}

/** Each root creates the instance in place of its own call of the accessor. Throws unless that comes before all needs. */
export function creationsAtFirstCall(
  { code, threading, timing }: WiringContext,
  singleton: Singleton,
  thread: Thread,
): Creation[] {
  const { accessor, isAsync, isCalledOnce, resets } = singleton;
  const sites = accessorSitesIn(thread);
  const calls = sites.filter(({ via }) => via === accessor);
  const blamed = (calls.find((site) => argumentsOf(site).length > 0) ?? calls[0])?.node ?? accessor;
  blockAt("slot-used", resets[0]);
  blockAt("arguments", isAsync && blamed, "it is asynchronous");
  blockAt("arguments", calls.find(({ kind }) => kind === "getter")?.node, "the accessor is passed as a value");
  const roots = [...thread.keys()].filter((holder) => holder.kind === "root");
  const creations = roots.map((root): Creation => {
    threading.roots.assertMayImport(root.node, singleton.file);
    const start = innermostPlace(threading, root, thread);
    const { place, built } =
      atOnlyConfiguration(threading, singleton, calls, start) ?? pastConstructions(timing, singleton, start);
    passGetterFrom(built, thread);
    // A singleton that needs this one and is made at the same statement comes after it.
    const here = place.sites.filter(({ kind, node }) => kind !== "creation" && isInside(node, place.before));
    const [first] = here.toSorted((a, b) => a.node.end - b.node.end);
    if (!first || !calls.some((call) => call === first) || !runsFirstIn(code, first.node, place.before))
      throw new Obstacle("arguments", blamed, `${placeOf(first?.node ?? place.before)} needs it first`);
    return { ...place, root, isDeferred: false, shift: undefined, call: first.node, hasEarlierUsers: built.length > 0 };
  });
  // The accessor ignores the arguments of later calls, which go unless evaluating them does something.
  const later = calls.filter(({ node }) => !creations.some(({ call }) => call === node));
  blockAt(
    "arguments",
    later.find((site) => isCalledOnce || !argumentsOf(site).every(isDroppable))?.node,
    "it is called again",
  );
  return creations;
}

/**
 * If the accessor throws until one call has configured it, the code before that call cannot have had the instance.
 * It takes a getter, which also throws until then.
 */
function atOnlyConfiguration(
  { holders, roots }: Threading,
  singleton: Singleton,
  calls: readonly Use[],
  start: Place,
): { place: Place; built: Holder[] } | undefined {
  const file = start.before.getSourceFile();
  const isElsewhere = ({ node }: Use): boolean => node.getSourceFile() !== file && roots.has(node.getSourceFile());
  const [call, other] = calls.filter((each) => argumentsOf(each).length > 0 && !isElsewhere(each));
  const before = call && (start.before.parent as ts.Block).statements.find((each) => isInside(call.node, each));
  if (!before || other || singleton.readers.length > 0 || !throwsUntilConfigured(singleton)) return undefined;
  const earlier = start.sites.filter(({ node }) => node.end <= before.pos);
  const built = holders.servedAt(earlier);
  if (built.length < earlier.length) return undefined;
  return { place: { ...start, before, path: [...start.path.slice(0, -1), before] }, built };
}

/** Moves a place past statements that only build objects which use the instance later. Gives their classes too. */
function pastConstructions(timing: Timing, singleton: Singleton, start: Place): { place: Place; built: Holder[] } {
  const { statements } = start.before.parent as ts.Block;
  const built: Holder[] = [];
  for (const before of statements.slice(statements.indexOf(start.before))) {
    const here = start.sites.filter(({ node }) => isInside(node, before));
    const classes = here.flatMap((site) => (site.kind === "call" && ts.isNewExpression(site.node) ? site.callee : []));
    if (classes.length < here.length)
      return { place: { ...start, before, path: [...start.path.slice(0, -1), before] }, built };
    const onlyBuilds =
      ts.isVariableStatement(before) &&
      !subtreeOf(before).some((node) => ts.isCallExpression(node) || ts.isAwaitExpression(node));
    if (!onlyBuilds || timing.fetchedBy(before).has(singleton)) break;
    built.push(...classes);
  }
  return { place: start, built: [] };
}

function isDroppable(argument: ts.Node): boolean {
  const acts = (node: ts.Node): boolean =>
    isInvocation(node) ||
    isAssignment(node) ||
    ts.isAwaitExpression(node) ||
    ts.isPostfixUnaryExpression(node) ||
    /^(\+\+|--)/.test(node.getText());
  return !subtreeOf(argument).some(acts) && !/\/\*|\s\/\//.test(argument.parent.getText());
}
