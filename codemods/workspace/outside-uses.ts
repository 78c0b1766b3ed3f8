import path from "node:path";
import type { FixOptions } from "../../rules/fixes/text/context.js";
import { packageRootOf, sourcesIn } from "./packages.js";

/** Looks, by text alone, for another file of the package that may reach a field of a class in `file`. */
export function outsideUsesOf(file: string): FixOptions["isReachedFromOutside"] {
  return (className, field) => {
    // A default export may be imported under any name, so an import of this file counts as naming the class.
    const mention = new RegExp(`${word(className)}|/${escaped(path.parse(file).name)}(\\.\\w+)?["']`);
    const subclass = new RegExp(`\\bextends\\s+([\\w$]+\\.)*${word(className)}`);
    const name = word(field);
    const use = new RegExp(
      [
        `(?<!\\bthis\\??|\\.\\.)\\.${name}`,
        `["'\`]${name}["'\`]`,
        `\\bassign\\([^;]{0,200}${name}`,
        `${name}[^;{}()]{0,200}\\}\\s*=\\s*[(<\\w>]*?${word(className)}`,
      ].join("|"),
    );
    for (const [other, text] of sourcesIn(packageRootOf(file))) {
      if (other === file || !text.includes(field) || !mention.test(text)) continue;
      if (use.test(withoutOwnStatics(text)) || (subclass.test(text) && new RegExp(name).test(text))) return true;
    }
    return false;
  };
}

/** `Db.instance` in the file that declares `class Db {` is that class's own field. */
function withoutOwnStatics(text: string): string {
  const classes = Array.from(text.matchAll(/\bclass ([\w$]+) \{/g), ([, name = ""]) => word(name));
  return classes.length === 0 ? text : text.replace(new RegExp(`(${classes.join("|")})\\.`, "g"), "");
}

function escaped(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
}

function word(name: string): string {
  return `(?<![\\w$])${escaped(name)}(?![\\w$])`;
}
