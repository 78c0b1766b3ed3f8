import { getterOf } from "../model/call-paths.js";
import { codeRunBy } from "../model/called-code.js";
import { changeOf } from "../model/changes.js";
import { returnsSlot } from "../model/purpose.js";
import { isPartOf, nodesAfter, type RunCode } from "../model/run-code.js";
import type { ModelledFile } from "../model/sites.js";
import { usesOf } from "../model/uses.js";
import { isFlag } from "../model/values.js";
import { writersOf } from "../model/writers.js";
import type { Node } from "../syntax/ast.js";
import { runsBefore } from "../syntax/order.js";
import { contains, enclosingFunction, ownNodesOf } from "../syntax/tree.js";
import { no, unknown, yes, type Fact } from "./fact.js";

/** Is the slot read after the run, in the getter or by a caller? That read relies on the run's write. */
export function isReadAfterRun(file: ModelledFile, run: RunCode): Fact {
  const { site } = run;
  const reads = usesOf(file, site.slot, file.source.ast).filter((use) => !changeOf(use) && !isPartOf(run, use));
  const readIn = (code: readonly Node[], candidates: readonly Node[]): Node | undefined => {
    if (candidates.length === 0) return undefined;
    const { nodes } = codeRunBy(file, code);
    return candidates.find((read) => nodes.has(read));
  };
  const own = readIn(
    nodesAfter(run),
    reads.filter((read) => !contains(site.guard.test, read)),
  );
  if (own) return yes(own);
  if (isFlag(site)) return no(site.guard.test);
  const resetting = new Set(writersOf(file, run).map(({ node }) => enclosingFunction(node)));
  const elsewhere = reads.filter((read) => !contains(site.fn, read) && !resetting.has(enclosingFunction(read)));
  for (const call of file.functions.callsTo(getterOf(file, site))) {
    const caller = enclosingFunction(call)?.body ?? file.source.ast;
    const read = readIn(
      ownNodesOf(caller).filter((node) => !contains(node, call) && runsBefore(call, node)),
      elsewhere,
    );
    if (read) return yes(read);
  }
  // The callers of a getter that returns nothing have to find the value somewhere.
  return returnsSlot(file, site) ? no(site.guard.test) : unknown(site.guard.read);
}
