import ts from "typescript";
import type { Block } from "../../../rules/fixes/inject/blocks.js";
import type { CommaList } from "../../../rules/fixes/inject/lists.js";
import type { Stretch } from "../../../rules/fixes/text/comments.js";
import { indented } from "../../../rules/fixes/text/excerpt.js";
import { Layout } from "../../../rules/fixes/text/layout.js";
import { rangeOf, subtreeOf } from "../program/syntax.js";

// The compiler's nodes as the ranges that the edits of `rules/fixes` take.

export function spanOf(node: ts.Node): Stretch {
  return { range: rangeOf(node) };
}

export function listOf(list: ts.NodeArray<ts.Node>, end = list.end): CommaList {
  return { range: [list.pos, end], items: list.map(spanOf) };
}

/** `items` are the statements or members of `owner`, which ends with their closing brace. */
export function bracesOf(owner: ts.Node, items: ts.NodeArray<ts.Node>): Block {
  return { range: [items.pos - 1, owner.end], owner: spanOf(owner), items: items.map(spanOf) };
}

export function layoutOf(file: ts.SourceFile): Layout {
  const { text } = file;
  const nodes = subtreeOf(file);
  const comments: Stretch[] = [];
  let from = 0;
  // Between two literals, all that looks like a comment is one.
  for (const literal of [...nodes.filter(isText), file.endOfFileToken]) {
    for (const { index, 0: found } of text.slice(from, literal.getStart()).matchAll(/\/\/.*|\/\*[^]*?\*\//g))
      comments.push({ range: [from + index, from + index + found.length] });
    from = literal.end;
  }
  const kinds = [ts.isImportDeclaration, ts.isVariableStatement, ts.isExpressionStatement, ts.isReturnStatement];
  const statements = nodes.filter((node) => kinds.some((is) => is(node))).map(spanOf);
  return new Layout({ text, comments, statements, strings: () => nodes.filter(ts.isStringLiteral).map(spanOf) });
}

function isText(node: ts.Node): boolean {
  return ts.isLiteralExpression(node) || ts.isTemplateLiteralToken(node);
}

/** Splits code at the line breaks that lie in no template literal, and takes `indent` off each line. */
export function codeLines(code: string, indent = ""): string[] {
  const parsed = code.includes("`")
    ? subtreeOf(ts.createSourceFile("piece.ts", code, ts.ScriptTarget.Latest, true))
    : [];
  const literals = parsed.filter(ts.isTemplateLiteral).map(rangeOf);
  const breaks = [...code.matchAll(/\r?\n/g)].filter(
    ({ index }) => !literals.some(([start, end]) => start <= index && index < end),
  );
  const starts = [0, ...breaks.map(({ index, 0: found }) => index + found.length)];
  return starts.map((start, index) => {
    const line = code.slice(start, breaks[index]?.index);
    if (line.trim() === "") return "";
    return index > 0 && line.startsWith(indent) ? line.slice(indent.length) : line;
  });
}

/** `export type Name = …`, with a line for each member of an object type. */
export function aliasLines({ semicolon }: Layout, name: string, type: string): string[] {
  const head = `export type ${name} = `;
  const [alias] = ts.createSourceFile("alias.ts", head + type, ts.ScriptTarget.Latest, true).statements;
  if (!alias || !ts.isTypeAliasDeclaration(alias) || !ts.isTypeLiteralNode(alias.type))
    return [head + type + semicolon];
  const members = alias.type.members.map((each) => each.getText().replace(/;$/, semicolon));
  return [`${head}{`, ...indented(members), `}${semicolon}`];
}
