import path from "node:path";
import ts from "typescript";
import type { SingletonFacts } from "../../../rules/analysis/singletons/fetches.js";
import type { Range } from "../../../rules/analysis/syntax/ast.js";
import { append } from "../../../rules/analysis/syntax/collections.js";
import type { ClassFacts } from "../../../rules/fixes/inject/refusals.js";
import type { Refusal } from "../../../rules/fixes/text/result.js";
import { constructionsOf, inheritedConstructions } from "../obstacles/constructions.js";
import { HiddenUses } from "../obstacles/hidden-uses.js";
import { Obstacle, orObstacle } from "../obstacles/obstacle.js";
import { baseThatCalls, runsOnConstruction } from "../program/construction.js";
import { detachedUsesOf } from "../program/detached.js";
import { expressionAt, invocationOf, isAssignedTo } from "../program/expressions.js";
import { FieldVisibility } from "../program/field-visibility.js";
import { classBindingOf, type ClassLike } from "../program/hierarchy.js";
import { baseExpressionOf, constructorOf } from "../program/members.js";
import { isInside, nodesAt, placeOf, subtreeOf } from "../program/syntax.js";
import { isInType, writtenTypeOf } from "../program/types.js";
import type { Inventory } from "../singletons/inventory.js";
import { isReadForInstance, type Singleton } from "../singletons/singleton.js";
import { Timing } from "../timing/timing.js";

interface KnownFetch extends SingletonFacts {
  node: ts.Node;
}

/** What the rest of a project says about the singletons and classes of one file. */
export class ProjectFacts {
  readonly #code: Inventory;
  readonly #hiddenUses: HiddenUses;
  readonly #timing: Timing;
  readonly #fetches = new Map<ts.SourceFile | undefined, [ts.Node, Singleton][]>();
  readonly #visibility: FieldVisibility;

