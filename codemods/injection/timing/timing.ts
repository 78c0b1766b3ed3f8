import ts from "typescript";
import { cached } from "../../../rules/analysis/syntax/collections.js";
import { MAX_CALL_DEPTH } from "../../../rules/analysis/syntax/limits.js";
import { finalName, isAccess } from "../program/expressions.js";
import { isGlobalState } from "../program/globals.js";
import { classBindingOf } from "../program/hierarchy.js";
import { constructorOf } from "../program/members.js";
import { aliasingAt } from "../program/references.js";
import { isFunctionValue, isInside } from "../program/syntax.js";
import { hookOf } from "../program/test-blocks.js";
import { isInType } from "../program/types.js";
import { changesAmong } from "../program/value-flow.js";
import type { Inventory } from "../singletons/inventory.js";
import type { Singleton } from "../singletons/singleton.js";
import { classOfField, Footprints, type Risk } from "./footprint.js";
import { SureFetches } from "./sure-fetches.js";

const LOADS_ENVIRONMENT =
  /^(dotenv\w*(\.config|\.expand)?|loadEnv\w*|process\.(loadEnvFile|chdir)|require\(.dotenv.\)\.config|vi\.stubEnv)$/i;

/** A point in the run of a root file. */
export interface RunPoint {
  before: ts.Statement;
  /** The statement that leads to `before` in each enclosing list, outermost first. */
  path: ts.Statement[];
}

/** Tells whether it can matter when an instance is made. */
export class Timing {
  readonly #code: Inventory;
  readonly #footprints: Footprints;
  readonly #sureFetches: SureFetches;
  readonly #writes = new Map<ts.Node, ts.Node[]>();
  readonly #globalWrites = new Map<string, ts.Node[]>();

  constructor(code: Inventory) {
    this.#code = code;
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

  fetchedBy(singleton: Singleton): Set<Singleton> {
    return this.#footprints.fetchedBy(singleton);
  }

  classesMadeFor(singleton: Singleton): ts.Node[] {
    return this.#footprints.all(singleton).flatMap(({ made }) => [...made]);
  }

  /** A risk of making the instance at `node` that the code there would not have run anyway. */
  needlessRisk(singleton: Singleton, node: ts.Node): Risk | undefined {
    const risky = [singleton, ...this.fetchedBy(singleton)].filter(
      (each) => !each.isEager && this.#footprints.risksOf(each).length > 0,
    );
    if (risky.length === 0) return undefined;
    const sure = this.#sureFetches.fetchedAround(node);
    const needless = sure.has(singleton) ? undefined : risky.find((each) => !sure.has(each));
    return needless && this.#footprints.risksOf(needless)[0];
  }

  /** Where making the instance changes something that was there before. */
  effectOf(singleton: Singleton): ts.Node | undefined {
    const [signal] = this.#footprints.all(singleton).flatMap(({ signals }) => signals);
    return signal ?? this.#inputWrites(singleton).find((write) => this.#runs(singleton, write));
  }

  /** A write to something that making the instance reads, which may come after `place` or, without one, after loading. */
  laterWrite(singleton: Singleton, place?: RunPoint): ts.Node | undefined {
    const { modules } = this.#code;
    const isAfterLoading = (write: ts.Node): boolean =>
      !!ts.findAncestor(write, ts.isFunctionLike) || modules.linksTo(write.getSourceFile()).length === 0;
    return this.#foreignWrites(singleton).find((write) =>
      place ? this.#mayFollow(write, place, 0) : isAfterLoading(write),
    );
  }

  /** The same, for an instance made at `site`: a write from there on in that function or, from a hook, of its suite. */
  writeAfter(singleton: Singleton, site: ts.Node): ts.Node | undefined {
    const scope = ts.findAncestor(hookOf(site) ?? site, ts.isFunctionLike) ?? site.getSourceFile();
    const follows = (node: ts.Node, depth: number): boolean => {
      if (isInside(node, scope) && node.pos >= site.pos) return true;
      const fn = depth < MAX_CALL_DEPTH ? functionAround(node) : undefined;
      return !!fn && fn !== scope && !!this.#callersOf(fn)?.some((name) => follows(name, depth + 1));
    };
    return this.#foreignWrites(singleton).find((write) => follows(write, 0));
  }

