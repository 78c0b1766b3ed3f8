import type { TSESTree } from "@typescript-eslint/utils";
import type { Node, Range } from "../../analysis/syntax/ast.js";
import type { Stretch } from "./comments.js";
import type { FixContext } from "./context.js";
import { insertAt, replace, type TextEdit } from "./edits.js";
import { excerpt, indented, replaceWithLines, strayComments } from "./excerpt.js";

/** Replaces a statement, or the expression body of an arrow function, with any number of statements. */
export function replaceStatement(
  context: FixContext,
  statement: { parent?: Node | undefined; range: Range },
  lines: readonly string[],
): TextEdit {
  const { parent } = statement;
  if (parent?.type === "BlockStatement" || parent?.type === "SwitchCase")
    return replaceWithLines(context, statement, lines);
  const arrow = parent?.type === "ArrowFunctionExpression" ? arrowOf(context, parent) : undefined;
  const { layout } = context;
  if (!arrow || !parent)
    return replace(statement, layout.lines(layout.indentOf(statement), ["{", ...indented(lines), "}"]));
  const comments = strayComments(context, [arrow.range[1], parent.range[1]], [statement.range]);
  const block = layout.lines(layout.indentOf(arrow), ["{", ...indented([...comments, ...lines]), "}"]);
  return replace({ range: [arrow.range[1], parent.range[1]] }, ` ${block}`);
}

/** Adds a statement after another, with braces if that one stood alone in a branch. */
export function addAfter(context: FixContext, statement: Node, ...lines: string[]): TextEdit {
  const isListed = statement.parent?.type === "BlockStatement" || statement.parent?.type === "SwitchCase";
  const { parent } = statement;
  const isOneLine = isListed && lines.length === 1 && context.layout.lineBreaksIn(...(parent ?? statement).range) === 0;
  if (isOneLine)
    return insertAt(statement.range[1], `${context.text(statement).endsWith(";") ? "" : ";"} ${lines.join("")}`);
  return isListed
    ? context.layout.insertAfter(statement, lines)
    : replaceStatement(context, statement, [...excerpt(context, statement.range), ...lines]);
}

/** Turns the statement `slot = value;` into `const name = value; slot = name;`, so that a run can name its promise. */
export function storeThroughLocal(
  context: FixContext,
  { left, parent }: TSESTree.AssignmentExpression,
  name: string,
  type?: string,
): TextEdit[] {
  return [
    replace(left, `const ${name}${type ? `: ${type}` : ""}`),
    addAfter(context, parent, `${context.text(left)} = ${name}${context.layout.semicolon}`),
  ];
}

/** An expression with the parentheses that only it needed. It must not be a call's argument. */
export function withParentheses({ layout: { text } }: FixContext, node: Node): Stretch {
  const before = text.slice(0, node.range[0]).trimEnd().length - 1;
  const after = text.length - text.slice(node.range[1]).trimStart().length;
  return text[before] === "(" && text[after] === ")" ? { range: [before, after + 1] } : node;
}

function arrowOf({ layout }: FixContext, fn: TSESTree.ArrowFunctionExpression): Stretch {
  const head = fn.returnType ?? fn.params.at(-1) ?? fn.typeParameters;
  return layout.comments.find("=>", head?.range[1] ?? fn.range[0]);
}

/** Removes a statement, with its line if nothing else is on it. */
export function removeStatement(context: FixContext, { range }: Node): TextEdit {
  const { layout, file } = context;
  const rest = /^[ \t]*(\r?\n)?/.exec(file.source.text.slice(range[1])) ?? [""];
  const end = range[1] + rest[0].length;
  if (!rest[1]) return replace({ range: [range[0], end] }, "");
  const indent = layout.startsLine({ range }) ? (/^[ \t]*/.exec(file.source.text.slice(end))?.[0] ?? "") : undefined;
  // The next line moves up into the indentation of this one.
  if (indent === layout.indentOf({ range })) return replace({ range: [range[0], end + indent.length] }, "");
  return replace({ range: indent === undefined ? range : [layout.lineStart(range[0]), end] }, "");
}

/** Adds a statement before another of a list, on the same line if that one shares its line. */
export function addBefore({ layout }: FixContext, statement: Node, line: string): TextEdit {
  if (layout.startsLine(statement)) return layout.insertBefore(statement, [line]);
  return insertAt(statement.range[0], `${line}${layout.semicolon ? "" : ";"} `);
}
