import type { FixContext } from "../text/context.js";
import { enclosed, indented } from "../text/excerpt.js";

/** The body of an arrow function, as lines. */
export type ArrowBody = { expression: string[] } | { statements: string[] };

interface ArrowCall {
  indent: string;
  /** The statement up to the call's `(`. */
  callee: string;
  /** The arguments before the function. */
  before?: string[];
  /** The function up to its `=>`. */
  arrow: string;
  body: ArrowBody;
}

/** A statement that ends in a call whose last argument is an arrow function, broken where a formatter would break it. */
export function callWithArrow(
  { layout }: FixContext,
  { indent, callee, before = [], arrow, body }: ArrowCall,
): string[] {
  const end = layout.semicolon;
  const head = `${callee}(${[...before, arrow].join(", ")}`;
  const fits = (line = ""): boolean => !layout.isWrapped || layout.fits(indent + line);
  if ("expression" in body) {
    const isObject = body.expression[0]?.startsWith("{");
    const lines = enclosed(`${head} ${isObject ? "(" : ""}`, body.expression, `${isObject ? ")" : ""})${end}`);
    if (fits(lines[0]) && (lines.length === 1 || isObject)) return lines;
  }
  // Unlike a long expression, a block has one layout whatever it holds.
  const statements = indented("expression" in body ? enclosed("return ", body.expression, end) : body.statements);
  if (fits(`${head} {`)) return [`${head} {`, ...statements, `})${end}`];
  return enclosed(
    "",
    layout.brokenCall(callee, [...before.map((each) => [each]), [`${arrow} {`, ...statements, "}"]]),
    end,
  );
}
