import type { FunctionNode } from "../syntax/ast.js";
import { bindingOf, nameOf } from "../syntax/functions.js";
import type { ParsedFile } from "../syntax/parsed-file.js";

// What an author has said about who may call a function, other than by syntax.

/** Whether a method is marked `@private`, or the declaration file beside its JavaScript says that it is private. */
export function isDeclaredPrivate(file: ParsedFile, fn: FunctionNode): boolean {
  const declarations = file.project?.declarations ?? "";
  const name = nameOf(fn)?.replaceAll("$", "\\$&") ?? "";
  const declared =
    declarations && /^[\w\\$]+$/.test(name)
      ? declarations.match(new RegExp(`^[ \\t]*(\\w+ )*${name}[;(<]`, "gm"))
      : null;
  return /@private\b/.test(commentOn(file, fn)) || !!declared?.every((each) => /\bprivate /.test(each));
}

/** Whether a function is marked `@internal`, and so is for its own package alone. */
export function isDeclaredInternal(file: ParsedFile, fn: FunctionNode): boolean {
  return /@internal\b/.test(commentOn(file, fn));
}

/** The block comment that stands right before a function's declaration. */
function commentOn({ source: { text } }: ParsedFile, fn: FunctionNode): string {
  const binding = fn.type === "FunctionDeclaration" ? fn : bindingOf(fn);
  const declaration = binding.type === "VariableDeclarator" ? binding.parent : binding;
  let end = (declaration.parent?.type.startsWith("Export") ? declaration.parent : declaration).range[0];
  while (end > 0 && /\s/.test(text.charAt(end - 1))) end--;
  return text.endsWith("*/", end) ? text.slice(text.lastIndexOf("/*", end - 3), end) : "";
}
