import ts from "typescript";
import { cached } from "../../../rules/analysis/syntax/collections.js";
import { enteredBy, wrappingCodeOf } from "../program/callees.js";
import { finalName, isAccess, isInvocation } from "../program/expressions.js";
import { isGlobalObject, isGlobalState } from "../program/globals.js";
import { isStatic } from "../program/members.js";
import { bare, isFunctionValue, subtreeOf } from "../program/syntax.js";
import type { Inventory } from "../singletons/inventory.js";
import { isMadeOnLoad, recipeNodesOf, type Singleton } from "../singletons/singleton.js";
import { outsideCallAt, type OutsideCall } from "./outside-calls.js";
import { isInCallback, isLoopBody, mayRunAtOnce, riskAt, type Risk } from "./risks.js";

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
  /** Calls to libraries, and top-level waits, that happen at once. */
  outside: OutsideCall[];
  /** The singletons that it fetches on the way. */
  fetches: Set<Singleton>;
  /** The classes that it constructs. */
  made: Set<ts.Node>;
}

const HARMLESS = /^((Weak)?(Map|Set)|Array|EventEmitter|EventTarget|Symbol|freeze|bind)$/;
const SIGNALS = /^(on|once|(add|prepend)\w*Listener|subscribe|emit|dispatchEvent|publish)$/;

/** The making of a singleton, or a piece of top-level code. */
export type Activity = Singleton | ts.Node;

export function isSingleton(activity: Activity): activity is Singleton {
  return "accessorCode" in activity;
}

/** Follows the code that an activity runs. */
export class Footprints {
  readonly #code: Inventory;
  readonly #known = new Map<Activity, Footprint>();
  readonly #accessorCode: Set<ts.Node>;

  constructor(code: Inventory) {
    this.#code = code;
    this.#accessorCode = new Set(code.singletons.flatMap(({ accessorCode }) => accessorCode));
  }

  /** The singletons that are fetched on the way, however indirectly. */
  fetchedBy(activity: Activity): Set<Singleton> {
    const found = new Set(this.of(activity).fetches);
    for (const each of found) for (const next of this.of(each).fetches) found.add(next);
    return found;
  }

  /** An activity's own footprint, and those of the singletons that it may be the first to fetch. */
  all(activity: Activity): Footprint[] {
    return [activity, ...[...this.fetchedBy(activity)].filter((each) => !isMadeOnLoad(each))].map((each) =>
      this.of(each),
    );
  }

  of(activity: Activity): Footprint {
    return cached(this.#known, activity, () => {
      const singleton = isSingleton(activity) ? activity : undefined;
      const roots = singleton?.recipe ? recipeNodesOf(singleton) : (singleton?.accessorCode ?? [activity as ts.Node]);
      const footprint: Footprint = {
        ...{ code: new Set(roots), reads: new Set(), globals: new Set(), fetches: new Set(), made: new Set() },
        ...{ signals: [], risks: [], outside: [], callsOutside: false },
      };
      if (singleton?.recipe?.isReference) for (const root of roots) this.#call(root, footprint);
      for (const root of footprint.code) {
        const isSkipped = (node: ts.Node): boolean =>
          node !== root && (this.#accessorCode.has(node) || (ts.isFunctionLike(node) && !mayRunAtOnce(node)));
        for (const node of subtreeOf(root, (each) => !isSkipped(each) && !ts.isTypeNode(each))) {
          if (isInvocation(node) || (ts.isDecorator(node) && node === root && !isInvocation(node.expression)))
            this.#call(node.expression, footprint);
          else if (ts.isMemberName(node)) this.#read(node, footprint);
          const call = isInCallback(node, root) ? undefined : outsideCallAt(this.#code, node);
          if (call) footprint.outside.push(call);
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
      const wrapping = entered.classes.flatMap((each) => wrappingCodeOf(this.#code, each));
      for (const each of [...entered.code, ...wrapping]) footprint.code.add(each);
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

/** The class whose instances have a field, be it declared, a parameter or, in JavaScript, only assigned. */
export function classOfField(declaration: ts.Node): ts.ClassLikeDeclaration | undefined {
  const isField =
    ts.isPropertyDeclaration(declaration) ||
    (ts.isParameter(declaration) && ts.isParameterPropertyDeclaration(declaration, declaration.parent)) ||
    (ts.isBinaryExpression(declaration) && declaration.getText().startsWith("this."));
  return isField && !isStatic(declaration) ? ts.findAncestor(declaration, ts.isClassLike) : undefined;
}
