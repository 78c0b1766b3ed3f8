import ts from "typescript";
import { cached } from "../../rules/analysis/collections.js";
import { MAX_CALL_DEPTH } from "../../rules/analysis/limits.js";
import type { Codebase } from "./codebase.js";
import { bindingOf, classAt } from "./hierarchy.js";
import type { Place } from "./placement.js";
import { plumbingAt } from "./references.js";
import { recipeNodesOf, type Singleton } from "./singletons.js";
import {
  accessOn,
  bare,
  constructorOf,
  dressed,
  expressionAt,
  invocationOf,
  isAssigned,
  isFunctionValue,
} from "./syntax.js";
import { isAccess, isInside, isInType, isInvocation, isStatic, lastName, nodesIn, receiverOf } from "./syntax.js";

/** What making an instance involves, as far as the project's own code shows. */
interface Work {
  /** The functions and initialisers that run. */
  code: Set<ts.Node>;
  /** Variables and fields that are read and that were there before. */
  reads: Set<ts.NamedDeclaration>;
  readsEnvironment: boolean;
  callsOutside: boolean;
  /** The singletons that it fetches on the way. */
  fetches: Set<Singleton>;
  /** The classes that it constructs. */
  made: Set<ts.Node>;
}

const HARMLESS = /^((Weak)?(Map|Set)|Array|EventEmitter|EventTarget|Symbol|freeze|bind)$/;
const MUTATES = /^(set|add|push|unshift|splice|delete|clear|pop|shift)$/;
const LOADS_ENVIRONMENT =
  /^(dotenv\w*(\.config|\.expand)?|loadEnv\w*|process\.(loadEnvFile|chdir)|require\(.dotenv.\)\.config)$/i;

/** Tells whether it can matter when an instance is made. */
export class Timing {
  readonly #code: Codebase;
  readonly #work = new Map<Singleton, Work>();
  readonly #writes = new Map<ts.Node, ts.Node[]>();
  readonly #accessors: Map<ts.Node, Singleton>;
  readonly #machinery: Set<ts.Node>;

  constructor(code: Codebase) {
    this.#code = code;
    this.#accessors = new Map(code.singletons.map((each) => [each.accessor, each]));
    this.#machinery = new Set(code.singletons.flatMap(({ machinery }) => machinery));
  }

  /** Whether nobody can tell when the instance is made. */
  isInert(singleton: Singleton): boolean {
    return this.#allWork(singleton).every(
      ({ readsEnvironment, callsOutside, reads }) =>
        !readsEnvironment && !callsOutside && [...reads].every((each) => this.#writesTo(each).length === 0),
    );
  }

