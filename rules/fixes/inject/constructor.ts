import type { TSESTree } from "@typescript-eslint/utils";
import { isFunction, type ClassNode, type Node } from "../../analysis/syntax/ast.js";
import type { FixContext } from "../text/context.js";
import { insertAt, type TextEdit } from "../text/edits.js";

// Edits that add to a class's members and to its constructor. In the lines given, a leading tab is one level.

/** The constructor, after any overloads. */
export function constructorsOf(type: ClassNode): TSESTree.MethodDefinition[] {
  return type.body.body.filter((each) => each.type === "MethodDefinition").filter(({ kind }) => kind === "constructor");
}

function joined({ layout }: FixContext, indent: string, lines: readonly string[]): string {
  return layout.lines(indent, lines).replace(/^[ \t]+(?=\r?$)/gm, "");
}

function insertAfter(context: FixContext, node: Node, lines: readonly string[]): TextEdit {
  const { layout } = context;
  if (!layout.startsLine(node))
    return insertAt(
      node.range[1],
      `${context.text(node).endsWith(";") ? "" : ";"} ${lines.map((line) => line.trim().replace(/(?<![;{,(]|^)$/, ";")).join(" ")}`,
    );
  return insertAt(layout.endWithComments(node), joined(context, layout.indentOf(node), ["", ...lines]));
}

function insertFirst(
  context: FixContext,
  block: TSESTree.BlockStatement | TSESTree.ClassBody,
  owner: Node,
  lines: readonly string[],
): TextEdit[] {
  const { layout } = context;
  const [start, end] = block.range;
  const [first] = block.body;
  const outer = layout.indentOf(owner);
  const indent = first && layout.startsLine(first) ? layout.indentOf(first) : outer + layout.step;
  const inside = context.text(block).slice(1, -1);
  const opening = joined(context, indent, ["", ...lines]);
  const firstLine = /^[ \t]*(\/\/.*?)?(?=\r?\n)/.exec(inside)?.[0];
  if (firstLine !== undefined) return [insertAt(start + 1 + firstLine.length, opening)];
  if (inside.trim() === "") return [{ range: [start + 1, end - 1], text: opening + layout.newline + outer }];
  return [
    { range: [start + 1, end - 1 - inside.trimStart().length], text: opening + layout.newline + indent },
    { range: [start + 1 + inside.trimEnd().length, end - 1], text: layout.newline + outer },
  ];
}

/** Fields go after the class's leading fields, and a new constructor after those. */
export function addMembers(
  context: FixContext,
  type: ClassNode,
  fields: readonly string[],
  initialiser: readonly string[],
): TextEdit[] {
  const members = type.body.body;
  const end = members.findIndex((member) => member.type !== "PropertyDefinition" || isFunction(member.value));
  const last = end === 0 ? undefined : members.at(end < 0 ? -1 : end - 1);
  const lines = [...fields, ...(fields.length > 0 && initialiser.length > 0 ? [""] : []), ...initialiser];
  if (lines.length === 0) return [];
  if (last) return [insertAfter(context, last, fields.length > 0 ? lines : ["", ...lines])];
  return insertFirst(context, type.body, type, members.length > 0 ? [...lines, ""] : lines);
}

/** The lines of a constructor's head, up to its closing parenthesis. */
export function headOf(parameters: readonly string[], lead = "constructor"): string[] {
  const line = `${lead}(${parameters.join(", ")})`;
  const hasProperty = parameters.some((each) => /^(private|protected|public|readonly) /.test(each));
  return parameters.length === 1 || (!hasProperty && line.length < 72)
    ? [line]
    : [`${lead}(`, ...parameters.map((each) => `\t${each},`), ")"];
}

export function appendParameters(
  context: FixContext,
  method: TSESTree.MethodDefinition,
  added: readonly string[],
): TextEdit[] {
  const { layout, file } = context;
  const { params, body } = method.value;
  const [open, close] = [file.source.getTokenAfter(method.key), body && file.source.getTokenBefore(body)];
  const last = params.at(-1);
  if (!open || !close) return [];
  const range = [open.range[0], close.range[1]] as const;
  if (open.loc.start.line === close.loc.end.line && !file.source.text.slice(...range).includes("/*")) {
    const lines = headOf([...params.map((each) => context.text(each)), ...added], "");
    return [{ range, text: layout.lines(layout.indentOf(method), lines) }];
  }
  if (!last || !layout.startsLine(last))
    return [insertAt((last ?? open).range[1], (last ? ", " : "") + added.join(", "))];
  const comma = file.source.getTokenAfter(last);
  const hasComma = comma?.value === ",";
  const text = added.map((each) => layout.newline + layout.indentOf(last) + each).join(",") + (hasComma ? "," : "");
  const end = hasComma ? comma : last;
  const comment = file.source.getCommentsAfter(end).findLast(({ loc }) => loc.start.line === end.loc.end.line);
  return [...(hasComma ? [] : [insertAt(last.range[1], ",")]), insertAt((comment ?? end).range[1], text)];
}

/** Adds statements at the start of a constructor, or after its `super()`. */
export function prependStatements(
  context: FixContext,
  method: TSESTree.MethodDefinition,
  lines: readonly string[],
): TextEdit[] {
  const { body } = method.value;
  if (!body || lines.length === 0) return [];
  const call = superCallOf(method);
  return call ? [insertAfter(context, call, lines)] : insertFirst(context, body, method, lines);
}

export function superCallOf({ value }: TSESTree.MethodDefinition): Node | undefined {
  return value.body?.body.find(
    (each) =>
      each.type === "ExpressionStatement" &&
      each.expression.type === "CallExpression" &&
      each.expression.callee.type === "Super",
  );
}
