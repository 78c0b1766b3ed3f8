import ts from "typescript";
import { applyEdits } from "../../../rules/fixes/text/edits.js";
import { isScopedName, rangeOf, subtreeOf } from "../program/syntax.js";
import { bindingsOf, type Import } from "./bindings.js";

/** Turns a new `import { Bus as Bus2 }` into `import { Bus }` if the import that had the name has gone. */
export function takeFreedNames(fileName: string, text: string, wanted: readonly Import[]): string {
  const numbered = wanted.filter(({ imported, local }) => imported === local.replace(/\d+$/, "") && imported !== local);
  if (numbered.length === 0) return text;
  const file = ts.createSourceFile(fileName, text, ts.ScriptTarget.Latest, true);
  const names = subtreeOf(file).filter(isScopedName);
  const taken = new Set(names.map((name) => name.text));
  const edits = bindingsOf(file).flatMap(({ node, imported, local }) => {
    if (!ts.isImportSpecifier(node) || taken.has(imported) || !numbered.some((each) => each.local === local)) return [];
    taken.add(imported);
    const uses = names.filter((name) => name.text === local && name !== node.name);
    const renames = uses.map((name) => ({ range: rangeOf(name), text: imported }));
    return [{ range: [node.propertyName?.end ?? node.end, node.end] as [number, number], text: "" }, ...renames];
  });
  return applyEdits(
    text,
    edits.sort((a, b) => a.range[0] - b.range[0]),
  );
}
