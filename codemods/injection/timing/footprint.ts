import ts from "typescript";
import { cached } from "../../../rules/analysis/syntax/collections.js";
import { enteredBy } from "../program/callees.js";
import { callTaking, finalName, invocationOf, isAccess, isExit, isInvocation } from "../program/expressions.js";
import { isGlobalObject, isGlobalState } from "../program/globals.js";
import { isStatic } from "../program/members.js";
import { bare, isFunctionValue, isInside, subtreeOf } from "../program/syntax.js";
import type { Inventory } from "../singletons/inventory.js";
import { recipeNodesOf, type Singleton } from "../singletons/singleton.js";

/** Code that does harm in a run which never needed the instance: it can fail, or it keeps the process alive. */
export interface Risk {
  cause: "failure" | "timer";
  at: ts.Node;
}

/** What making an instance runs, reads and risks, as far as the project's own code shows. */
export interface Footprint {
  /** The functions and initialisers that run. */
  code: Set<ts.Node>;
  /** Variables and fields that are read and that were there before. */
  reads: Set<ts.NamedDeclaration>;
  /** The names of the global state that is read, such as `env` and `argv`. */
  globals: Set<string>;
  callsOutside: boolean;
  /** Calls that listen to, or fire, an emitter that was there before. */
  signals: ts.Node[];
  risks: Risk[];
  /** The singletons that it fetches on the way. */
  fetches: Set<Singleton>;
  /** The classes that it constructs. */
  made: Set<ts.Node>;
}

const HARMLESS = /^((Weak)?(Map|Set)|Array|EventEmitter|EventTarget|Symbol|freeze|bind)$/;
const SIGNALS = /^(on|once|(add|prepend)\w*Listener|subscribe|emit|dispatchEvent|publish)$/;
/** Library calls that throw at a missing file or a bad setting. */
const CHECKS = /^(assert[\w.]*|invariant|URL|(?!(path|Date)\.)[\w.]+\.parse|(\w+\.)?(?!exists)[a-z]\w*Sync)$/;
const CALLS_BACK_AT_ONCE = /^(forEach|map|flatMap|filter|reduce|some|every|find\w*)$/;

/** Follows the code that makes each instance. */
export class Footprints {
  readonly #code: Inventory;
  readonly #footprint = new Map<Singleton, Footprint>();
  readonly #accessorCode: Set<ts.Node>;

  constructor(code: Inventory) {
    this.#code = code;
    this.#accessorCode = new Set(code.singletons.flatMap(({ accessorCode }) => accessorCode));
  }

