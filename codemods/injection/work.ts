import ts from "typescript";
import { cached } from "../../rules/analysis/collections.js";
import type { Codebase } from "./codebase.js";
import { classAt } from "./hierarchy.js";
import { recipeNodesOf, type Singleton } from "./singletons.js";
import { bare, constructorOf, expressionAt, invocationOf, isAccess, isFunctionValue, isInside } from "./syntax.js";
import { isInvocation, isStatic, lastName, nodesIn, receiverOf } from "./syntax.js";

/** What making an instance involves, as far as the project's own code shows. */
export interface Work {
  /** The functions and initialisers that run. */
  code: Set<ts.Node>;
  /** Variables and fields that are read and that were there before. */
  reads: Set<ts.NamedDeclaration>;
  readsEnvironment: boolean;
  callsOutside: boolean;
  /** Calls that listen to, or fire, an emitter that was there before. */
  signals: ts.Node[];
  /** The `throw` statements that nothing around them catches. */
  throws: ts.Node[];
  /** The singletons that it fetches on the way. */
  fetches: Set<Singleton>;
  /** The classes that it constructs. */
  made: Set<ts.Node>;
}

const HARMLESS = /^((Weak)?(Map|Set)|Array|EventEmitter|EventTarget|Symbol|freeze|bind)$/;
const SIGNALS = /^(on|once|(add|prepend)\w*Listener|subscribe|emit|dispatchEvent|publish)$/;

/** Follows the code that makes each instance. */
export class Workload {
  readonly #code: Codebase;
  readonly #work = new Map<Singleton, Work>();
  readonly #accessors: Map<ts.Node, Singleton>;
  readonly #machinery: Set<ts.Node>;

  constructor(code: Codebase) {
    this.#code = code;
    this.#accessors = new Map(code.singletons.map((each) => [each.accessor, each]));
    this.#machinery = new Set(code.singletons.flatMap(({ machinery }) => machinery));
  }

  /** The singletons that are fetched while this one is made, however indirectly. */
  fetchedBy(singleton: Singleton): Set<Singleton> {
    const found = new Set(this.#of(singleton).fetches);
    for (const each of found) for (const next of this.#of(each).fetches) found.add(next);
    return found;
  }

  /** A singleton's own work, and that of those which it fetches. */
  all(singleton: Singleton): Work[] {
    return [singleton, ...this.fetchedBy(singleton)].map((each) => this.#of(each));
  }

  #of(singleton: Singleton): Work {
    return cached(this.#work, singleton, () => {
      const roots = singleton.recipe ? recipeNodesOf(singleton) : singleton.machinery;
      const work: Work = {
        code: new Set(roots),
        reads: new Set(),
        signals: [],
        throws: [],
        fetches: new Set(),
        made: new Set(),
        readsEnvironment: false,
        callsOutside: false,
      };
      if (singleton.recipe?.isReference) for (const root of roots) this.#call(root, work);
      for (const root of work.code) {
        const isSkipped = (node: ts.Node): boolean =>
          node !== root &&
          (this.#machinery.has(node) || (ts.isFunctionLike(node) && !receiverOf(node) && !invocationOf(node)));
        for (const node of nodesIn(root, (each) => !isSkipped(each) && !ts.isTypeNode(each))) {
          if (isInvocation(node)) this.#call(node.expression, work);
          else if (ts.isMemberName(node)) this.#read(node, work);
          else if (ts.isThrowStatement(node) && escapes(node, root)) work.throws.push(node);
        }
      }
      for (const each of work.reads) if (work.made.has(classOfField(each) ?? each)) work.reads.delete(each);
      work.signals = work.signals.filter((emitter) => this.#wasThereBefore(emitter, work));
      return work;
    });
  }

  #call(callee: ts.Node, work: Work): void {
    const { references, project, hierarchy } = this.#code;
    if (callee.kind === ts.SyntaxKind.SuperKeyword || isFunctionValue(bare(callee))) return;
    const target = references.resolve(callee);
    if (target && this.#accessors.has(target)) return;
    const value = target && "initializer" in target && target.initializer ? (target.initializer as ts.Node) : target;
    const type = classAt(target);
    if (type && project.owns(type)) {
      for (const each of [type, ...hierarchy.ancestorsOf(type)]) {
        work.made.add(each);
        const fields = each.members.filter(ts.isPropertyDeclaration).filter((field) => !isStatic(field));
        const parts = [
          constructorOf(each),
          ...fields.map(({ initializer }) => (isFunctionValue(initializer) ? undefined : initializer)),
        ];
        for (const part of parts) if (part) work.code.add(part);
      }
    } else if (value && project.owns(value) && ts.isFunctionLike(value) && "body" in value && value.body) {
      work.code.add(value);
    } else if (!HARMLESS.test(lastName(callee) ?? "")) {
      work.callsOutside = true;
      if (isAccess(callee) && SIGNALS.test(lastName(callee) ?? "")) work.signals.push(callee.expression);
    }
  }

  #read(name: ts.Node, work: Work): void {
    const { references, project } = this.#code;
    if (/^process\.(env|cwd)$/.test(expressionAt(name).getText())) work.readsEnvironment = true;
    const declaration = references.resolve(name);
    if (!declaration || !project.owns(declaration)) return;
    const fetched = this.#accessors.get(declaration);
    if (fetched) work.fetches.add(fetched);
    if (fetched ?? this.#machinery.has(declaration)) return;
    if (ts.isGetAccessor(declaration)) work.code.add(declaration);
    if (
      isModuleVariable(declaration) ||
      classOfField(declaration) ||
      (ts.isPropertyDeclaration(declaration) && isStatic(declaration))
    )
      work.reads.add(declaration);
  }

  #wasThereBefore(object: ts.Node, { made }: Work): boolean {
    const { references, checker, project } = this.#code;
    const node = bare(object);
    const declaration = references.resolve(ts.isCallExpression(node) ? node.expression : node);
    if (declaration && (this.#accessors.has(declaration) || isModuleVariable(declaration)))
      return project.owns(declaration);
    const type = checker.getApparentType(checker.getTypeAtLocation(node)).getSymbol()?.valueDeclaration;
    return type !== undefined && ts.isClassLike(type) && project.owns(type) && !made.has(type);
  }
}

function isModuleVariable(declaration: ts.Node): boolean {
  return ts.isVariableDeclaration(declaration) && ts.isSourceFile(declaration.parent.parent.parent);
}

/** Whether a `throw` leaves `root`. One in a callback is taken to run later. */
function escapes(node: ts.Node, root: ts.Node): boolean {
  const stops = (each: ts.Node): boolean =>
    (ts.isTryStatement(each) && !!each.catchClause && isInside(node, each.tryBlock)) ||
    (each !== root && ts.isFunctionLike(each) && !invocationOf(each));
  return !ts.findAncestor(node, (each) => (each === root.parent ? "quit" : stops(each)));
}

/** The class whose instances have a field, be it declared, a parameter or, in JavaScript, only assigned. */
export function classOfField(declaration: ts.Node): ts.ClassLikeDeclaration | undefined {
  const isField =
    ts.isPropertyDeclaration(declaration) ||
    (ts.isParameter(declaration) && ts.isParameterPropertyDeclaration(declaration, declaration.parent)) ||
    (ts.isBinaryExpression(declaration) && declaration.getText().startsWith("this."));
  return isField && !isStatic(declaration) ? ts.findAncestor(declaration, ts.isClassLike) : undefined;
}
