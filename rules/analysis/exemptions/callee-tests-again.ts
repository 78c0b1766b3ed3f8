import { isInRun } from "../model/guards.js";
import type { Site } from "../model/sites.js";
import type { Fill } from "../model/trace.js";
import { originOf } from "../model/uses.js";
import { isCall } from "../syntax/ast.js";
import { exemption } from "./exemption.js";

/** The helper that writes has a guard of its own, and makes and stores the value behind it without waiting. */
export const calleeTestsAgain = exemption("callee-tests-again", (file, _: Site, { write, inHelper }: Fill) => {
  const { fn, node, slot, value } = write;
  if (!inHelper || !fn || fn.async || !value) return false;
  const made = originOf(file, value);
  return file.guards
    .in(fn)
    .some((guard) => guard.slot.family === slot.family && isInRun(guard, node) && isCall(made) && isInRun(guard, made));
});
