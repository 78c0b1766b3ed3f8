import type { Fetch } from "../../analysis/singletons/fetches.js";
import { isCall, type ClassNode, type Node } from "../../analysis/syntax/ast.js";
import { isVariableUse, keyName } from "../../analysis/syntax/names.js";
import { contains, descendantsOf } from "../../analysis/syntax/tree.js";
import type { FixContext } from "../text/context.js";
import { applyEdits, replace, type TextEdit } from "../text/edits.js";
import type { FixResult } from "../text/result.js";
import { planInjections } from "./choose-fields.js";
import { constructorsOf, shapeOfClass } from "./class-shape.js";
import { extendClass, fieldsToMove, keepInFields, moveInitialiser, type KeptParameter } from "./constructor.js";
import { editParameters } from "./lists.js";
import {
  initialisedFields,
  isVisibleInConstructor,
  mayCallMethod,
  memberAt,
  refusalFor,
  type ClassFacts,
  type Field,
} from "./refusals.js";

/** Parameters with defaults are hard to read on a long line, whatever the file's width. */
const ROOM = 71;

/**
 * Gives a class one constructor parameter for each group of fetches, with the singleton as its default, and makes the
 * class use it. Fetches in static members and in nested functions with a `this` of their own stay as they are.
 */
export function injectIntoClass(
  context: FixContext,
  type: ClassNode,
  groups: readonly (readonly Fetch[])[],
  facts: ClassFacts = {},
): FixResult {
  const { file, layout } = context;
  const [initialiser] = constructorsOf(type);
  const isInConstructor = (node: Node): boolean => !!initialiser && contains(initialiser, node);
  const usable = injectableAmong(context, type, groups);
  const reason = groups.flat().some(({ node }) => hasInstanceAt(type, node)) ? "local-accessor" : "no-instance";
  if (usable.length === 0) return { reason, at: groups[0]?.[0]?.node };
  const uses = usable.flat().map(({ node }) => node);
  const refusal = refusalFor(file, type, uses, facts);
  if (refusal) return refusal;

  const fields = initialisedFields(type);
  const isEarly = (node: Node): boolean => isInConstructor(node) || fields.some((field) => contains(field, node));
  const injections = planInjections(context, type, usable, { ...facts, isEarly });
  const edits = injections.flatMap(({ fetches, name, field, isGetter }) =>
    fetches.map(({ node }) => replace(node, (isEarly(node) ? name : `this.${field ?? name}`) + (isGetter ? "()" : ""))),
  );
  const keepsAny = injections.some(({ field }) => field !== undefined);
  const isNeedy = (field: Field): boolean =>
    uses.some((use) => contains(field, use)) || (keepsAny && mayCallMethod(field));
  const mayNoticeOrder = ({ value }: Field): boolean =>
    descendantsOf(value).some(
      (node) => node.type === "ThisExpression" || (isCall(node) && !/^new (Weak)?(Map|Set)\b/.test(context.text(node))),
    );
  const moved = fieldsToMove(fields, isNeedy, mayNoticeOrder);
  const stuck = moved.find((field) => !canMove(context, field, initialiser));
  if (stuck) return { reason: "fixed-initialiser", at: stuck };

  const shape = shapeOfClass(context, type);
  const kept = injections.flatMap(({ name, field, isReused, type: written }): KeptParameter[] =>
    field === undefined || isReused
      ? []
      : [{ name, field, access: "private", mayBeProperty: !facts.isErasable, type: () => written }],
  );
  const { modifiers, declarations, assignments } = keepInFields(layout, shape, kept);
  const typeOf = (field: Field): string | undefined =>
    injections.find(({ fetches }) => fetches.some(({ node }) => node === field.value))?.type.replace(/^\(\) => /, "") ??
    facts.typeOfField?.(context.text(field.key));
  const moves = moved.map((field) => moveField(context, field, edits, typeOf(field)));
  const statements = [...assignments, ...moves.flatMap(({ statement }) => statement)];
  const parameters = injections.map(({ name, fallback }) => `${modifiers.get(name) ?? ""}${name} = ${fallback}`);
  const list = shape.initialiser?.parameters;
  const names = injections.map(({ name }) => `\`${name}\``).join(", ");
  return {
    grade: "unsafe",
    title: `Take ${names} as a constructor parameter that defaults to the singleton.`,
    caveat: injections.every(({ isGetter }) => isGetter) ? undefined : "It is then fetched when the object is built.",
    edits: [
      ...edits.filter((edit) => !moved.some((field) => contains(field, edit))),
      ...moves.map(({ edit }) => edit),
      ...extendClass(layout, shape, {
        declarations,
        statements,
        created: list ? undefined : { parameters, room: ROOM },
      }),
      ...(list
        ? editParameters(layout, list, { last: parameters, room: ROOM }, ({ range }) => layout.text.slice(...range))
        : []),
    ],
    imports: [],
  };
}

/** The fetches that a constructor parameter can stand in for, in their groups. */
export function injectableAmong(
  { file }: FixContext,
  type: ClassNode,
  groups: readonly (readonly Fetch[])[],
): Fetch[][] {
  const isReachable = ({ node }: Fetch): boolean =>
    hasInstanceAt(type, node) && isVisibleInConstructor(file, type, node);
  // A fetch whose result is dropped is there to create the instance, and `db;` would not say that.
  const isRead = ({ node }: Fetch): boolean => node.parent?.type !== "ExpressionStatement";
  const readsAny = groups.flat().filter(isReachable).some(isRead);
  return groups
    .map((group) => group.filter((fetch) => isReachable(fetch) && (isRead(fetch) || !readsAny)))
    .filter(({ length }) => length > 0);
}

function hasInstanceAt(type: ClassNode, node: Node): boolean {
  const [initialiser] = constructorsOf(type);
  return (!!initialiser && contains(initialiser, node)) || !!memberAt(type, node);
}

/** Not if a name in it would mean a parameter or variable of the constructor there. */
function canMove({ file, layout }: FixContext, field: Field, initialiser: { value: Node } | undefined): boolean {
  const local = initialiser && file.source.scopes.acquire(initialiser.value, true)?.set;
  const isStuck = (node: Node): boolean =>
    isVariableUse(node)
      ? !!local?.has(node.name)
      : node.type === "TemplateLiteral" && layout.lineBreaksIn(...node.range) > 0;
  const hasPlainKey = !field.computed && field.key.type !== "Literal";
  return (
    hasPlainKey &&
    !descendantsOf(field.value).some(isStuck) &&
    layout.comments.before(field.value.range[0]).length === 0
  );
}

function moveField(
  { layout, file }: FixContext,
  field: Field,
  edits: readonly TextEdit[],
  inferred: string | undefined,
): ReturnType<typeof moveInitialiser> {
  const { range, key, typeAnnotation } = field;
  const type = file.isTypeScript && !typeAnnotation ? inferred : undefined;
  const indent = layout.indentOf(field);
  const inner = edits.filter((edit) => contains(field, edit));
  return moveInitialiser(
    layout,
    { range, type, headEnd: (typeAnnotation ?? key).range[1], key: `.${keyName(field) ?? ""}` },
    (value) =>
      applyEdits(layout.text.slice(...value), inner, value[0])
        .trim()
        .split(/\r?\n/)
        .map((line) => (line.startsWith(indent) ? line.slice(indent.length) : line)),
  );
}
