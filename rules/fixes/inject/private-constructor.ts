import type { ClassNode } from "../../analysis/syntax/ast.js";
import type { FixContext } from "../text/context.js";
import type { TextEdit } from "../text/edits.js";
import type { FixResult } from "../text/result.js";
import { constructorsOf, shapeOfClass } from "./class-shape.js";
import { extendClass } from "./constructor.js";

export function restrictConstructor(context: FixContext, type: ClassNode, access: "private" | "protected"): FixResult {
  const written = constructorsOf(type);
  if (written.length === 0 && type.superClass) return { reason: "inherited-constructor", at: type.superClass };
  const edits = written.map(({ range: [start], key }): TextEdit => ({
    range: [start, key.range[0]],
    text: `${access} `,
  }));
  const created = { modifier: `${access} `, parameters: [] };
  return {
    grade: "unsafe",
    title: `Make the constructor ${access}.`,
    caveat: "Code in other files that calls it will no longer compile.",
    edits: written.length > 0 ? edits : extendClass(context.layout, shapeOfClass(context, type), { created }),
    imports: [],
  };
}
