import path from "node:path";

/** What a file that cannot be rewritten imports, as far as its text shows. */
export interface Outsider {
  file: string;
  names: Set<string>;
  /** The modules that it takes whole or by their default export, without folder and extension. */
  wholes: Set<string>;
}

export function outsiderOf(file: string, text: string): Outsider {
  const lists = text.match(/\b(import|export)\b[\w\s,$]*\{[^}]*\}(?=\s*from)/g) ?? [];
  const wholes = text.matchAll(
    /(?:\bimport\s+[\w*$][^"';{]*|\bexport\s*\*[^"';]*|\b(?:require|import)\(\s*)["']([^"']+)/g,
  );
  return {
    file,
    names: new Set(lists.flatMap((list) => list.match(/[\w$]+/g) ?? [])),
    wholes: new Set(Array.from(wholes, ([, specifier = ""]) => path.parse(specifier).name)),
  };
}
