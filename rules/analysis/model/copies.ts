import type { TSESTree } from "@typescript-eslint/utils";
import { isCall, type Node } from "../syntax/ast.js";
import { unwrap } from "../syntax/casts.js";
import { importOf } from "../syntax/imports.js";
import { dottedCallee, keyName, lastName } from "../syntax/names.js";
import type { ResolvedFile } from "./resolved-file.js";
import { toolkitFunction } from "./wrapper-libraries.js";

/** An operation that copies an object's properties. */
export interface Copy {
  node: Node;
  source: Node;
  isDeep: boolean;
  /** Whether the copy is given a prototype, and so has the methods too. */
  isLive?: boolean;
  /** The properties that the copy drops or replaces. */
  leftOut: ReadonlySet<string | undefined>;
  /** How a message names the operation. */
  how: string;
}

const NOTHING = new Set<string>();

export function findCopies(file: ResolvedFile): Copy[] {
  const named = (name: string): readonly (TSESTree.CallExpression | TSESTree.NewExpression)[] =>
    file.functions.callsNamed(name);
  const whole = (node: Node, source: Node | undefined, isDeep: boolean, how: string): Copy[] =>
    source ? [{ node, source: unwrap(source), isDeep, leftOut: NOTHING, how }] : [];
  const assigns = named("assign").filter(
    (call) => dottedCallee(call) === "Object.assign" && lastName(call.arguments[0] ?? call) !== "prototype",
  );
  const clones = ["clone", "cloneDeep"].flatMap(named).flatMap((call) => {
    const imported = importOf(file, call.callee);
    const name = imported && toolkitFunction(imported);
    if (!imported || !name) return [];
    // The `clone` of ramda and remeda is a deep one.
    return whole(call, call.arguments[0], /deep$/i.test(name) || /^(ramda|remeda)/.test(imported.module), "clone");
  });
  const roundTrips = named("parse").flatMap((call) => {
    const text =
      dottedCallee(call) === "JSON.parse" && call.arguments[0] ? file.variables.follow(call.arguments[0]) : undefined;
    const isPlain =
      text?.type === "CallExpression" && dottedCallee(text) === "JSON.stringify" && text.arguments.length === 1;
    return isPlain ? whole(call, text.arguments[0], true, "JSON round trip") : [];
  });
  return [
    ...file.outline.spreads.flatMap(spreadCopy),
    ...assigns.flatMap((call) =>
      call.arguments.slice(1).map((source, index) => ({
        node: call,
        source: unwrap(source),
        isDeep: false,
        isLive: isInstance(file.variables.follow(call.arguments[0] ?? call)),
        leftOut: keysOf(
          call.arguments.slice(index + 2).flatMap((each) => (each.type === "ObjectExpression" ? each.properties : [])),
        ),
        how: "`Object.assign`",
      })),
    ),
    ...named("structuredClone").flatMap((call) => whole(call, call.arguments[0], true, "`structuredClone`")),
    ...clones,
    ...roundTrips,
  ];
}

function isInstance(target: Node): boolean {
  if (target.type === "NewExpression") return true;
  return isCall(target) && dottedCallee(target) === "Object.create" && target.arguments[0]?.type !== "Literal";
}

function spreadCopy(node: TSESTree.SpreadElement | TSESTree.RestElement): Copy[] {
  const { parent } = node;
  if (parent.type === "ObjectExpression" && node.type === "SpreadElement") {
    const later = parent.properties.slice(parent.properties.indexOf(node) + 1);
    return [{ node, source: unwrap(node.argument), isDeep: false, leftOut: keysOf(later), how: "spread" }];
  }
  const source = parent.parent?.type === "VariableDeclarator" ? parent.parent.init : undefined;
  if (parent.type !== "ObjectPattern" || !source) return [];
  return [{ node, source: unwrap(source), isDeep: false, leftOut: keysOf(parent.properties), how: "rest pattern" }];
}

function keysOf(properties: readonly Node[]): ReadonlySet<string | undefined> {
  return properties.length === 0
    ? NOTHING
    : new Set(properties.flatMap((each) => (each.type === "Property" ? keyName(each) : [])));
}
