import ts from "typescript";
import { cached } from "../../../rules/analysis/syntax/collections.js";
import { Obstacle } from "../obstacles/obstacle.js";
import { callsOwnMethod, runsOnConstruction } from "../program/construction.js";
import { expressionAt, isAssignedTo, isAssignment } from "../program/expressions.js";
import { FieldVisibility } from "../program/field-visibility.js";
import type { ClassLike } from "../program/hierarchy.js";
import { constructorOf, isStatic, isThis, restrictionOf } from "../program/members.js";
import { isInside } from "../program/syntax.js";
import type { Injection, RewriteContext } from "./context.js";
import { chooseName } from "./names.js";

/** Where a class keeps an instance for its methods. */
export interface InstanceField {
  name: string;
  owner: ClassLike;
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
  field: InstanceField | undefined;
}

/** Decides the parameters and fields of classes, a base class before its subclasses. */
export class Fields {
  readonly #context: RewriteContext;
  readonly #members = new Map<ClassLike, Member[]>();
  readonly #visibility: FieldVisibility;

  constructor(context: RewriteContext) {
    this.#context = context;
    this.#visibility = new FieldVisibility(context.code);
  }

  of(type: ClassLike): Member[] {
    return cached(this.#members, type, () => {
      const { injections, threading } = this.#context;
      const members: Member[] = [];
      for (const each of injections.get(threading.holders.class(type)) ?? [])
        if (!each.isSelf) members.push(this.#plan(type, each, members));
      return members;
    });
  }

  #plan(type: ClassLike, injection: Injection, earlier: readonly Member[]): Member {
    const { code, linker } = this.#context;
    const { wire, sites, parameter, isGetter } = injection;
    const relatives = code.hierarchy.relativesOf(type);
    const servesSubclass = sites.some(({ node }) => !isInside(node, type));
    const isKept = sites.some(({ node }) => node !== type && !runsOnConstruction(node, type));
    const inherited = code.hierarchy
      .ancestorsOf(type)
      .flatMap((each) => this.of(each))
      .find(
        ({ injection: other, field }) =>
          other.wire === wire && other.isGetter === isGetter && field?.isNew && !field.name.startsWith("#"),
      )?.field;
    const existing = servesSubclass ? undefined : this.#existingField(type, injection);
    const isNew = isKept && !existing && !inherited;
    const lost = isKept ? this.#visibility.fieldLostAt(type) : undefined;
    if (lost) throw new Obstacle("copied", lost).stopping(wire.singleton);
    const isHidden = isNew && !servesSubclass && this.#visibility.hidesFields(type);
    const taken = new Set([
      ...[type, ...relatives].flatMap((each) => code.hierarchy.memberNamesOf(each)),
      ...[earlier, ...relatives.map((each) => this.#members.get(each) ?? [])]
        .flat()
        .map(({ field }) => (field?.owner === type || !field?.name.startsWith("#") ? field?.name : undefined)),
    ]);
    const isFieldFree = (name: string): boolean => !taken.has(isHidden ? `#${name}` : name);
    const naming = chooseName(code, {
      wire,
      isGetter,
      scope: type.members
        .filter((each) => !isStatic(each) && (ts.isConstructorDeclaration(each) || ts.isPropertyDeclaration(each)))
        .filter((each) => runsOnConstruction(each, type)),
      leaving: [],
      sites,
      preferred: isGetter ? undefined : existing?.replace(/^[#_]/, ""),
      isFree: (name) => earlier.every((each) => each.name !== name) && (!isNew || isFieldFree(name)),
    });
    const name = parameter?.node.name.getText() ?? naming.name;
    if (!parameter) for (const alias of naming.aliases) linker.draftOf(type).remove(alias);
    if (isKept && !existing && inherited) inherited.isShared = true;
    const own = { name: existing ?? (isHidden ? `#${naming.name}` : naming.name), owner: type, isNew, isShared: false };
    return { injection, name, field: existing !== undefined || isNew ? own : isKept ? inherited : undefined };
  }

  /** A field that is given the instance as the object is built, before any method can run, and never anything else. */
  #existingField(type: ClassLike, { sites, parameter, isGetter, isGiven }: Injection): string | undefined {
    const initialiser = constructorOf(type);
    const isCarried = (value: ts.Node | undefined): boolean =>
      sites.some(({ kind, node }) => node === value && kind === (isGetter ? "getter" : "fetch")) ||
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
      const isProperty = step === parameter?.node && ts.isParameterPropertyDeclaration(step, step.parent);
      const field = isProperty || (ts.isPropertyDeclaration(step) && !isStatic(step)) ? step : undefined;
      const isHeld = field && (isCarried(field.initializer) || (isProperty && isGiven));
      const name = isHeld ? field.name : isCarried(assignment?.right) && target?.name;
      if (name) return this.#staysAsIs(type, name) ? name.getText() : undefined;
      if (callsOwnMethod(step, type)) return undefined;
    }
    return undefined;
  }

  #staysAsIs(type: ClassLike, name: ts.Node): boolean {
    const { references, checker } = this.#context.code;
    const declaration = references.resolve(name);
    const declared = declaration && (declaration as ts.PropertyDeclaration);
    const isOwn = declared && restrictionOf(declared) !== undefined;
    const isNarrowed = declared?.type !== undefined && checker.getTypeAtLocation(declared.type).isUnion();
    const others = references
      .spelled(name.getText())
      .filter((each) => each !== name && isAssignedTo(expressionAt(each)));
    return (
      !isNarrowed &&
      !declared?.questionToken &&
      !others.some((each) => isInside(each, type) || (!isOwn && references.resolve(each) === declaration))
    );
  }
}
