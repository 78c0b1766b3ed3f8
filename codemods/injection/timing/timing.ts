import ts from "typescript";
import { cached } from "../../../rules/analysis/syntax/collections.js";
import { isInvocation } from "../program/expressions.js";
import { isInside, subtreeOf } from "../program/syntax.js";
import { hookOf } from "../program/test-blocks.js";
import type { Inventory } from "../singletons/inventory.js";
import { isMadeOnLoad, recipeNodesOf, type Singleton } from "../singletons/singleton.js";
import { Footprints, type Activity, type Footprint } from "./footprint.js";
import { mayInterfere, type OutsideCall } from "./outside-calls.js";
import type { Risk } from "./risks.js";
import { followsWithin, mayFollow, type RunPoint } from "./run-points.js";
import { SureFetches } from "./sure-fetches.js";
import { StateWrites } from "./writes.js";

/** Tells whether it can matter when an instance is made. */
export class Timing {
  readonly #code: Inventory;
  readonly #footprints: Footprints;
  readonly #sureFetches: SureFetches;
  readonly #writes: StateWrites;
  readonly #inputs = new Map<Activity, ts.Node[]>();

  constructor(code: Inventory) {
    this.#code = code;
    this.#writes = new StateWrites(code);
    this.#footprints = new Footprints(code);
    this.#sureFetches = new SureFetches(code);
  }

  /** Whether nobody can tell when the instance is made. */
  isInert(singleton: Singleton): boolean {
    const isQuiet = this.#footprints
      .all(singleton)
      .every((footprint) => footprint.globals.size === 0 && !footprint.callsOutside && footprint.risks.length === 0);
    return isQuiet && this.#inputWrites(singleton).length === 0;
  }

  /** Whether nobody can tell if the instance is made at all. */
  leavesNoTrace(singleton: Singleton): boolean {
    const isQuiet = this.#footprints.all(singleton).every(({ outside, risks }) => outside.length + risks.length === 0);
    return isQuiet && this.effectsOf(singleton).length === 0;
  }

  fetchedBy(singleton: Activity): Set<Singleton> {
    return this.#footprints.fetchedBy(singleton);
  }

  classesMadeFor(singleton: Singleton): ts.Node[] {
    return this.#footprints.all(singleton).flatMap(({ made }) => [...made]);
  }

  /** A risk of making the instance at `node` that the code there would not have run anyway. */
  needlessRisk(singleton: Singleton, node: ts.Node): Risk | undefined {
    const risky = [singleton, ...this.fetchedBy(singleton)].filter(
      (each) => !isMadeOnLoad(each) && this.#footprints.of(each).risks.length > 0,
    );
    if (risky.length === 0) return undefined;
    const sure = this.#sureFetches.fetchedAround(node);
    const needless = sure.has(singleton) ? undefined : risky.find((each) => !sure.has(each));
    return needless && this.#footprints.of(needless).risks[0];
  }