  /** The singletons that are fetched while this one is made, however indirectly. */
  fetchedBy(singleton: Singleton): Set<Singleton> {
    const found = new Set(this.#of(singleton).fetches);
    for (const each of found) for (const next of this.#of(each).fetches) found.add(next);
    return found;
  }

  risksOf(singleton: Singleton): Risk[] {
    return this.#of(singleton).risks;
  }

  /** A singleton's own footprint, and that of those which it fetches. */
  all(singleton: Singleton): Footprint[] {
    return [singleton, ...this.fetchedBy(singleton)].map((each) => this.#of(each));
  }

  #of(singleton: Singleton): Footprint {
    return cached(this.#footprint, singleton, () => {
      const roots = singleton.recipe ? recipeNodesOf(singleton) : singleton.accessorCode;
      const footprint: Footprint = {
        code: new Set(roots),
        reads: new Set(),
        signals: [],
        risks: [],
        fetches: new Set(),
        made: new Set(),
        globals: new Set(),
        callsOutside: false,
      };
      if (singleton.recipe?.isReference) for (const root of roots) this.#call(root, footprint);
      for (const root of footprint.code) {
        const isSkipped = (node: ts.Node): boolean =>
          node !== root &&
          (this.#accessorCode.has(node) || (ts.isFunctionLike(node) && !callTaking(node) && !invocationOf(node)));
        for (const node of subtreeOf(root, (each) => !isSkipped(each) && !ts.isTypeNode(each))) {
          if (isInvocation(node)) this.#call(node.expression, footprint);
          else if (ts.isMemberName(node)) this.#read(node, footprint);
          const cause = riskAt(this.#code, node, root);
          if (cause) footprint.risks.push({ cause, at: node });
          if (isLoopBody(node) && !isFunctionValue(bare(node))) this.#call(node, footprint);
        }
      }
      for (const each of footprint.reads)
        if (footprint.made.has(classOfField(each) ?? each)) footprint.reads.delete(each);
      footprint.signals = footprint.signals.filter((emitter) => this.#wasThereBefore(emitter, footprint));
      return footprint;
    });
  }

  #call(callee: ts.Node, footprint: Footprint): void {
    if (callee.kind === ts.SyntaxKind.SuperKeyword || isFunctionValue(bare(callee))) return;
    const target = this.#code.references.resolve(callee);
    if (this.#code.byAccessor.has(target)) return;
    const entered = enteredBy(this.#code, callee);
    if (entered) {
      for (const each of entered.classes) footprint.made.add(each);
      for (const each of entered.code) footprint.code.add(each);
    } else if (!HARMLESS.test(finalName(callee) ?? "")) {
      footprint.callsOutside = true;
      if (isAccess(callee) && SIGNALS.test(finalName(callee) ?? "")) footprint.signals.push(callee.expression);
    }
  }

  #read(name: ts.MemberName, footprint: Footprint): void {
    const { references, project } = this.#code;
    if (isGlobalState(name)) footprint.globals.add(name.text);
    const declaration = references.resolve(name);
    if (!declaration || !project.owns(declaration)) return;
    const fetched = this.#code.byAccessor.get(declaration);
    if (fetched) footprint.fetches.add(fetched);
    if (fetched ?? this.#accessorCode.has(declaration)) return;
    if (ts.isGetAccessor(declaration)) footprint.code.add(declaration);
    if (
      isModuleVariable(declaration) ||
      classOfField(declaration) ||
      (ts.isPropertyDeclaration(declaration) && isStatic(declaration))
    )
      footprint.reads.add(declaration);
  }

  #wasThereBefore(object: ts.Node, { made }: Footprint): boolean {
    const { references, checker, project } = this.#code;
    if (isGlobalObject(object)) return true;
    const node = bare(object);
    const declaration = references.resolve(ts.isCallExpression(node) ? node.expression : node);
    if (declaration && (this.#code.byAccessor.has(declaration) || isModuleVariable(declaration)))
      return project.owns(declaration);
    const type = checker.getApparentType(checker.getTypeAtLocation(node)).getSymbol()?.valueDeclaration;
    return type !== undefined && ts.isClassLike(type) && project.owns(type) && !made.has(type);
  }
}

function isModuleVariable(declaration: ts.Node): boolean {
  return ts.isVariableDeclaration(declaration) && ts.isSourceFile(declaration.parent.parent.parent);
}

/** The function that a method such as `map` calls before it returns. */
function isLoopBody(node: ts.Node): boolean {
  const call = callTaking(node);
  return call?.arguments?.[0] === node && CALLS_BACK_AT_ONCE.test(finalName(call.expression) ?? "");
}

/** Code in a callback is taken to run later, unless that is the body of a loop. */
function riskAt(code: Inventory, node: ts.Node, root: ts.Node): Risk["cause"] | undefined {
  const isWithin = (test: (each: ts.Node) => boolean): boolean =>
    !!ts.findAncestor(node, (each) => (each === root ? "quit" : test(each)));
  const call = isInvocation(node) ? node : undefined;
  if (!call && !ts.isThrowStatement(node)) return undefined;
  if (isWithin((each) => ts.isFunctionLike(each) && !invocationOf(each) && !isLoopBody(each))) return undefined;
  if (call && isExit(call)) return "failure";
  if (call && finalName(call.expression) === "setInterval")
    return /\bunref\b/.test(root.getText()) ? undefined : "timer";
  const throws = !call || (CHECKS.test(call.expression.getText()) && !enteredBy(code, call.expression));
  const catches = (each: ts.Node): boolean =>
    ts.isTryStatement(each) && !!each.catchClause && isInside(node, each.tryBlock);
  return throws && !isWithin(catches) && !catches(root) ? "failure" : undefined;
}

/** The class whose instances have a field, be it declared, a parameter or, in JavaScript, only assigned. */
export function classOfField(declaration: ts.Node): ts.ClassLikeDeclaration | undefined {
  const isField =
    ts.isPropertyDeclaration(declaration) ||
    (ts.isParameter(declaration) && ts.isParameterPropertyDeclaration(declaration, declaration.parent)) ||
    (ts.isBinaryExpression(declaration) && declaration.getText().startsWith("this."));
  return isField && !isStatic(declaration) ? ts.findAncestor(declaration, ts.isClassLike) : undefined;
}