  /** Whether making the instance runs a piece of code. */
  #runs(singleton: Singleton, node: ts.Node): boolean {
    return this.#footprints.all(singleton).some(({ code }) => [...code].some((each) => isInside(node, each)));
  }

  #foreignWrites(singleton: Singleton): ts.Node[] {
    return this.#inputWrites(singleton).filter((write) => !this.#runs(singleton, write));
  }

  /** Every write to something that making the instance reads. */
  #inputWrites(singleton: Singleton): ts.Node[] {
    const footprints = this.#footprints.all(singleton);
    return [
      ...footprints.flatMap(({ reads }) => [...reads].flatMap((each) => this.#writesTo(each))),
      ...[...this.fetchedBy(singleton)].flatMap(({ resets }) => resets),
      ...footprints.flatMap(({ globals }) => [...globals].flatMap((each) => this.#writesToGlobal(each))),
    ];
  }

  #writesTo(declaration: ts.NamedDeclaration): ts.Node[] {
    return cached(this.#writes, declaration, () => {
      const owner = classOfField(declaration);
      const initialiser = owner && constructorOf(owner);
      const name =
        ts.isBinaryExpression(declaration) && isAccess(declaration.left) ? finalName(declaration.left) : undefined;
      const { references } = this.#code;
      const names =
        name === undefined
          ? references.to(declaration)
          : references.spelled(name).filter((each) => references.resolve(each) === declaration);
      return changesAmong(this.#code, names).filter((each) => !(initialiser && isInside(each, initialiser)));
    });
  }

  #writesToGlobal(name: string): ts.Node[] {
    return cached(this.#globalWrites, name, () => [
      ...changesAmong(this.#code, this.#code.references.spelled(name).filter(isGlobalState)),
      ...(name === "env" || name === "cwd" ? this.#environmentLoads() : []),
    ]);
  }

  #environmentLoads(): ts.Node[] {
    const { references } = this.#code;
    const isLoader = ({ expression }: ts.CallExpression): boolean =>
      LOADS_ENVIRONMENT.test(expression.getText()) ||
      (finalName(expression) === "config" &&
        (references.resolve(expression)?.getSourceFile().fileName ?? "").includes("/dotenv"));
    return references.calls.filter(isLoader);
  }

  #mayFollow(node: ts.Node, place: RunPoint, depth: number): boolean {
    const { modules } = this.#code;
    const file = node.getSourceFile();
    const root = place.before.getSourceFile();
    if (modules.isTestCode(file) && file !== root) return false;
    const fn = functionAround(node);
    const level = place.path.findLast((each) => isInside(node, each.parent) && (!fn || isInside(each, fn)));
    if (level) return node.pos >= level.pos;
    if (!fn) return !modules.loadedWith(root).has(file) && modules.linksTo(file).length > 0;
    const callers = depth < MAX_CALL_DEPTH ? this.#callersOf(fn) : undefined;
    return callers?.some((name) => this.#mayFollow(name, place, depth + 1)) ?? true;
  }

  /** Nothing if they are not known. */
  #callersOf(fn: ts.Node): ts.Node[] | undefined {
    const { references } = this.#code;
    const named = ts.isConstructorDeclaration(fn) ? classBindingOf(fn.parent) : isFunctionValue(fn) ? fn.parent : fn;
    if (!(named as ts.NamedDeclaration).name) return undefined;
    const callers = references.to(named as ts.NamedDeclaration).filter((name) => !aliasingAt(name) && !isInType(name));
    // A method with no caller in sight may be called through an interface.
    const isHidden =
      callers.length === 0 && ts.isMethodDeclaration(fn) && references.spelled(fn.name.getText()).length > 1;
    return isHidden ? undefined : callers;
  }
}

function functionAround(node: ts.Node): ts.Node | undefined {
  return ts.findAncestor(node.parent, (each) => ts.isFunctionLike(each) || ts.isPropertyDeclaration(each));
}
