import type { Range } from "../../analysis/syntax/ast.js";
import type { Stretch } from "../text/comments.js";
import type { TextEdit } from "../text/edits.js";
import { enclosed } from "../text/excerpt.js";
import type { Layout } from "../text/layout.js";
import { blockLines, insertAfterStatement, insertFirst, type Block } from "./blocks.js";
import { signatureLines, type CommaList } from "./lists.js";

// Constructor injection as edits of text. It sees only ranges, so ESTree and the compiler's tree can both feed it.

export interface ClassShape {
  body: Block;
  /** The data fields that come before all other members. */
  leadingFields: readonly (Stretch & { static?: boolean })[];
  isTypeScript: boolean;
  isDerived: boolean;
  /** False where the constructor shows that its author assigns fields by hand. */
  takesProperties: boolean;
  initialiser: { body: Block; superCall: Stretch | undefined; parameters: CommaList } | undefined;
}

/** A constructor parameter whose value the class keeps in a new field. */
export interface KeptParameter {
  name: string;
  field: string;
  access: "private" | "protected";
  mayBeProperty: boolean;
  type: () => string;
}

export interface ClassAdditions {
  declarations?: readonly string[];
  /** The lines that open the constructor, after any `super()`. */
  statements?: readonly string[];
  /** The constructor to write, for a class that has none. */
  created?:
    { modifier?: string; parameters: readonly string[]; superArguments?: readonly string[]; room?: number } | undefined;
}

/** The items before the first that `holds` fails for. */
export function leading<Item>(items: readonly Item[], holds: (item: Item) => boolean): Item[] {
  const end = items.findIndex((item) => !holds(item));
  return items.slice(0, end < 0 ? undefined : end);
}

/** Makes each a parameter property, whose modifiers it gives by name, or else a field that is declared and assigned. */
export function keepInFields(
  { semicolon }: Layout,
  { isTypeScript, takesProperties }: ClassShape,
  kept: readonly KeptParameter[],
): { modifiers: Map<string, string>; declarations: string[]; assignments: string[] } {
  const modifiersOf = ({ field, access }: KeptParameter): string =>
    `${field.startsWith("#") ? "" : `${access} `}readonly `;
  const properties = kept.filter(
    (each) => isTypeScript && takesProperties && each.mayBeProperty && each.field === each.name,
  );
  const plain = kept.filter((each) => !properties.includes(each));
  const declarations = plain.flatMap((each) => {
    if (isTypeScript) return `${modifiersOf(each)}${each.field}: ${each.type()}${semicolon}`;
    return each.field.startsWith("#") ? each.field + semicolon : [];
  });
  return {
    modifiers: new Map(properties.map((each) => [each.name, modifiersOf(each)])),
    declarations,
    assignments: plain.map(({ field, name }) => `this.${field} = ${name}${semicolon}`),
  };
}

/** New fields go after the class's leading fields, and a new constructor after those. */
export function extendClass(layout: Layout, shape: ClassShape, additions: ClassAdditions): TextEdit[] {
  const { declarations = [], statements = [], created } = additions;
  const { body, initialiser } = shape;
  const members = [...declarations];
  if (created) {
    const used = `${layout.indentOf(body.owner)}${layout.step} {}`.length;
    const head = signatureLines(
      [`${created.modifier ?? ""}constructor`, ""],
      created.parameters,
      created.room ?? layout.width - used,
    );
    const superCall = `super(${created.superArguments?.join(", ") ?? ""})${layout.semicolon}`;
    if (members.length > 0) members.push("");
    members.push(...blockLines(head, shape.isDerived ? [superCall, ...statements] : statements));
  }
  const edits: TextEdit[] = [];
  const last = shape.leadingFields.at(-1);
  if (members.length > 0 && last && layout.startsLine(last))
    edits.push(layout.insertAfter(last, declarations.length === 0 || last.static ? ["", ...members] : members));
  else if (members.length > 0)
    edits.push(...insertFirst(layout, body, body.items.length > 0 ? [...members, ""] : members));
  if (!initialiser || statements.length === 0) return edits;
  const { superCall } = initialiser;
  if (superCall) return [...edits, insertAfterStatement(layout, superCall, statements)];
  return [...edits, ...insertFirst(layout, initialiser.body, statements)];
}

/**
 * A field initialiser runs before the constructor's parameters are at hand. So one that needs them moves into the
 * constructor, and with it each later one that could notice the change of order.
 */
export function fieldsToMove<Field>(
  fields: readonly Field[],
  needsParameter: (field: Field) => boolean,
  mayNoticeOrder: (field: Field) => boolean,
): Field[] {
  const staying = leading(fields, (field) => !needsParameter(field));
  return fields.slice(staying.length).filter((field) => needsParameter(field) || mayNoticeOrder(field));
}

/** `headEnd` ends the field's name or its type. `key` is `.name` or `[name]`, and `type` is written where the value was. */
export function moveInitialiser(
  layout: Layout,
  { range, headEnd, key, type }: Stretch & { headEnd: number; key: string; type: string | undefined },
  linesIn: (range: Range) => string[],
): { edit: TextEdit; statement: string[] } {
  const equals = layout.comments.find("=", headEnd).range;
  const end = layout.text[range[1] - 1] === ";" ? range[1] - 1 : range[1];
  return {
    edit: { range: [layout.comments.codeEndBefore(equals[0]), end], text: type === undefined ? "" : `: ${type}` },
    statement: enclosed(`this${key} = `, linesIn([equals[1], end]), layout.semicolon),
  };
}
