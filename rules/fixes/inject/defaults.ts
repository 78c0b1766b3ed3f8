import type { Fetch } from "../../analysis/singletons/fetches.js";
import { isCall, type ClassNode, type Node } from "../../analysis/syntax/ast.js";
import { isVariableUse, keyName } from "../../analysis/syntax/names.js";
import { contains, descendantsOf } from "../../analysis/syntax/tree.js";
import type { FixContext } from "../text/context.js";
import { applyEdits, replace, type TextEdit } from "../text/edits.js";
import type { FixResult } from "../text/result.js";
import { planInjections, type DefaultedParameter } from "./choose-fields.js";
import { addMembers, appendParameters, constructorsOf, headOf, prependStatements } from "./constructor.js";
import {
  initialisedFields,
  isVisibleInConstructor,
  mayCallMethod,
  memberAt,
  refusalFor,
  type ClassFacts,
  type Field,
} from "./refusals.js";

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
  const moved = fields.filter(
    (field, index) => isNeedy(field) || (fields.slice(0, index).some(isNeedy) && mayNoticeOrder(field)),
  );
  const stuck = moved.find((field) => !canMove(context, field, initialiser));
  if (stuck) return { reason: "fixed-initialiser", at: stuck };

  const takesProperties =
    file.isTypeScript &&
    !facts.isErasable &&
    (!initialiser?.value.params.length || initialiser.value.params.some((each) => each.type === "TSParameterProperty"));
  const isProperty = ({ field, name, isReused }: DefaultedParameter): boolean =>
    takesProperties && field === name && !isReused;
  const declared = injections.filter((each) => each.field !== undefined && !each.isReused && !isProperty(each));
  const { semicolon } = layout;
  const declarations = declared.map(
    ({ field = "", type: written }) =>
      (file.isTypeScript ? `${field.startsWith("#") ? "" : "private "}readonly ${field}: ${written}` : field) +
      semicolon,
  );
  const typeOf = (field: Field): string | undefined =>
    injections.find(({ fetches }) => fetches.some(({ node }) => node === field.value))?.type.replace(/^\(\) => /, "") ??
    facts.typeOfField?.(context.text(field.key));
  const moves = moved.map((field) => moveInitialiser(context, field, edits, typeOf(field)));
  const statements = [
    ...declared.map(({ field = "", name }) => `this.${field} = ${name}${semicolon}`),
    ...moves.map(({ statement }) => statement),
  ];
  const parameters = injections.map(
    (each) => `${isProperty(each) ? "private readonly " : ""}${each.name} = ${each.fallback}`,
  );
  const body = [...(type.superClass ? [`super()${semicolon}`] : []), ...statements];
  const head = headOf(parameters);
  const created = [
    ...head.slice(0, -1),
    `${head.at(-1) ?? ""} {${body.length > 0 ? "" : "}"}`,
    ...(body.length > 0 ? [...body.map((line) => `\t${line}`), "}"] : []),
  ];
  const names = injections.map(({ name }) => `\`${name}\``).join(", ");
  return {
    grade: "unsafe",
    title: `Take ${names} as a constructor parameter that defaults to the singleton.`,
    caveat: injections.every(({ isGetter }) => isGetter) ? undefined : "It is then fetched when the object is built.",
    edits: [
      ...edits.filter((edit) => !moved.some((field) => contains(field, edit))),
      ...moves.map(({ edit }) => edit),
      ...addMembers(context, type, declarations, initialiser ? [] : created),
      ...(initialiser
        ? [
            ...appendParameters(context, initialiser, parameters),
            ...prependStatements(context, initialiser, statements),
          ]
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
  return groups
    .map((group) => group.filter(({ node }) => hasInstanceAt(type, node) && isVisibleInConstructor(file, type, node)))
    .filter(({ length }) => length > 0);
}

function hasInstanceAt(type: ClassNode, node: Node): boolean {
  const [initialiser] = constructorsOf(type);
  return (!!initialiser && contains(initialiser, node)) || !!memberAt(type, node);
}

/** Not if a name in it would mean a parameter or variable of the constructor there. */
function canMove({ file }: FixContext, field: Field, initialiser: { value: Node } | undefined): boolean {
  const local = initialiser && file.source.scopeManager?.acquire(initialiser.value, true)?.set;
  const isShadowed = descendantsOf(field.value).some((node) => isVariableUse(node) && local?.has(node.name));
  const hasText = descendantsOf(field.value).some(
    ({ type, loc }) => type === "TemplateLiteral" && loc.start.line !== loc.end.line,
  );
  return (
    !isShadowed &&
    !hasText &&
    !field.computed &&
    field.key.type !== "Literal" &&
    file.source.getCommentsBefore(field.value).length === 0
  );
}

function moveInitialiser(
  context: FixContext,
  field: Field,
  edits: readonly TextEdit[],
  type: string | undefined,
): { edit: TextEdit; statement: string } {
  const { layout, file } = context;
  const end = context.text(field).endsWith(";") ? field.range[1] - 1 : field.range[1];
  const equals = file.source.getTokenBefore(field.value, ({ value }) => value === "=") ?? field.value;
  const start = (file.source.getTokenBefore(equals) ?? equals).range[1];
  const value = applyEdits(
    file.source.text.slice(equals.range[1], end),
    edits.filter((edit) => contains(field, edit)),
    equals.range[1],
  );
  const annotation = type !== undefined && file.isTypeScript && !field.typeAnnotation ? `: ${type}` : "";
  const indented = value.trim().replace(/\n(?!\r?\n)/g, `\n${layout.step}`);
  return {
    edit: { range: [start, end], text: annotation },
    statement: `this.${keyName(field) ?? ""} = ${indented}${layout.semicolon}`,
  };
}
