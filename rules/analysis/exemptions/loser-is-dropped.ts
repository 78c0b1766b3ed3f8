import type { TSESTree } from "@typescript-eslint/utils";
import type { Write } from "../model/direct-writes.js";
import { isPause } from "../model/promises.js";
import { isCall } from "../syntax/ast.js";
import { unwrap } from "../syntax/casts.js";
import { lastName, methodCall } from "../syntax/names.js";
import type { ParsedFile } from "../syntax/parsed-file.js";
import { ancestorsOf } from "../syntax/tree.js";
import { readsOf } from "../syntax/variables.js";
import { meansResource } from "../syntax/verbs.js";
import { meansCreation, meansLookUp, meansTeardown } from "../syntax/vocabulary.js";
import { exemption } from "./exemption.js";

/** After a second test, the value that is not stored does no harm if it was only looked up, or if the code closes it. */
export const loserIsDropped = exemption("loser-is-dropped", (file, made: TSESTree.AwaitExpression, write: Write) => {
  const call = unwrap(made.argument);
  const name = isCall(call) ? lastName(call.callee) : undefined;
  return (
    name === undefined ||
    isPause(file, call) ||
    (meansLookUp(name) && !meansCreation(name) && !meansResource(name)) ||
    isDisposedOf(file, write)
  );
});

function isDisposedOf(file: ParsedFile, { value }: Write): boolean {
  const local = value && file.variables.of(unwrap(value));
  return (local ? readsOf(local) : []).some((read) =>
    ancestorsOf(read)
      .slice(0, 3)
      .some((node) => isCall(node) && meansTeardown(methodCall(node)?.method ?? lastName(node.callee))),
  );
}
