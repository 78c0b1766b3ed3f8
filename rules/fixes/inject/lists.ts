import type { Stretch } from "../text/comments.js";
import { insertAt, type TextEdit } from "../text/edits.js";
import type { Layout } from "../text/layout.js";

/** Parameters, arguments or imported names. The range lies between the brackets. */
export interface CommaList extends Stretch {
  items: readonly Stretch[];
}

export interface ListEdit<Item = Stretch> {
  dropped?: readonly Item[];
  first?: readonly string[];
  last?: readonly string[];
  /** The columns that parameters may take on one line. By default, those that the file's width leaves. */
  room?: number;
}

/**
 * Parameters between a head and a tail. Two or more take a line each if one is a parameter property, or if they do
 * not fit into `room` columns.
 */
export function signatureLines(
  [head, tail]: readonly [string, string],
  parameters: readonly string[],
  room: number,
): string[] {
  const line = `${head}(${parameters.join(", ")})${tail}`;
  const hasProperty = parameters.some((each) => /^(@.*\) )?(private|protected|public|readonly) /.test(each));
  if (parameters.length < 2 || (line.length <= room && !hasProperty)) return [line];
  return [`${head}(`, ...parameters.map((each) => (each.startsWith("...") ? `\t${each}` : `\t${each},`)), `)${tail}`];
}

/** Lays a list that is on one line out afresh. `textOf` gives a parameter with the edits that lie in it. */
export function editParameters(
  layout: Layout,
  list: CommaList,
  edit: ListEdit,
  textOf: (item: Stretch) => string,
): TextEdit[] {
  const [start, end] = list.range;
  if (layout.lineBreaksIn(start, end) > 0 || layout.comments.inside(list).length > 0)
    return editList(layout, list, edit);
  const kept = list.items.filter((item) => !isDropped(item, edit)).map(textOf);
  const rest = /^.*?(=>|$)/m.exec(layout.text.slice(end + 1))?.[0] ?? "";
  const used = start - 1 - layout.lineStart(start) + rest.length;
  const lines = signatureLines(
    ["", ""],
    [...(edit.first ?? []), ...kept, ...(edit.last ?? [])],
    edit.room ?? layout.width - used,
  );
  return [{ range: [start - 1, end + 1], text: layout.lines(layout.indentOf(list), lines) }];
}

/** Drops items from a list and adds others at its start or end, in the list's own layout. */
export function editList(layout: Layout, { range, items }: CommaList, edit: ListEdit): TextEdit[] {
  const { first = [], last = [] } = edit;
  const [head] = items;
  const separator = head && layout.startsLine(head) ? `,${layout.newline}${layout.indentOf(head)}` : ", ";
  const tail = items.findLast((item) => !isDropped(item, edit));
  if (!head || !tail) {
    const added = [...first, ...last].join(separator);
    const end = added === "" ? range[1] : (items.at(-1)?.range[1] ?? range[0]);
    return [{ range: [head?.range[0] ?? range[0], end], text: added }];
  }
  const startOf = (item: Stretch): number =>
    layout.startsLine(item)
      ? layout.startWithComments(item)
      : (layout.comments.before(item.range[0])[0] ?? item).range[0];
  const edits = items.flatMap((item, index): TextEdit[] => {
    const next = items[index + 1];
    if (!isDropped(item, edit)) return [];
    if (next && index < items.indexOf(tail)) return [{ range: [item.range[0], startOf(next)], text: "" }];
    const start = items[index - 1]?.range[1] ?? range[0];
    const between = layout.text.slice(start, item.range[0]);
    return [{ range: [start, item.range[1]], text: /\/[/*]/.test(between) ? between.replace(",", "") : "" }];
  });
  if (first.length > 0) edits.unshift(insertAt(startOf(head), first.join(separator) + separator));
  if (last.length === 0) return edits;
  const end = tail.range[1];
  const added = separator + last.join(separator);
  if (separator === ", " || tail !== items.at(-1)) return [insertAt(end, added), ...edits];
  // A comment after the last item stays on that item's line.
  const hasComma = layout.text[end] === ",";
  const lineEnd = layout.endWithComments({ range: [end, hasComma ? end + 1 : end] });
  return [...edits, insertAt(end, hasComma ? "" : ","), insertAt(lineEnd, added.slice(1) + (hasComma ? "," : ""))];
}

function isDropped({ range }: Stretch, { dropped = [] }: ListEdit): boolean {
  return dropped.some((each) => each.range[0] === range[0]);
}
