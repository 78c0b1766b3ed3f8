import { readOwnFile } from "../../../rules/package.js";

/** A function, class or type of the runtime, without `export`, as Prettier prints it by default. */
export interface RuntimeDeclaration {
  name: string;
  isType: boolean;
  /** The other declarations that it names. */
  uses: string[];
  ts: string;
  /** ES2015. Empty for a type. */
  js: string;
}

/** The build writes it. */
export const DECLARATIONS_FILE = "dist/codemods/runtime/declarations.json";

/** The declarations of some helpers and of all that they use, each after those that it uses. */
export function declarationsFor(helpers: Iterable<string>): RuntimeDeclaration[] {
  const all = JSON.parse(readOwnFile(DECLARATIONS_FILE)) as RuntimeDeclaration[];
  const withUses = (name: string): RuntimeDeclaration[] =>
    all.filter((each) => each.name === name).flatMap((each) => [...each.uses.flatMap(withUses), each]);
  return [...new Set([...helpers].sort().flatMap(withUses))];
}
