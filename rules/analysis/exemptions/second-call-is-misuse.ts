import type { Site } from "../model/sites.js";
import type { Guarded } from "../model/suspects.js";
import { isCall, type Call, type Node } from "../syntax/ast.js";
import { constantOf } from "../syntax/constants.js";
import { lastName } from "../syntax/names.js";
import { ownNodesOf } from "../syntax/tree.js";
import { wordsOf } from "../syntax/vocabulary.js";
import { exemption } from "./exemption.js";

/** A guard that throws or rejects treats a second call as misuse. */
export const rejectsSecondCall = exemption("second-call-is-misuse", (_, { guard: { exit } }: Guarded) => {
  if (exit?.type !== "ReturnStatement") return exit?.type === "ThrowStatement";
  const isRejection = (node: Node): boolean =>
    isCall(node) && lastName(node.callee) === "reject" && node.arguments[0]?.type === "NewExpression";
  return ownNodesOf(exit).some(isRejection);
});

/** A guard that warns checks for duplicates or for misuse. Its later callers do not go on to use the value. */
export const warnsOfSecondCall = exemption(
  "second-call-is-misuse",
  (_, { guard: { skipped } }: Site) => !!skipped && ownNodesOf(skipped).some((node) => isCall(node) && isWarning(node)),
);

/** `log.warn(…)`, `process.emitWarning(…)` or `emit("warn", …)`. */
function isWarning({ callee, arguments: [event] }: Call): boolean {
  const name = lastName(callee) === "emit" && event ? constantOf(event) : lastName(callee);
  return name === "error" || wordsOf(name ?? "").some((word) => word === "warn" || word === "warning");
}
