import ts from "typescript";
import { cached } from "../../../rules/analysis/syntax/collections.js";
import { insertFirst } from "../../../rules/fixes/inject/blocks.js";
import { injectedName } from "../../../rules/fixes/inject/names.js";
import { listedDependenciesOf } from "../obstacles/receivers.js";
import { provided, type Wire } from "../plan/wire.js";
import type { Application } from "../program/application.js";
import { callsOwnMethod, runsOnConstruction } from "../program/construction.js";
import { expressionAt, isAssignedTo } from "../program/expressions.js";
import { FieldVisibility } from "../program/field-visibility.js";
import { isFrameworkCall } from "../program/framework.js";
import type { ClassLike } from "../program/hierarchy.js";
import { constructorOf, isStatic } from "../program/members.js";
import { isInside, subtreeOf } from "../program/syntax.js";
import type { ClassHolder } from "../singletons/holder.js";
import { injectDecorator } from "./annotations.js";
import type { Injection, RewriteContext } from "./context.js";
import { supplyInClass } from "./methods.js";
import type { Supply } from "./sites.js";
import { bracesOf } from "./text.js";
import { frameworkImport } from "./tokens.js";

/** Gives the classes that a container builds their instances in fields: `db = inject(Db)`, or `@Inject(Db) db!: Db`. */
export class InjectedFields {
  readonly #context: RewriteContext;
  readonly #application: Application;
  readonly #visibility: FieldVisibility;
  readonly #names = new Map<ClassLike, Map<Wire, string>>();

  constructor(context: RewriteContext, application: Application) {
    this.#context = context;
    this.#application = application;
    this.#visibility = new FieldVisibility(context.code);
  }

  /** False for a class that takes its instances in its constructor, because it has to or because that is its habit. */
  serves(type: ClassLike): boolean {
    const application = this.#application;
    if (application.receptionOf(type) !== "field" || this.#injectionsOf(type).some(({ isGiven }) => isGiven))
      return false;
    return application.framework === "nest" || !this.#prefersConstructor(type);
  }

  /** Declares the fields of a class, and says how its code reaches them. */
  write(holder: ClassHolder): Supply {
    const context = this.#context;
    const { node: type } = holder;
    const draft = context.linker.draftOf(type);
    const declarations: string[] = [];
    const inPlace = new Set<ts.Node>();
    const members = this.#injectionsOf(type).map((injection) => {
      const { wire, sites } = injection;
      const owner = this.#ownerOf(type, wire);
      const isAlone = this.#sharersOf(owner, wire).length === 0;
      const existing = injection.field ?? (isAlone ? this.#existingField(type, injection) : undefined);
      const isOnce = isAlone && !existing && sites.length === 1;
      // `this` is not at hand in the arguments of `super`.
      const direct = sites
        .map(({ node }) => node)
        .filter((node) => runsAtOnce(node, type) && (isOnce || isInSuperCall(node)));
      for (const node of [...direct, ...(existing?.initializer ? [existing.initializer] : [])]) inPlace.add(node);
      const isNew = !existing && (!isAlone || direct.length < sites.length);
      const name = existing?.name.getText() ?? (isNew ? this.#nameIn(owner, wire, isAlone) : "");
      if (isNew && owner === type) declarations.push(this.#declaration(type, injection, name, isAlone));
      return { injection, name: `this.${name}`, field: { name, owner, isNew, isShared: !isAlone } };
    });
    const [first] = type.members;
    const value = first && ts.isPropertyDeclaration(first) ? first.initializer : undefined;
    const isSetApart = first && !(value && (inPlace.has(value) || isFrameworkCall(context.code, value, /^inject$/)));
    if (declarations.length > 0)
      draft.add(
        ...insertFirst(draft.layout, bracesOf(type, type.members), isSetApart ? [...declarations, ""] : declarations),
      );
    const inClass = supplyInClass(context, holder, members);
    return (injection, at) => (inPlace.has(at) ? injectCall(context, injection.wire, at) : inClass(injection, at));
  }

  #injectionsOf(type: ClassLike): Injection[] {
    const { injections, threading } = this.#context;
    return injections.get(threading.holders.class(type)) ?? [];
  }

  #needs(type: ClassLike, wire: Wire): boolean {
    return this.#injectionsOf(type).some((each) => each.wire === wire);
  }

