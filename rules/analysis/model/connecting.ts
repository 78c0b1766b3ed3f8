import { isCall, type Node } from "../syntax/ast.js";
import { lastName } from "../syntax/names.js";
import type { ParsedFile } from "../syntax/parsed-file.js";
import { textOf } from "../syntax/source.js";
import { handlerAround } from "../syntax/statements.js";
import { meansCreation } from "../syntax/vocabulary.js";
import type { Guard } from "./guards.js";

const MINDS_OLD_ONE = /connecting|reconnect|\.(close|end|destroy|disconnect|quit|terminate|dispose)\(/i;

/**
 * For a guard that asks for a connected value: the call that makes a new one, which the guard will turn down until it
 * has connected. Nothing if the function asks about that state too, or closes what it replaces.
 */
export function connectingIn(file: ParsedFile, { fn }: Guard, stored: Node): Node | undefined {
  const made = file.variables.follow(stored);
  if (!isCall(made) || handlerAround(made) || MINDS_OLD_ONE.test(textOf(file.source, fn))) return undefined;
  const name = lastName(made.callee);
  return made.type === "NewExpression" || meansCreation(name) || name === "io" ? made : undefined;
}
