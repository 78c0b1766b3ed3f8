import { isCall, type Node } from "../syntax/ast.js";
import { unwrap } from "../syntax/casts.js";
import { lastName } from "../syntax/names.js";
import type { ParsedFile } from "../syntax/parsed-file.js";
import { textOf } from "../syntax/source.js";
import type { Write } from "./direct-writes.js";
import type { Slot } from "./slots.js";

/** Keys that come from different functions, such as `userKey(id)` and `teamKey(id)`, name different entries. */
export function areMadeDifferently(file: ParsedFile, ...keys: (Node | undefined)[]): boolean {
  const [first, second] = keys.map((key) => {
    const origin = key && file.variables.follow(key);
    return isCall(origin) ? lastName(origin.callee) : undefined;
  });
  return first !== undefined && second !== undefined && first !== second;
}

/** Whether a write spells a slot's key in another way: through a constant, or as the new value's own `id`. */
export function isSameEntry(file: ParsedFile, slot: Slot, { slot: written, value }: Write): boolean {
  if (!slot.key || !written.key || slot.holder?.id !== written.holder?.id) return false;
  const [asked, used] = [file.variables.follow(slot.key), file.variables.follow(written.key)];
  if (textOf(file.source, asked) === textOf(file.source, used)) return true;
  const stored = value && file.variables.of(unwrap(value));
  const isOwnKey = !!stored && used.type === "MemberExpression" && file.variables.of(used.object) === stored;
  return isOwnKey && (lastName(asked) ?? "").toLowerCase().endsWith((lastName(used) ?? "?").toLowerCase());
}