  /** The singletons that are fetched while this one is made, however indirectly. */
  fetchedBy(singleton: Singleton): Set<Singleton> {
    const found = new Set(this.#workOf(singleton).fetches);
    for (const each of found) for (const next of this.#workOf(each).fetches) found.add(next);
    return found;
  }

  classesMadeFor(singleton: Singleton): ts.Node[] {
    return this.#allWork(singleton).flatMap(({ made }) => [...made]);
  }

  /** Whether making the instance runs a piece of code. */
  #runs(singleton: Singleton, node: ts.Node): boolean {
    return this.#allWork(singleton).some(({ code }) => [...code].some((each) => isInside(node, each)));
  }

  /** A write to something that making the instance reads, which may come after `place` or, without one, after loading. */
  laterWrite(singleton: Singleton, place?: Place): ts.Node | undefined {
    const works = this.#allWork(singleton);
    const writes = works.flatMap(({ reads }) => [...reads].flatMap((each) => this.#writesTo(each)));
    if (works.some(({ readsEnvironment }) => readsEnvironment)) writes.push(...this.#environmentWrites());
    const { modules } = this.#code;
    const isAfterLoading = (write: ts.Node): boolean =>
      !!ts.findAncestor(write, ts.isFunctionLike) || modules.linksTo(write.getSourceFile()).length === 0;
    return writes.find(
      (write) => !this.#runs(singleton, write) && (place ? this.#mayFollow(write, place, 0) : isAfterLoading(write)),
    );
  }

  #allWork(singleton: Singleton): Work[] {
    return [singleton, ...this.fetchedBy(singleton)].map((each) => this.#workOf(each));
  }

  #workOf(singleton: Singleton): Work {
    return cached(this.#work, singleton, () => {
      const roots = singleton.recipe ? recipeNodesOf(singleton) : singleton.machinery;
      const work: Work = {
        code: new Set(roots),
        reads: new Set(),
        fetches: new Set(),
        made: new Set(),
        readsEnvironment: false,
        callsOutside: false,
      };
      if (singleton.recipe?.isReference) for (const root of roots) this.#call(root, work);
      for (const root of work.code) {
        const isStored = (node: ts.Node): boolean =>
          node !== root && ts.isFunctionLike(node) && !receiverOf(node) && !invocationOf(node);
        for (const node of nodesIn(root, (each) => !isStored(each) && !ts.isTypeNode(each))) {
          if (isInvocation(node)) this.#call(node.expression, work);
          else if (ts.isMemberName(node)) this.#read(node, work);
        }
      }
      for (const each of work.reads) if (work.made.has(classOfField(each) ?? each)) work.reads.delete(each);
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
    const isShared = ts.isVariableDeclaration(declaration) && ts.isSourceFile(declaration.parent.parent.parent);
    if (isShared || classOfField(declaration) || (ts.isPropertyDeclaration(declaration) && isStatic(declaration)))
      work.reads.add(declaration);
  }

  #writesTo(declaration: ts.NamedDeclaration): ts.Node[] {
    return cached(this.#writes, declaration, () => {
      const owner = classOfField(declaration);
      const initialiser = owner && constructorOf(owner);
      const name =
        ts.isBinaryExpression(declaration) && isAccess(declaration.left) ? lastName(declaration.left) : undefined;
      const { references } = this.#code;
      const names =
        name === undefined
          ? references.to(declaration)
          : references.spelled(name).filter((each) => references.resolve(each) === declaration);
      return names.filter((each) => changes(expressionAt(each)) && !(initialiser && isInside(each, initialiser)));
    });
  }

  #environmentWrites(): ts.Node[] {
    const { references } = this.#code;
    const assigned = references
      .spelled("env")
      .map(expressionAt)
      .filter((node) => node.getText() === "process.env" && changes(node));
    const isLoader = ({ expression }: ts.CallExpression): boolean =>
      LOADS_ENVIRONMENT.test(expression.getText()) ||
      (lastName(expression) === "config" &&
        (references.resolve(expression)?.getSourceFile().fileName ?? "").includes("/dotenv"));
    return [...assigned, ...references.calls.filter(isLoader)];
  }

  #mayFollow(node: ts.Node, place: Place, depth: number): boolean {
    const { modules, references } = this.#code;
    const file = node.getSourceFile();
    const root = place.before.getSourceFile();
    if (modules.isTestCode(file) && file !== root) return false;
    const fn = ts.findAncestor(node.parent, (each) => ts.isFunctionLike(each) || ts.isPropertyDeclaration(each));
    const level = place.path.findLast((each) => isInside(node, each.parent) && (!fn || isInside(each, fn)));
    if (level) return node.pos >= level.pos;
    if (!fn) return !modules.loadedWith(root).has(file) && modules.linksTo(file).length > 0;
    const named = ts.isConstructorDeclaration(fn) ? bindingOf(fn.parent) : isFunctionValue(fn) ? fn.parent : fn;
    if (depth >= MAX_CALL_DEPTH || !(named as ts.NamedDeclaration).name) return true;
    const callers = references.to(named as ts.NamedDeclaration).filter((name) => !plumbingAt(name) && !isInType(name));
    // A method with no caller in sight may be called through an interface.
    if (callers.length === 0) return ts.isMethodDeclaration(fn) && references.spelled(fn.name.getText()).length > 1;
    return callers.some((name) => this.#mayFollow(name, place, depth + 1));
  }
}

/** The class whose instances have a field, be it declared, a parameter or, in JavaScript, only assigned. */
function classOfField(declaration: ts.Node): ts.ClassLikeDeclaration | undefined {
  const isField =
    ts.isPropertyDeclaration(declaration) ||
    (ts.isParameter(declaration) && ts.isParameterPropertyDeclaration(declaration, declaration.parent)) ||
    (ts.isBinaryExpression(declaration) && declaration.getText().startsWith("this."));
  return isField && !isStatic(declaration) ? ts.findAncestor(declaration, ts.isClassLike) : undefined;
}

/** Whether an expression, or something reached through it, is assigned or mutated here. */
function changes(node: ts.Node): boolean {
  const { parent } = dressed(node);
  if (isAssigned(node) || ts.isDeleteExpression(parent)) return true;
  if (ts.isPrefixUnaryExpression(parent) || ts.isPostfixUnaryExpression(parent))
    return /^(\+\+|--)|(\+\+|--)$/.test(parent.getText());
  const call = receiverOf(node);
  if (call) return call.expression.getText() === "Object.assign" && call.arguments?.[0] === node;
  if (!isAccess(parent) || parent.expression !== dressed(node)) return false;
  return (
    (MUTATES.test(lastName(accessOn(node) ?? node) ?? "") && invocationOf(parent) !== undefined) || changes(parent)
  );
}