  constructor(code: Inventory) {
    this.#code = code;
    this.#hiddenUses = new HiddenUses(code, []);
    this.#timing = new Timing(code);
    this.#visibility = new FieldVisibility(code);
    for (const singleton of code.singletons) {
      const { accessor, forwarders, owner } = singleton;
      for (const target of singleton.isCalledOnce ? forwarders : [accessor, ...forwarders]) {
        for (const name of code.references.to(target)) {
          const node = isReadForInstance(singleton, target) ? expressionAt(name) : invocationOf(expressionAt(name));
          if (!node || node === name || isInside(name, owner ?? accessor) || isInType(name) || isAssignedTo(node))
            continue;
          if (!ts.isCallExpression(node) || node.arguments.length === 0)
            append(this.#fetches, name.getSourceFile(), [node, singleton]);
        }
      }
    }
  }

  /** Whether a file may have something to inject, going by a quick look. */
  concerns(file: ts.SourceFile): boolean {
    return this.#fetches.has(file) || /\.\s*_*(get\w*)?(instance|singleton)\b|\.shared\b/i.test(file.text);
  }

  fetchesIn(fileName: string): KnownFetch[] {
    return (this.#fetches.get(this.#file(fileName)) ?? []).map(([node, singleton]) => {
      const type = writtenTypeOf(this.#code.checker, node);
      const needsGetter = this.#needsGetter(singleton, node);
      return {
        node,
        identity:
          singleton.readers.length > 0
            ? this.#code.references.resolve(ts.isCallExpression(node) ? node.expression : node)
            : singleton,
        name: singleton.name,
        needsGetter,
        type: type?.includes("{") ? undefined : type,
      };
    });
  }

  /** Whether the accessor of a fetch is declared outside the project, so that its name is the only evidence. */
  isForeignAt(fileName: string, range: Range): boolean {
    const file = this.#file(fileName);
    // A statement without a semicolon has the same range as its expression.
    const [node] = (file ? nodesAt(file, range) : []).map((each) =>
      ts.isExpressionStatement(each) ? each.expression : each,
    );
    const declaration = node && this.#code.references.resolve(ts.isCallExpression(node) ? node.expression : node);
    return !declaration || !this.#code.project.owns(declaration);
  }

  /** For the class that ends at an offset and has fetches at others. */
  classAt(
    fileName: string,
    end: number,
    fetches: readonly number[],
  ): { facts?: ClassFacts; refusal?: Refusal & { detail: string } } {
    const code = this.#code;
    const file = this.#file(fileName);
    const type =
      file &&
      subtreeOf(file)
        .filter(ts.isClassLike)
        .find((each) => each.end === end);
    if (!type) return {};
    const refuse = (reason: Refusal["reason"], detail: string): { refusal: Refusal & { detail: string } } => ({
      refusal: { reason, detail },
    });
    const members = type.members.filter(({ pos, end: last }) => fetches.some((at) => pos <= at && at < last));
    const base = members.some((each) => !runsOnConstruction(each, type))
      ? baseThatCalls(code.hierarchy, type)
      : undefined;
    if (base) return refuse("method-runs-early", placeOf(base));
    const [detached] = members.filter(ts.isMethodDeclaration).flatMap((method) => detachedUsesOf(code, method));
    if (detached) return refuse("method-detached", placeOf(detached));
    // The one-file edit gives a subclass a `#private` field too.
    const lost = this.#visibility.fieldLostAt(type, this.#visibility.hidesFields(type) || !!baseExpressionOf(type));
    if (lost) return refuse("constructed-elsewhere", placeOf(lost));
    const mostArguments = orObstacle(() => this.#mostArguments(type));
    if (mostArguments instanceof Obstacle) return refuse("constructed-elsewhere", placeOf(mostArguments.at));
    const initialiser = constructorOf(type);
    if (initialiser && mostArguments > initialiser.parameters.length)
      return refuse("fixed-constructor", placeOf(initialiser));
    const relatives = code.hierarchy.relativesOf(type);
    const facts: ClassFacts = {
      inheritsNoArguments: mostArguments === 0,
      takenNames: [type, ...relatives].flatMap((each) => code.hierarchy.memberNamesOf(each)),
      isSerialised: this.#visibility.isSerialised(type),
      typeOfField: (name) => {
        const field = type.members.find((each) => each.name?.getText() === name);
        return field && writtenTypeOf(code.checker, field);
      },
      isErasable: code.project.options.erasableSyntaxOnly === true,
    };
    return { facts };
  }

  #file(fileName: string): ts.SourceFile | undefined {
    return this.#code.project.program.getSourceFile(path.resolve(fileName));
  }

  #mostArguments(type: ClassLike): number {
    const inherited = inheritedConstructions(this.#code, type).map(([node]) => ({ kind: "call", node }) as const);
    const counts = [...constructionsOf(this.#code, this.#hiddenUses, type), ...inherited].map((caller) => {
      if (caller.kind === "heir") return this.#mostArguments(caller.node);
      const args = (caller.kind === "call" ? caller.node.arguments : undefined) ?? [];
      return args.some(ts.isSpreadElement) ? 1 : args.length;
    });
    return Math.max(0, ...counts);
  }

  #needsGetter(singleton: Singleton, fetch: ts.Node): boolean {
    const host = ts.findAncestor(fetch, ts.isClassLike);
    const { modules, references, singletons } = this.#code;
    const timing = this.#timing;
    if (
      !host ||
      singleton.isAsync ||
      singleton.isReplaced ||
      singleton.resets.length > 0 ||
      singleton.parameters.length + singleton.readers.length > 0
    )
      return true;
    const guard = ts.findAncestor(fetch, (each) => ts.isTryStatement(each) || ts.isFunctionLike(each) || each === host);
    if (guard && ts.isTryStatement(guard) && !timing.isInert(singleton)) return true;
    if (guard === host || guard === constructorOf(host)) {
      const write = timing.laterWrite(singleton);
      return write !== undefined && isInside(write, host);
    }
    // A spy that a test installs after it has built the object must still be asked.
    if (this.#hiddenUses.mocksOf(singleton).length > 0) return true;
    const hosts = [host, ...this.#code.hierarchy.descendantsOf(host)];
    const isBuiltOnLoad = hosts
      .flatMap((each) => references.to(classBindingOf(each)))
      .some((name) => {
        const file = name.getSourceFile();
        const isOnLoad =
          invocationOf(expressionAt(name)) &&
          !ts.findAncestor(name, (each) => ts.isFunctionLike(each) || ts.isClassLike(each));
        return (
          isOnLoad &&
          (modules.loadedWith(singleton.file).has(file) ||
            (modules.linksTo(file).length > 0 && !timing.isInert(singleton)))
        );
      });
    // With `A(b = B.instance)` and `B(a = A.instance)`, building either singleton would recurse without end.
    const fetchesToo = (type: ts.Node): boolean =>
      !!this.#fetches.get(type.getSourceFile())?.some(([node]) => isInside(node, type));
    const mayCycle =
      singletons.some((each) => timing.classesMadeFor(each).includes(host)) &&
      timing.classesMadeFor(singleton).some(fetchesToo);
    return isBuiltOnLoad || mayCycle || (timing.laterWrite(singleton) ?? timing.effectOf(singleton)) !== undefined;
  }
}
