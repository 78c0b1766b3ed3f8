import { authorsOf } from "../model/authors.js";
import { getterOf, mayReach } from "../model/call-paths.js";
import { codeOfRun, runsFunction } from "../model/called-code.js";
import { mentionsOfFunction } from "../model/namesakes.js";
import type { ResolvedFile } from "../model/resolved-file.js";
import type { RunCode } from "../model/run-code.js";
import { isCall, type FunctionNode } from "../syntax/ast.js";
import { callOn, nameOf } from "../syntax/functions.js";
import { lastName } from "../syntax/names.js";
import { ancestorsOf, enclosingFunction } from "../syntax/tree.js";
import { no, question, unknown, yes } from "./fact.js";

/**
 * Can anything that the run calls lead back to its getter? A shared run would then wait for itself. A package or a
 * built-in is taken not to, unless this file hands it a function that does.
 */
export const leadsBackToGetter = question((file, run: RunCode) => {
  const getter = getterOf(file, run.site);
  const back = mayReach(file, run.nodes, run.site)?.at(-1);
  if (back) return yes(back);
  const called = codeOfRun(file, run);
  const unseen = called.exits.find(({ module }) => module === undefined);
  if (unseen) return unknown(unseen.call);
  if (runsFunction(called, getter))
    return unknown([...called.nodes].find((node) => lastName(node) === nameOf(getter)) ?? getter);
  const armed = called.exits.length > 0 ? packagesGiven(file, getter) : undefined;
  const exit = called.exits.find(({ module }) => armed?.has(module));
  return exit ? unknown(exit.call) : no(run.site.guard.test);
});

/** The packages that are handed the getter or one of its callers, as by `http.interceptors.use(() => getToken())`. */
function packagesGiven(file: ResolvedFile, getter: FunctionNode): Set<string | undefined> {
  const modules = new Set<string | undefined>();
  const callers = new Set([getter]);
  for (const fn of callers) {
    const mentions = mentionsOfFunction(file, fn);
    for (const outer of mentions.map(enclosingFunction)) if (outer) callers.add(outer);
    for (const value of [fn, ...mentions.filter((each) => !callOn(each))]) {
      const takers = ancestorsOf(value, enclosingFunction(value)).flatMap((outer) => {
        if (isCall(outer)) return outer.callee;
        return outer.type === "AssignmentExpression" && outer.left.type === "MemberExpression" ? outer.left.object : [];
      });
      for (const origin of takers.flatMap((taker) => authorsOf(file, taker)))
        if (origin.kind === "package") modules.add(origin.module);
    }
  }
  return modules;
}
