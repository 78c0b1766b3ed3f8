import type ts from "typescript";
import type { Caller } from "../obstacles/constructions.js";
import type { Use } from "../obstacles/uses.js";
import type { Container } from "../program/containers.js";
import type { Callee, Holder, SetupHolder } from "../singletons/holder.js";
import type { Singleton } from "../singletons/singleton.js";

/** A place that needs an instance: to use it, to pass it to `callee`, or to make the singleton `of`. */
export type InjectionSite =
  | Use
  | (Caller & { callee: Callee })
  /** `node` is the statement before which a root will call a module's set-up. */
  | { kind: "setup"; node: ts.Statement; callee: SetupHolder }
  /** A call that makes a framework's container, which is handed the instance. */
  | { kind: "container"; node: ts.Node; container: Container }
  | { kind: "creation"; node: ts.Node; of: Singleton };

/** How one holder comes by one instance. */
export interface Need {
  sites: InjectionSite[];
  /** A parameter that the holder has, and that can carry it. `isPassed` if some caller gives it a value. */
  parameter?: { node: ts.ParameterDeclaration; isPassed: boolean } | undefined;
  /** Every caller passes the instance for that parameter already, as after a run with `--partial`. */
  isGiven?: boolean;
  /** The holder is the singleton's own class, and `this` is the instance. */
  isSelf?: boolean;
  /** The holder gets the instance from a framework's container. */
  isProvided?: boolean;
  /** The field in which it gets it already. */
  field?: ts.PropertyDeclaration | undefined;
  /** Set where this holder takes a getter or the instance, whichever the others take. */
  takesGetter?: boolean | undefined;
}

/** The way of one instance from the files that create it to each of its uses. */
export type Thread = Map<Holder, Need>;

/** The holders to which one passes the instance. */
export function calleesIn(thread: Thread, holder: Holder): Holder[] {
  return (thread.get(holder)?.sites ?? []).flatMap((site) => ("callee" in site ? site.callee : []));
}

/** Through how many classes and functions each holder gets the instance, by the shortest way. Dead code has none. */
export function depthsIn(thread: Thread, entries: readonly ts.SourceFile[]): Map<Holder, number> {
  const hasItAtHand = ([{ kind, node }, { isSelf, isGiven, isProvided }]: [Holder, Need]): boolean =>
    kind === "root" ||
    kind === "recipe" ||
    !!isSelf ||
    !!isGiven ||
    !!isProvided ||
    entries.includes(node.getSourceFile());
  const depths = new Map([...thread].filter(hasItAtHand).map(([holder]) => [holder, 0]));
  for (const [holder, depth] of depths)
    for (const callee of calleesIn(thread, holder)) if (!depths.has(callee)) depths.set(callee, depth + 1);
  return depths;
}

/** Makes some holders, and all that they pass the instance on to, take a getter. */
export function passGetterFrom(holders: readonly Holder[], thread: Thread): void {
  const reached = new Set(holders);
  for (const holder of reached) {
    const need = thread.get(holder);
    if (need && !need.isSelf && !need.isGiven) need.takesGetter = true;
    for (const callee of calleesIn(thread, holder)) reached.add(callee);
  }
}
