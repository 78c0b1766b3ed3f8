import type { TSESTree } from "@typescript-eslint/utils";
import { codeBefore, runsBeforeDeclaration } from "../../analysis/facts/early-call.js";
import { staysOpaque } from "../../analysis/facts/inspection.js";
import { codeRunBy, runsFunction } from "../../analysis/model/called-code.js";
import { isPrivateMember } from "../../analysis/model/class-members.js";
import { declarationOf } from "../../analysis/model/declarations.js";
import type { Site } from "../../analysis/model/sites.js";
import { usesOf } from "../../analysis/model/uses.js";
import { isCall, isFunction, type ClassNode, type Node } from "../../analysis/syntax/ast.js";
import { consumerOf, unwrap } from "../../analysis/syntax/casts.js";
import { callOn, isConstructor } from "../../analysis/syntax/functions.js";
import { decoratorsOf } from "../../analysis/syntax/members.js";
import { dottedCallee, keyName } from "../../analysis/syntax/names.js";
import {
  ancestorsOf,
  contains,
  descendantsOf,
  enclosingFunction,
  nodesMentioning,
} from "../../analysis/syntax/tree.js";
import { readsOf } from "../../analysis/syntax/variables.js";
import { outOfReach } from "../run/relocation.js";
import type { Run } from "../run/run.js";
import { isFinal, mayDifferBySubclass } from "../run/subclasses.js";
import type { FixContext } from "../text/context.js";
import { replaceWithLines, strayComments } from "../text/excerpt.js";
import { CAVEATS, doubtAt, unless } from "../text/grade.js";
import type { Refusal } from "../text/result.js";
import { startsEmpty, type Owned } from "./owned.js";

/** A static field, or a private one of an instance, that only its own class uses. */
export function ownedField(context: FixContext, run: Run, type: ClassNode): Owned | Refusal {
  const { file, layout } = context;
  const { site } = run;
  const { slot, fn } = site;
  const isStatic = slot.root.kind === "static";
  const { node, initial } = declarationOf(file, slot);
  const field = node?.type === "PropertyDefinition" ? node : undefined;
  const owner = isStatic ? type.id?.name : "this";
  const member = ancestorsOf(fn).find((each) => each.parent === type.body);
  if (owner === undefined || !member || !startsEmpty(site, initial) || field?.declare || decoratorsOf(field).length > 0)
    return { reason: "no-place", at: field };
  const uses = usesOf(file, slot, file.source.ast);
  const place = field ?? member;
  const obstacle =
    outsiderOf(context, site, type, field, uses) ??
    (isStatic ? staticObstacle(context, run, type, uses) : instanceObstacle(context, site, place, uses)) ??
    outOfReach(context, run, place, "");
  if (obstacle) return obstacle;
  const early = runsBeforeDeclaration(file, { site, declaration: place });
  if (isStatic && early.answer === "yes") return { reason: "used-before-declared", at: early.at };

  const isHash = slot.name.startsWith("#");
  const fieldName = (name: string): string => (isHash ? `#${name}` : name);
  const modifiers = [file.isTypeScript && !isHash && "private", isStatic && "static", file.isTypeScript && "readonly"];
  const declare: Owned["declare"] = (name, print) => {
    const lines = print(`${[...modifiers.filter(Boolean), fieldName(name)].join(" ")} = `, layout.indentOf(place));
    return [
      field
        ? replaceWithLines(context, field, [...strayComments(context, field.range, []), ...lines])
        : layout.insertBefore(member, [...lines, ""]),
    ];
  };
  const doubts = isStatic
    ? staticDoubts(context, run, type, place, uses)
    : [isHash ? undefined : unless(staysOpaque(file, type), "yes", CAVEATS.inspected)];
  return { uses, pathTo: (name) => `${owner}.${fieldName(name)}`, declare, doubts };
}