  /**
   * Where making the instance changes something that was there before. If the statement around `site` is sure to fetch
   * it anyway, only a change that the rest of that statement could see counts.
   */
  effectOf(singleton: Singleton, site?: ts.Node): ts.Node | undefined {
    const [signal] = this.#footprints.all(singleton).flatMap(({ signals }) => signals);
    const writes = this.#inputWrites(singleton).filter((write) => this.#runs(singleton, write));
    const [print] = site ? this.#prints(singleton) : [];
    const first = signal ?? writes[0] ?? print;
    if (signal || !first || !site || !this.#sureFetches.fetchedAround(site).has(singleton)) return first;
    const steps = this.#sureFetches.stepsAround(site);
    const own = new Set<Activity>([singleton, ...this.fetchedBy(singleton)]);
    const others = steps
      .flatMap((step) => [step, ...this.fetchedBy(step)])
      .filter((each) => !own.has(each))
      .map((each) => this.#footprints.of(each));
    const seen = new Set(others.flatMap((each) => this.#writesRead(each)));
    // A call that prints what the site gives comes after the fetch either way.
    const printsToo = others.some(({ outside }) =>
      outside.some(({ node, channel }) => channel === "output" && !isInside(site, node)),
    );
    return writes.find((write) => seen.has(write)) ?? (printsToo ? print : undefined);
  }

  /** All the places where making the instance changes something that was there before, or prints. */
  effectsOf(singleton: Singleton): ts.Node[] {
    return [
      ...this.#footprints.all(singleton).flatMap(({ signals }) => signals),
      ...this.#prints(singleton),
      ...this.#inputWrites(singleton).filter((write) => this.#runs(singleton, write)),
    ];
  }

  /** Whether the statements before a node are sure to have fetched the instance. */
  isMadeBefore(singleton: Singleton, node: ts.Node): boolean {
    return this.#sureFetches.fetchedBefore(node).has(singleton);
  }

  /** Whether making `other` is sure to fetch the instance. */
  isMadeWith(singleton: Singleton, other: Singleton): boolean {
    return this.#sureFetches.fetchedBy(recipeNodesOf(other)).has(singleton);
  }

  /** Whether an activity does something that shows outside the program's own variables. */
  shows(activity: Activity): boolean {
    return this.#outsideCalls(activity).some(({ isEffect }) => isEffect);
  }

  /** Whether a step of loading changes what another module declares, as a decorator that registers its class does. */
  registers(step: ts.Node): boolean {
    const isForeign = (write: ts.Node): boolean => write.getSourceFile() !== step.getSourceFile();
    return this.#inputWrites(step).some((write) => isForeign(write) && this.#runs(step, write));
  }

  /** What a step of loading does: a constant that holds a singleton stands for the making of that singleton. */
  activityAt(step: ts.Node): Activity {
    return this.#code.byAccessor.get(step) ?? step;
  }

  /** Whether it can matter which of two activities comes first. */
  clash(first: Activity, second: Activity): boolean {
    const feeds = (writer: Activity, reader: Activity): boolean =>
      this.#inputWrites(reader).some((write) => this.#runs(writer, write));
    const theirs = this.#outsideCalls(second);
    const interfere = this.#outsideCalls(first).some((call) => theirs.some((other) => mayInterfere(call, other)));
    return (
      interfere ||
      feeds(first, second) ||
      feeds(second, first) ||
      this.#actsOnVariableOf(first, second) ||
      this.#actsOnVariableOf(second, first)
    );
  }

  #prints(singleton: Singleton): ts.Node[] {
    return this.#outsideCalls(singleton).flatMap(({ node }) =>
      /^(console|process\.std(out|err))\./.test(node.getText()) ? node : [],
    );
  }

  #outsideCalls(activity: Activity): OutsideCall[] {
    return this.#footprints.all(activity).flatMap(({ outside }) => outside);
  }

  /** Whether one calls a library's method, as in `app.use(…)`, on a module's variable that the other reads. */
  #actsOnVariableOf(actor: Activity, reader: Activity): boolean {
    const objects = this.#outsideCalls(actor).flatMap(({ node, isEffect }) =>
      isEffect && isInvocation(node) ? (subtreeOf(node.expression).find(ts.isIdentifier) ?? []) : [],
    );
    const variables = objects.flatMap((name) => this.#code.references.resolve(name) ?? []);
    return this.#footprints.all(reader).some(({ reads }) => variables.some((each) => reads.has(each)));
  }

  /** A write to something that making the instance reads, which may come after `place` or, without one, after loading. */
  laterWrite(singleton: Singleton, place?: RunPoint): ts.Node | undefined {
    const { modules } = this.#code;
    const isAfterLoading = (write: ts.Node): boolean =>
      !!ts.findAncestor(write, ts.isFunctionLike) || modules.linksTo(write.getSourceFile()).length === 0;
    return this.foreignWrites(singleton).find((write) =>
      place ? this.mayFollow(write, place) : isAfterLoading(write),
    );
  }

  /** The same, for an instance made at `site`: a write from there on in that function or, from a hook, of its suite. */
  writeAfter(singleton: Singleton, site: ts.Node): ts.Node | undefined {
    const scope = ts.findAncestor(hookOf(site) ?? site, ts.isFunctionLike) ?? site.getSourceFile();
    return this.foreignWrites(singleton).find((write) => followsWithin(this.#code, write, site, scope));
  }

  /** Whether making the instance runs a piece of code. */
  #runs(singleton: Activity, node: ts.Node): boolean {
    return this.#footprints.all(singleton).some(({ code }) => [...code].some((each) => isInside(node, each)));
  }

  foreignWrites(singleton: Singleton): ts.Node[] {
    return this.#inputWrites(singleton).filter((write) => !this.#runs(singleton, write));
  }

  /** Every write to something that making the instance reads. */
  #inputWrites(singleton: Activity): ts.Node[] {
    return cached(this.#inputs, singleton, () => [
      ...this.#footprints.all(singleton).flatMap((footprint) => this.#writesRead(footprint)),
      ...[...this.fetchedBy(singleton)].flatMap(({ resets }) => resets),
    ]);
  }

  #writesRead({ reads, globals }: Footprint): ts.Node[] {
    return [
      ...[...reads].flatMap((each) => this.#writes.to(each)),
      ...[...globals].flatMap((each) => this.#writes.toGlobal(each)),
    ];
  }

  mayFollow(node: ts.Node, place: RunPoint): boolean {
    return mayFollow(this.#code, node, place);
  }
}
