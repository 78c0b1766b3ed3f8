import ts from "typescript";
import { firstResult } from "../../../rules/analysis/syntax/collections.js";
import { MAX_HOPS } from "../../../rules/analysis/syntax/limits.js";
import type { Caller } from "../obstacles/constructions.js";
import type { Use } from "../obstacles/uses.js";
import type { Codebase } from "../program/codebase.js";
import { expressionAt, isAccess, isAssignedTo, isAssignment } from "../program/expressions.js";
import { constructorOf, isThis } from "../program/members.js";
import { bare, isInside, withCasts } from "../program/syntax.js";
import { isCurried, type Callee } from "../singletons/holder.js";
import { recipeNodesOf, type Singleton } from "../singletons/singleton.js";
import type { InjectionSite } from "./thread.js";

// The ways in which a holder may have the instance without a new parameter.

type Carried = "instance" | "getter";

function parametersOf(holder: Callee): readonly ts.ParameterDeclaration[] {
  if (holder.kind === "table" || isCurried(holder)) return [];
  return (holder.kind === "class" ? constructorOf(holder.node) : holder.node)?.parameters ?? [];
}

/** A parameter whose default is the singleton, as the one-file edit writes it. */
export function defaultedParameter(
  holder: Callee,
  sites: readonly InjectionSite[],
  callers: readonly Caller[],
  unfit: ReadonlySet<ts.Node>,
): ts.ParameterDeclaration | undefined {
  const isPlain = (caller: Caller): boolean =>
    caller.kind === "call" &&
    caller.firstArgument === 0 &&
    !caller.node.arguments?.some((each) => ts.isSpreadElement(each) || each.getText() === "undefined");
  if (!callers.every(isPlain)) return undefined;
  return parametersOf(holder).find(
    (each) =>
      ts.isIdentifier(each.name) &&
      !unfit.has(each) &&
      sites.some(({ kind, node }) => node === each.initializer && (kind === "fetch" || kind === "getter")),
  );
}

/** Whether a `new` gives the singleton's instance itself, and not some object that the instance wraps. */
export function isInstance(singleton: Singleton, construction: ts.Node): boolean {
  const value = withCasts(construction);
  const { parent } = value;
  const isStored = isAssignment(parent) && singleton.recipe?.renamed.some(([start]) => start === parent.getStart());
  const isLocal = ts.isVariableDeclaration(parent) && parent.name.getText() === singleton.recipe?.local;
  return recipeNodesOf(singleton).some(
    (step) => step === value || ((isStored === true || isLocal) && isInside(value, step)),
  );
}

/** Finds the parameters for which every caller passes one singleton, or its getter. */
export class GivenParameters {
  readonly #code: Codebase;
  readonly #fetches: ReadonlySet<ts.Node>;
  readonly #callersAround: (parameter: ts.ParameterDeclaration) => readonly Caller[];
  readonly #known = new Map<ts.Node, Carried | "open" | undefined>();

  /** `callersAround` gives none if they are not all known. */
  constructor(
    code: Codebase,
    uses: readonly Use[],
    callersAround: (parameter: ts.ParameterDeclaration) => readonly Caller[],
  ) {
    this.#code = code;
    this.#fetches = new Set(uses.filter(({ kind }) => kind === "fetch").map(({ node }) => node));
    this.#callersAround = callersAround;
  }

  of(holder: Callee): { node: ts.ParameterDeclaration; isGetter: boolean } | undefined {
    return firstResult(parametersOf(holder), (node) => {
      const carried = this.#inParameter(node);
      return carried === "instance" || carried === "getter" ? { node, isGetter: carried === "getter" } : undefined;
    });
  }

  #inParameter(parameter: ts.ParameterDeclaration): Carried | "open" | undefined {
    if (this.#known.has(parameter)) return this.#known.get(parameter);
    this.#known.set(parameter, "open");
    const { name, initializer, dotDotDotToken, parent } = parameter;
    const isPlain = ts.isIdentifier(name) && !initializer && !dotDotDotToken;
    const index = parent.parameters.filter((each) => each.name.getText() !== "this").indexOf(parameter);
    const passed = new Set<Carried | undefined>();
    for (const caller of isPlain && index >= 0 ? this.#callersAround(parameter) : []) {
      const args = caller.kind === "call" ? (caller.node.arguments ?? []).slice(caller.firstArgument) : [];
      const argument = args.slice(0, index).some(ts.isSpreadElement) ? undefined : args[index];
      // A recursive call that hands the parameter on says nothing new.
      if (argument && ts.isIdentifier(argument) && this.#code.references.resolve(argument) === parameter) continue;
      passed.add(argument && this.#in(argument));
      if (passed.has(undefined)) break;
    }
    const [only] = passed.size === 1 ? passed : [];
    const carried = only && this.#writesTo(parameter).length === 0 ? only : undefined;
    this.#known.set(parameter, carried);
    return carried;
  }

  #in(whole: ts.Node, hops = 0): Carried | undefined {
    const node = bare(whole);
    if (this.#fetches.has(node)) return "instance";
    if (hops > MAX_HOPS) return undefined;
    if (ts.isArrowFunction(node)) {
      const isThunk = node.parameters.length === 0 && !node.modifiers && !ts.isBlock(node.body);
      return isThunk && this.#fetches.has(bare(node.body)) ? "getter" : undefined;
    }
    const isNamed = ts.isIdentifier(node) || (isAccess(node) && isThis(node.expression));
    const declaration = isNamed ? this.#code.references.resolve(node) : undefined;
    if (!declaration) return undefined;
    if (ts.isParameter(declaration)) {
      const carried = this.#inParameter(declaration);
      return carried === "open" ? undefined : carried;
    }
    if (ts.isVariableDeclaration(declaration))
      return declaration.initializer && declaration.parent.flags & ts.NodeFlags.Const
        ? this.#in(declaration.initializer, hops + 1)
        : undefined;
    if (!ts.isPropertyDeclaration(declaration)) return undefined;
    const [value, other] = [declaration.initializer ?? [], this.#writesTo(declaration)].flat();
    return value && !other ? this.#in(value, hops + 1) : undefined;
  }

  #writesTo(declaration: ts.NamedDeclaration): ts.Expression[] {
    const targets = this.#code.references.to(declaration).map(expressionAt).filter(isAssignedTo);
    return targets.map((target) => (withCasts(target).parent as ts.BinaryExpression).right);
  }
}