/** Code outside the class, or on an object that may be another, that reaches the field. */
function outsiderOf(
  { file, options }: FixContext,
  { slot }: Site,
  type: ClassNode,
  field: TSESTree.PropertyDefinition | undefined,
  uses: readonly Node[],
): Refusal | undefined {
  const isPrivate = isPrivateMember(field);
  const isHash = slot.name.startsWith("#");
  // TypeScript's `private` does not stop a test from writing `Class["instance"] = undefined`.
  const isReached = !isHash && (options.isReachedFromOutside?.(type.id?.name ?? "", slot.name) ?? !isPrivate);
  if (isReached || field?.accessibility === "protected" || (!isPrivate && slot.root.kind !== "static"))
    return { reason: "read-elsewhere", at: field };
  const mayBeField = (node: Node): boolean => {
    if (node.type === "Literal") return !isHash && node.value === slot.name && !uses.includes(node.parent);
    if (node.type === "Property") return !isHash && keyName(node) === slot.name && isAppliedToObject(node.parent);
    if (node.type === "BinaryExpression") return isHash && node.left.type === "PrivateIdentifier";
    if (node.type !== "MemberExpression" || keyName(node) !== slot.name || uses.includes(node)) return false;
    // `this.db` in another class is that class's own field.
    const root = file.slots.of(node)?.root;
    const isOthers = !!root && "owner" in root && (root.owner !== type || root.kind !== slot.root.kind);
    return !isOthers && (contains(type, node) || (!isHash && unwrap(node.object) !== node.object));
  };
  const stranger =
    nodesMentioning(file.source.text, file.source.ast, slot.name).find(mayBeField) ??
    uses.find((use) => !contains(type, use));
  return stranger && { reason: "read-elsewhere", at: stranger };
}

/** `const { db } = this` or `Object.assign(this, { db })`. */
function isAppliedToObject(literal: Node): boolean {
  const isDestructured = literal.type === "ObjectPattern" && !isFunction(literal.parent);
  return isDestructured || /^(Object|Reflect)\./.test(dottedCallee(consumerOf(literal)) ?? "");
}

/** The wrapper belongs to one object, and is there only once its field has been initialised. */
function instanceObstacle({ file }: FixContext, { fn }: Site, field: Node, uses: readonly Node[]): Refusal | undefined {
  const isOfOther = (use: Node): boolean =>
    use.type !== "MemberExpression" || unwrap(use.object).type !== "ThisExpression";
  const other = uses.find((use) => isOfOther(use) || isConstructor(enclosingFunction(use)));
  if (other) return { reason: "read-elsewhere", at: other };
  const members = field.parent?.type === "ClassBody" ? field.parent.body : [];
  const early = members
    .slice(
      0,
      members.findIndex((each) => each === field),
    )
    .flatMap((each) => (each.type === "PropertyDefinition" && each.value && !isFunction(each.value) ? each.value : []))
    .find((value) => runsFunction(codeRunBy(file, [value]), fn));
  return early && { reason: "used-before-declared", at: early };
}

/** Each `this` that stands for the class, and so may be a subclass. */
function staticThisIn({ file }: FixContext, nodes: readonly Node[]): Node[] {
  return nodes
    .flatMap((each) => descendantsOf(each))
    .filter((each) => each.type === "ThisExpression" && file.slots.objectOf(each)?.root.kind === "static");
}

function staticObstacle(context: FixContext, run: Run, type: ClassNode, uses: readonly Node[]): Refusal | undefined {
  const [self] = staticThisIn(context, [...uses, ...run.nodes]);
  // `this.config` in the run is the subclass's, and a wrapper on the class would read the base's.
  const readsOthers = staticThisIn(context, run.nodes).some((each) => !uses.some((use) => contains(use, each)));
  const differs = mayDifferBySubclass(context, type, run.site.fn) || (!isFinal(type) && readsOthers);
  return self && differs ? { reason: "per-subclass", at: self } : undefined;
}

function staticDoubts(
  context: FixContext,
  run: Run,
  type: ClassNode,
  place: Node,
  uses: readonly Node[],
): Owned["doubts"] {
  const { file } = context;
  const [self] = staticThisIn(context, [...uses, ...run.nodes]);
  // A decorator or an earlier static member that is handed the class can call the getter before the wrapper is there.
  const decorator = [type, ...type.body.body].flatMap(decoratorsOf)[0];
  const earlier = codeBefore(place).filter((each) => each.type !== "MethodDefinition");
  const handedOut = earlier
    .flatMap((each) => descendantsOf(each, (node) => !isFunction(node)))
    .find(
      (node) => (node.type === "ThisExpression" || file.functions.classOf(node) === type) && isCall(consumerOf(node)),
    );
  const reads = file.source.scopes.getDeclaredVariables(type).flatMap(readsOf);
  const isGiven = (read: Node): boolean => isCall(consumerOf(read)) && !callOn(read);
  const given = run.site.slot.name.startsWith("#") ? undefined : reads.find(isGiven);
  return [
    doubtAt(given && consumerOf(given), CAVEATS.slotGone),
    doubtAt(!isFinal(type) && self && consumerOf(self), CAVEATS.subclasses),
    doubtAt(decorator ?? (handedOut && consumerOf(handedOut)), CAVEATS.early),
    doubtAt(!isPrivateMember(declarationOf(file, run.site.slot).node) && run.site.guard.read, CAVEATS.slotGone),
  ];
}
