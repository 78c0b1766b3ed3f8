import ts from "typescript";
import { cached } from "../../../rules/analysis/collections.js";
import { Handling } from "../handling.js";
import type { ClassNode } from "../hierarchy.js";
import { Obstacle, Stop } from "../obstacles.js";
import {
  constructorOf,
  expressionAt,
  isAssigned,
  isAssignment,
  isInside,
  isStatic,
  isThis,
  restrictionOf,
} from "../syntax.js";
import { callsOwnMethod, runsOnConstruction } from "../construction.js";
import type { Injection, RewriteContext } from "./context.js";
import { chooseName } from "./names.js";

/** Where a class keeps an instance for its methods. */
export interface Field {
  name: string;
  owner: ClassNode;
  /** False for a field that the class has already. */
  isNew: boolean;
  /** Whether a subclass reads it. */
  isShared: boolean;
}

/** How a class takes one instance. */
export interface Member {
  injection: Injection;
  /** The constructor's parameter. */
  name: string;
  field: Field | undefined;
}

/** Decides the parameters and fields of classes, a base class before its subclasses. */
export class Fields {
  readonly #context: RewriteContext;
  readonly #members = new Map<ClassNode, Member[]>();
  readonly #handling: Handling;

  constructor(context: RewriteContext) {
    this.#context = context;
    this.#handling = new Handling(context.code);
  }

  of(type: ClassNode): Member[] {
    return cached(this.#members, type, () => {
      const { injections, threading } = this.#context;
      const members: Member[] = [];
      for (const each of injections.get(threading.holders.class(type)) ?? [])
        if (!each.isSelf) members.push(this.#plan(type, each, members));
      return members;
    });
  }

  #plan(type: ClassNode, injection: Injection, earlier: readonly Member[]): Member {
    const { code, linker } = this.#context;
    const { wire, sites, parameter } = injection;
    const relatives = [...code.hierarchy.ancestorsOf(type), ...code.hierarchy.descendantsOf(type)];
    const servesSubclass = sites.some(({ node }) => !isInside(node, type));
    const isKept = sites.some(({ node }) => node !== type && !runsOnConstruction(node, type));
    const inherited = code.hierarchy
      .ancestorsOf(type)
      .flatMap((each) => this.of(each))
      .find(({ injection: other, field }) => other.wire === wire && field?.isNew && !field.name.startsWith("#"))?.field;
    const existing = servesSubclass ? undefined : this.#existingField(type, injection);
    const isNew = isKept && !existing && !inherited;
    const lost = isKept ? this.#handling.fieldLostAt(type) : undefined;
    if (lost) throw new Stop([wire.singleton], new Obstacle("copied", lost));
    const isHidden = isNew && !servesSubclass && this.#handling.hidesFields(type);
    const taken = new Set([
      ...[type, ...relatives].flatMap((each) => code.hierarchy.memberNamesOf(each)),
      ...[earlier, ...relatives.map((each) => this.#members.get(each) ?? [])]
        .flat()
        .map(({ field }) => (field?.owner === type || !field?.name.startsWith("#") ? field?.name : undefined)),
    ]);
    const isFieldFree = (name: string): boolean => !taken.has(isHidden ? `#${name}` : name);
    const naming = chooseName(code, {
      singleton: wire.singleton.name,
      isGetter: wire.laziness !== undefined,
      scope: type.members
        .filter((each) => !isStatic(each) && (ts.isConstructorDeclaration(each) || ts.isPropertyDeclaration(each)))
        .filter((each) => runsOnConstruction(each, type)),
      leaving: [],
      sites,
      preferred: wire.laziness ? undefined : existing?.replace(/^[#_]/, ""),
      isFree: (name) => earlier.every((each) => each.name !== name) && (!isNew || isFieldFree(name)),
    });
    const name = parameter?.node.name.getText() ?? naming.name;
    if (!parameter) for (const alias of naming.aliases) linker.draftOf(type).remove(alias);
    if (isKept && !existing && inherited) inherited.isShared = true;
    const own = { name: existing ?? (isHidden ? `#${naming.name}` : naming.name), owner: type, isNew, isShared: false };
    return { injection, name, field: existing !== undefined || isNew ? own : isKept ? inherited : undefined };
  }

  /** A field that is given the instance as the object is built, before any method can run, and never anything else. */
  #existingField(type: ClassNode, { sites, parameter, wire }: Injection): string | undefined {
    const initialiser = constructorOf(type);
    const isCarried = (value: ts.Node | undefined): boolean =>
      sites.some(({ kind, node }) => node === value && kind === (wire.laziness ? "getter" : "fetch")) ||
      (parameter !== undefined && value?.getText() === parameter.node.name.getText());
    const steps = [
      ...type.members.filter(ts.isPropertyDeclaration),
      ...(initialiser?.parameters ?? []),
      ...(initialiser?.body?.statements ?? []),
    ];
    for (const step of steps) {
      const assignment = ts.isExpressionStatement(step) && isAssignment(step.expression) ? step.expression : undefined;
      const target =
        assignment && ts.isPropertyAccessExpression(assignment.left) && isThis(assignment.left.expression)
          ? assignment.left
          : undefined;
      const isField = ts.isPropertyDeclaration(step)
        ? !isStatic(step)
        : ts.isParameterPropertyDeclaration(step, step.parent) && step === parameter?.node;
      const name =
        isField && isCarried((step as ts.PropertyDeclaration).initializer)
          ? (step as ts.PropertyDeclaration).name
          : isCarried(assignment?.right)
            ? target?.name
            : undefined;
      if (name) return this.#staysAsIs(type, name) ? name.getText() : undefined;
      if (callsOwnMethod(step, type)) return undefined;
    }
    return undefined;
  }

  #staysAsIs(type: ClassNode, name: ts.Node): boolean {
    const { references, checker } = this.#context.code;
    const declaration = references.resolve(name);
    const declared = declaration && (declaration as ts.PropertyDeclaration);
    const isOwn = declared && restrictionOf(declared) !== undefined;
    const isNarrowed = declared?.type !== undefined && checker.getTypeAtLocation(declared.type).isUnion();
    const others = references.spelled(name.getText()).filter((each) => each !== name && isAssigned(expressionAt(each)));
    return (
      !isNarrowed &&
      !declared?.questionToken &&
      !others.some((each) => isInside(each, type) || (!isOwn && references.resolve(each) === declaration))
    );
  }
}
