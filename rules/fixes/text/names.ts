import type { Slot } from "../../analysis/model/slots.js";
import type { Node } from "../../analysis/syntax/ast.js";
import { isVariableUse } from "../../analysis/syntax/names.js";
import { nodesMentioning } from "../../analysis/syntax/tree.js";
import type { FixContext } from "./context.js";
import { replace, type TextEdit } from "./edits.js";

const RESERVED = new Set(
  (
    "arguments await break case catch class const continue debugger default delete do else enum eval export extends " +
    "false finally for function if implements import in instanceof interface let new null package private protected " +
    "public return static super switch this throw true try typeof undefined var void while with yield"
  ).split(" "),
);

/** The word for a slot in new names: `db` for `this._db`, `client` for `clientRef.current`. */
export function wordFor(slot: Slot): string {
  const name =
    (slot.name === "current" || slot.name.startsWith("<has")) && slot.holder
      ? slot.holder.name.replace(/Ref$/, "")
      : slot.name;
  const [first = "value", ...rest] = name.split(/[^A-Za-z0-9]+/).filter((part) => part !== "");
  const plain = (part: string): string => (/^[A-Z\d]+$/.test(part) ? part.toLowerCase() : part);
  const word =
    plain(first).replace(/^./, (letter) => letter.toLowerCase()) +
    rest.map((part) => capitalised(plain(part))).join("");
  return /^\d/.test(word) ? `value${word}` : word;
}

export function capitalised(word: string): string {
  return word.replace(/^./, (letter) => letter.toUpperCase());
}

/** The first wish that no variable used in `scope` has, or a name that is new to the file. */
export function localName(context: FixContext, scope: Node, ...wishes: string[]): string {
  const isUsed = (wish: string): boolean =>
    nodesMentioning(context.file.source.text, scope, wish).some(
      (node) => (isVariableUse(node) || node.type === "JSXIdentifier") && node.name === wish,
    );
  const free = wishes.find((wish) => !RESERVED.has(wish) && !isUsed(wish));
  return free ?? context.freshName(wishes.at(-1) ?? "value", String(scope.range[0]));
}

/** Replaces a use of a slot, and keeps the key of a shorthand property. */
export function rename(context: FixContext, use: Node, name: string): TextEdit {
  const isShorthand = use.parent?.type === "Property" && use.parent.shorthand;
  return replace(use, isShorthand && name !== context.text(use) ? `${context.text(use)}: ${name}` : name);
}
