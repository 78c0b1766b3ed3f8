import { authorsOf } from "../model/authors.js";
import { getterOf, mayReach } from "../model/call-paths.js";
import { codeOfRun, codeRunBy, runsFunction, type CalledCode } from "../model/called-code.js";
import { mentionsOfFunction } from "../model/namesakes.js";
import { definitionElsewhere, type Located } from "../model/other-files.js";
import { namesakesElsewhere } from "../model/outside-uses.js";
import type { ResolvedFile } from "../model/resolved-file.js";
import type { RunCode } from "../model/run-code.js";
import type { ModelledFile } from "../model/sites.js";
import { startOfPath } from "../scan/write-names.js";
import { isCall, isClass, isFunction, type FunctionNode, type Node } from "../syntax/ast.js";
import { consumerOf } from "../syntax/casts.js";
import { calleeOf, callOn, nameOf } from "../syntax/functions.js";
import { MAX_REENTRY_FUNCTIONS } from "../syntax/limits.js";
import { lastName } from "../syntax/names.js";
import { isReturned } from "../syntax/statements.js";
import { ancestorsOf, enclosingFunction } from "../syntax/tree.js";
import { no, unknown, yes, type Fact } from "./fact.js";

/**
 * Can anything that the run calls lead back to its getter? A shared run would then wait for itself. A package or a
 * built-in is taken not to, unless code in sight hands it a function that does. With a `target`, it asks about that
 * function instead, such as a reset.
 */
export function leadsBackToGetter(file: ModelledFile, run: RunCode & { target?: FunctionNode | undefined }): Fact {
  const getter = run.target ?? getterOf(file, run.site);
  const back = mayReach(file, run.nodes, run.site, getter)?.at(-1);
  if (back) return yes(back);
  const called = codeOfRun(file, run);
  const isSeen = (call: Node): boolean => !!packagesBehind(file, called, call, getter, new Set());
  const unseen = called.exits.find(({ module, call }) => module === undefined && !isSeen(call));
  if (unseen) return unknown(unseen.call);
  if (runsFunction(called, getter))
    return unknown([...called.nodes].find((node) => lastName(node) === nameOf(getter)) ?? getter);
  const armed = called.exits.length > 0 ? packagesGiven(file, getter) : new Set<string>();
  const exit = called.exits.find(({ module, call }) => {
    const modules = module === undefined ? packagesBehind(file, called, call, getter, new Set()) : [module];
    return modules?.some((each) => armed.has(each) || (module === undefined && armed.has(ANY_PACKAGE)));
  });
  return exit ? unknown(exit.call) : no(run.site.guard.test);
}

/** Stands for the packages that callers out of sight may have handed the getter to. */
const ANY_PACKAGE = "*";

/** The packages that a call into another file of the project ends in; nothing if it may run the getter, or unseen code. */
function packagesBehind(
  file: ResolvedFile,
  { exits }: CalledCode,
  call: Node,
  getter: FunctionNode,
  visited: Set<Node>,
): string[] | undefined {
  // A second way out at one call is an argument that the callee may run.
  const isSole = exits.filter((exit) => exit.call === call && exit.module === undefined).length === 1;
  const callee = isSole && isCall(call) ? definitionElsewhere(file, calleeOf(call)) : undefined;
  if (callee?.imported) return [callee.imported.module];
  const isPlain = isFunction(callee?.node) || (isClass(callee?.node) && !callee.node.superClass);
  if (!callee || !isPlain || visited.size > MAX_REENTRY_FUNCTIONS) return undefined;
  if (visited.has(callee.node)) return [];
  visited.add(callee.node);
  const called = codeRunBy(callee.file, [callee.node]);
  if (runsFunction(called, getter)) return undefined;
  const modules: string[] = [];
  for (const exit of called.exits) {
    const behind =
      exit.module === undefined ? packagesBehind(callee.file, called, exit.call, getter, visited) : [exit.module];
    if (!behind) return undefined;
    modules.push(...behind);
  }
  return modules;
}

/** The packages that are handed the getter or one of its callers, as by `http.interceptors.use(() => getToken())`. */
function packagesGiven(origin: ResolvedFile, getter: FunctionNode): Set<string> {
  const modules = new Set<string>();
  const callers = new Map([[getter, origin]]);
  let hasAlias = false;
  for (const [fn, file] of callers) {
    const outside = callers.size > MAX_REENTRY_FUNCTIONS ? undefined : namesakesElsewhere(file, fn);
    if (!outside) modules.add(ANY_PACKAGE);
    const mentions = [...mentionsOfFunction(file, fn).map((node) => ({ file, node })), ...(outside ?? [])];
    for (const mention of mentions) {
      const outer = enclosingFunction(mention.node);
      if (outer) callers.set(outer, mention.file);
    }
    const values = [{ file, node: fn }, ...mentions.filter(({ node }) => !callOn(node))];
    for (const module of values.flatMap(packagesTaking)) modules.add(module);
    hasAlias ||= values.some(
      ({ node }) =>
        isReturned(node) ||
        (node !== fn &&
          /^(VariableDeclarator|AssignmentExpression|ArrayExpression|Property)$/.test(consumerOf(node).type)),
    );
  }
  return hasAlias ? new Set([...modules, ...packagesGivenAlias(origin, getter)]) : modules;
}

function packagesTaking({ file, node }: Located<ResolvedFile>): string[] {
  const takers = ancestorsOf(node, enclosingFunction(node)).flatMap((outer) => {
    if (isCall(outer)) return outer.callee;
    return outer.type === "AssignmentExpression" && outer.left.type === "MemberExpression" ? outer.left.object : [];
  });
  const authors = takers.flatMap((taker) => {
    const other = definitionElsewhere(file, startOfPath(taker));
    return other ? authorsOf(other.file, other.node) : authorsOf(file, taker);
  });
  return authors.flatMap((author) => (author.kind === "package" ? author.module : []));
}

/** Likewise under another name, as after `const fetchToken = makeGetter()`. This follows what each call is given. */
function packagesGivenAlias(file: ResolvedFile, getter: FunctionNode): string[] {
  return file.functions.allCalls.flatMap((call) => {
    const code = call.arguments
      .flatMap((value) => authorsOf(file, value))
      .flatMap((author) => ("node" in author ? author.node : []));
    const takers =
      code.length > 0
        ? authorsOf(file, call.callee).flatMap((author) => (author.kind === "package" ? author.module : []))
        : [];
    return takers.length > 0 && runsFunction(codeRunBy(file, code), getter) ? takers : [];
  });
}
