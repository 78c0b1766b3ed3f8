import { contains, descendantsOf, isCall, isVariableUse, keyName, type ClassNode, type Node } from "../analysis/ast.js";
import type { Fetch } from "../analysis/singleton-fetches.js";
import { singletonsOf } from "../analysis/singletons.js";
import type { FixContext } from "./context.js";
import { applyEdits, replace, type TextEdit } from "./edits.js";
import {
  initialisedFields,
  mayCallMethod,
  memberAt,
  refusalFor,
  type ClassFacts,
  type Field,
} from "./inject-checks.js";
import { addMembers, appendParameters, constructorsOf, headOf, prependStatements } from "./inject-constructor.js";
import { injectedName } from "./inject-names.js";
import type { FixResult } from "./result.js";

/** One singleton as a class takes it. */
interface Injection {
  fetches: readonly Fetch[];
  name: string;
  isGetter: boolean;
  /** The fetch itself, or a function that makes it. */
  fallback: string;
  type: string;
  /** Nothing if only the code that builds the object needs the instance. */
  field: string | undefined;
  /** Whether that field is one that the class has already. */
  isReused: boolean;
}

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
  const usable = groups
    .map((group) => group.filter(({ node }) => isInConstructor(node) || memberAt(type, node)))
    .filter(({ length }) => length > 0);
  if (usable.length === 0) return { reason: "no-instance", at: groups[0]?.[0]?.node };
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
  const isProperty = ({ field, name, isReused }: Injection): boolean => takesProperties && field === name && !isReused;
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

function planInjections(
  context: FixContext,
  type: ClassNode,
  groups: readonly (readonly Fetch[])[],
  facts: ClassFacts & { isEarly: (node: Node) => boolean },
): Injection[] {
  const { file } = context;
  const nodes = descendantsOf(type);
  const variables = new Set(
    nodes
      .filter(facts.isEarly)
      .filter(isVariableUse)
      .map(({ name }) => name),
  );
  const own = type.body.body.flatMap((member) => ("key" in member ? member : []));
  const accesses = nodes
    .filter((node) => node.type === "MemberExpression")
    .filter(({ object }) => object.type === "ThisExpression");
  const members = new Set([...[...own, ...accesses].map(keyName), ...(facts.takenNames ?? [])]);
  // A `#private` field cannot collide with a base class's, and stays out of JSON.
  const isHidden =
    !file.isTypeScript ||
    !!type.superClass ||
    !!facts.isSerialised ||
    /stringify\(this\b[^.]|\.\.\.this\b[^.]/.test(context.text(type)) ||
    own.some((each) => !each.static && keyName(each)?.startsWith("#"));
  const prefix = isHidden ? "#" : "";
  // The singleton's own constructor could otherwise come back to this class before either exists.
  const isSingleton = singletonsOf(file).some(
    ({ creation }) => isCall(creation) && file.functions.classOf(creation.callee) === type,
  );
  return groups.map((fetches) => {
    const [{ node, name: singleton, type: known }] = fetches as [Fetch];
    const isKept = fetches.some((each) => !facts.isEarly(each.node));
    const isGetter =
      fetches.some(({ needsGetter }) => needsGetter) || (isSingleton && isKept && facts.takenNames === undefined);
    const reused = isGetter
      ? undefined
      : initialisedFields(type).find(({ value, readonly }) => readonly && fetches.some((each) => each.node === value));
    const isNew = isKept && !reused;
    const name = injectedName(
      singleton,
      isGetter,
      (each) => !variables.has(each) && !(isNew && members.has(prefix + each)),
    );
    variables.add(name);
    const fetched =
      known ??
      (node.type === "CallExpression"
        ? `ReturnType<typeof ${context.text(node.callee)}>`
        : `typeof ${context.text(node)}`);
    const arrow = isGetter ? "() => " : "";
    const field = reused ? keyName(reused) : isNew ? prefix + name : undefined;
    return {
      fetches,
      name,
      isGetter,
      fallback: arrow + context.text(node),
      type: arrow + fetched,
      field,
      isReused: !!reused,
    };
  });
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
