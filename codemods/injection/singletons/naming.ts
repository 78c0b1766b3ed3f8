import path from "node:path";
import type ts from "typescript";
import { singletonName } from "../../../rules/analysis/singletons/accessors.js";
import { append } from "../../../rules/analysis/syntax/collections.js";
import type { Singleton } from "./singleton.js";

/** `DbPool` for `dbPool`, `DB_POOL` and `db-pool`. */
export function pascalCase(name: string): string {
  const words = (/[a-z]/.test(name) ? name : name.toLowerCase()).match(/[\p{L}\p{N}]+/gu) ?? ["value"];
  return words
    .map((word) => word.charAt(0).toUpperCase() + word.slice(1))
    .join("")
    .replace(/^\d/, "Value$&");
}

/** A file's name without its extension or, for an index, its folder's. */
export function stemOf({ fileName }: ts.SourceFile): string {
  const { name, dir } = path.parse(fileName);
  return name === "index" ? path.basename(dir) : name;
}

/** Gives singletons that share a name a word from their accessor, file or folder: `PrimaryPool`, `EastDepot`. */
export function tellNamesakesApart(singletons: readonly Singleton[]): void {
  const byName = new Map<string, Singleton[]>();
  for (const each of singletons) append(byName, each.name, each);
  for (const [name, group] of byName) {
    const qualifiers = [
      ({ accessor }: Singleton) => singletonName(accessor.name?.getText() ?? "", name),
      ({ file }: Singleton) => stemOf(file),
      ({ file }: Singleton) => path.basename(path.dirname(file.fileName)),
    ];
    const distinct = qualifiers
      .map((qualifier) =>
        group.map((each) => pascalCase(qualifier(each))).map((word) => (word.includes(name) ? word : word + name)),
      )
      .find((names) => new Set(names).size === group.length);
    for (const [index, each] of (group.length > 1 ? group : []).entries()) {
      each.name = distinct?.[index] ?? name;
      each.names.push(each.name);
    }
  }
}