  /** The furthest base class that needs the instance too, whose field then serves both. */
  #ownerOf(type: ClassLike, wire: Wire): ClassLike {
    return this.#context.code.hierarchy.ancestorsOf(type).findLast((each) => this.#needs(each, wire)) ?? type;
  }

  #sharersOf(owner: ClassLike, wire: Wire): ClassLike[] {
    return this.#context.code.hierarchy.descendantsOf(owner).filter((each) => this.#needs(each, wire));
  }

  #nameIn(owner: ClassLike, wire: Wire, isAlone: boolean): string {
    const { hierarchy } = this.#context.code;
    const names = cached(this.#names, owner, () => new Map<Wire, string>());
    return cached(names, wire, () => {
      const family = [owner, ...hierarchy.relativesOf(owner)];
      const taken = new Set(
        family.flatMap((each) => [...hierarchy.memberNamesOf(each), ...(this.#names.get(each)?.values() ?? [])]),
      );
      const isHidden = isAlone && this.#application.framework === "angular" && this.#visibility.hidesFields(owner);
      const prefix = isHidden ? "#" : "";
      return (
        prefix + injectedName(wire.singleton.name, wire.laziness !== undefined, (each) => !taken.has(prefix + each))
      );
    });
  }

  #declaration(type: ClassLike, injection: Injection, name: string, isAlone: boolean): string {
    const wire = provided(injection.wire);
    const context = this.#context;
    const draft = context.linker.draftOf(type);
    const access = isAlone ? "private " : "protected ";
    const head = `${name.startsWith("#") ? "" : access}readonly ${name}`;
    const { semicolon } = draft.layout;
    if (wire.provision.framework === "angular") return `${head} = ${injectCall(context, wire, type)}${semicolon}`;
    return `${injectDecorator(context, type, wire)} ${head}!: ${context.carriedType(injection, draft)}${semicolon}`;
  }

  /** A field that is given the instance before any other code needs it, and never anything else. */
  #existingField(type: ClassLike, { wire, sites }: Injection): ts.PropertyDeclaration | undefined {
    const { references, checker } = this.#context.code;
    const fields = type.members.filter(ts.isPropertyDeclaration).filter((each) => !isStatic(each));
    const first = fields.find(
      (field) => callsOwnMethod(field, type) || sites.some(({ node }) => isInside(node, field)),
    );
    if (!first || wire.laziness || !sites.some(({ kind, node }) => kind === "fetch" && node === first.initializer))
      return undefined;
    const isWidened =
      first.type &&
      !checker.isTypeAssignableTo(
        checker.getTypeAtLocation(first.type),
        checker.getTypeAtLocation(first.initializer ?? first),
      );
    const isReplaced =
      !!ts.getDecorators(first) || references.to(first).some((name) => isAssignedTo(expressionAt(name)));
    return isWidened || isReplaced ? undefined : first;
  }

  /** Field initialisers would have to move into the constructor, which Angular's `input()` and its like cannot. */
  #prefersConstructor(type: ClassLike): boolean {
    const { code } = this.#context;
    if (!constructorOf(type)?.parameters.length || !code.project.options.experimentalDecorators) return false;
    if (code.hierarchy.relativesOf(type).length > 0 || listedDependenciesOf(code, type)) return false;
    if (subtreeOf(type).some((node) => ts.isCallExpression(node) && isFrameworkCall(code, node, /^inject$/)))
      return false;
    const injections = this.#injectionsOf(type);
    const isNeededBy = (field: ts.Node): boolean =>
      callsOwnMethod(field, type) || injections.some(({ sites }) => sites.some(({ node }) => isInside(node, field)));
    const loadsLate = injections.some(({ wire }) => this.#application.mayLoadAfter(wire.singleton.accessor, type));
    return !loadsLate && !type.members.filter(ts.isPropertyDeclaration).some(isNeededBy);
  }
}

/** `inject(Db)`, for the file of a node. */
export function injectCall(context: RewriteContext, wire: Wire, at: ts.Node): string {
  const draft = context.linker.draftOf(at);
  return `${frameworkImport(draft, "angular", "inject")}(${context.tokens.of(provided(wire), draft)})`;
}

/** While the object is built, and not in a callback that may run later. */
function runsAtOnce(node: ts.Node, type: ClassLike): boolean {
  const fn = ts.findAncestor(node.parent, (each) => (each === type ? "quit" : ts.isFunctionLike(each)));
  return runsOnConstruction(node, type) && (!fn || fn === constructorOf(type));
}

function isInSuperCall(node: ts.Node): boolean {
  return !!ts.findAncestor(
    node,
    (each) => ts.isCallExpression(each) && each.expression.kind === ts.SyntaxKind.SuperKeyword,
  );
}
