import { isCall, isClass, isFunction, type FunctionNode, type Node } from "../syntax/ast.js";
import { unwrap } from "../syntax/casts.js";
import { MAX_HOPS, MAX_REENTRY_FUNCTIONS } from "../syntax/limits.js";
import { dottedCallee, keyName, lastName, methodCall } from "../syntax/names.js";
import { descendantsOf } from "../syntax/tree.js";
import { isImport } from "../syntax/variables.js";
import { meansCallback, meansHook, meansSettings } from "../syntax/vocabulary.js";
import type { Author } from "./author-search.js";
import { authorsOf } from "./authors.js";
import { isContainer } from "./changes.js";
import { declarationOf } from "./declarations.js";
import { enteredImplicitly } from "./implicit-calls.js";
import { membersNamed } from "./namesakes.js";
import type { ResolvedFile } from "./resolved-file.js";
import { perRun, type RunCache, type RunCode } from "./run-code.js";

/** All that may run because some code does. It errs on the side of too much. */
export interface CalledCode {
  /** The nodes of that code, and of the functions of this file that it calls or hands over. */
  nodes: Set<Node>;
  /** The calls that leave the file: for a package, or for code out of sight. */
  exits: { call: Node; module?: string }[];
}

/** Methods that only strings, lists and promises have. */
const DATA_METHOD =
  /^(trim\w*|to(Lower|Upper)Case|toString|toFixed|split|slice|substring|replace(All)?|(starts|ends)With|pad(Start|End)|join|includes|indexOf|concat|push|map|flatMap|filter|forEach|some|every|reduce|then|catch|finally)$/;
/** Methods that run listeners, which any file may have added. */
const ANNOUNCES = /^(emit\w*|dispatch\w*|publish|trigger|fire|next|callHook|notify)$/;

export function codeRunBy(file: ResolvedFile, start: readonly Node[]): CalledCode {
  const called: CalledCode = { nodes: new Set(), exits: [] };
  const roots = new Set(start);
  for (const root of roots) {
    if (roots.size > start.length + MAX_REENTRY_FUNCTIONS) {
      called.exits.push({ call: root });
      break;
    }
    for (const node of descendantsOf(root, (each) => !called.nodes.has(each))) {
      if (called.nodes.has(node)) continue;
      called.nodes.add(node);
      for (const origin of [...enteredBy(file, node), ...enteredImplicitly(file, node)]) {
        if ("node" in origin) roots.add(origin.node);
        else called.exits.push({ call: node, ...(origin.kind === "package" && { module: origin.module }) });
      }
    }
  }
  return called;
}

function enteredBy(file: ResolvedFile, node: Node): Author[] {
  if (node.type === "ImportExpression") return authorsOf(file, node);
  if (node.type === "TaggedTemplateExpression") return authorsOf(file, node.tag);
  if (node.type === "MemberExpression" || (node.type === "Property" && node.parent.type === "ObjectPattern"))
    return accessorsNamed(file, keyName(node));
  if (!isCall(node) || dottedCallee(node) === "require") return [];
  const method = methodCall(node);
  if (ANNOUNCES.test(method?.method ?? "")) return [{ kind: "unseen" }];
  const isOnData =
    !!method &&
    (isBuiltInContainer(file, method.receiver) ||
      (DATA_METHOD.test(method.method) && membersNamed(file, method.method).length === 0));
  const callees = isOnData ? [] : authorsOf(file, node.callee).flatMap((each) => startOf(file, each));
  const isPackage = callees.some(({ kind }) => kind === "package");
  // Whoever is given a function may call it. A package may also call the methods of an object.
  const handed = node.arguments.flatMap((argument) =>
    authorsOf(file, argument).filter(({ kind }) => {
      if (kind === "unseen") return looksCallable(file, argument);
      return kind === "function" || (isPackage && kind !== "package");
    }),
  );
  return [...callees, ...handed];
}

/** For a class, the code that `new` runs. */
function startOf(file: ResolvedFile, callee: Author, depth = 0): Author[] {
  if (callee.kind !== "class" || !isClass(callee.node)) return [callee];
  const { body, superClass } = callee.node;
  const parts = body.body.flatMap((member): Node[] => {
    if (member.type === "MethodDefinition") return member.kind === "constructor" ? [member.value] : [];
    return member.type === "PropertyDefinition" && !member.static && member.value && !isFunction(member.value)
      ? [member.value]
      : [];
  });
  const bases = superClass && depth < MAX_HOPS ? authorsOf(file, superClass) : [];
  return [
    ...parts.map((node): Author => ({ kind: "function", node })),
    ...bases.flatMap((base) => startOf(file, base, depth + 1)),
  ];
}

function accessorsNamed(file: ResolvedFile, name: string | undefined): Author[] {
  const members = name === undefined ? [] : membersNamed(file, name);
  return members.flatMap((member) =>
    "kind" in member && /^[gs]et$/.test(member.kind) ? { kind: "function" as const, node: member } : [],
  );
}

function isBuiltInContainer(file: ResolvedFile, receiver: Node): boolean {
  const slot = file.slots.of(receiver);
  const initial = slot && declarationOf(file, slot).initial;
  return !!initial && isContainer(initial) && unwrap(initial).type !== "ObjectExpression";
}

/** Most values from elsewhere that a run passes on are data. A type or a name can show that one is a function. */
function looksCallable(file: ResolvedFile, argument: Node): boolean {
  const slot = file.slots.of(argument);
  const name = lastName(argument);
  const isTyped = !!slot && declarationOf(file, slot).type?.type === "TSFunctionType";
  const isImported =
    isImport(file.variables.of(argument)) && /^[a-z]+[A-Z]|^(connect|load|open|init)$/.test(name ?? "");
  return (
    isTyped ||
    meansHook(name) ||
    meansCallback(name) ||
    (isImported && !meansSettings(name)) ||
    /^(fn|func|task|loader|factory)$/i.test(name ?? "")
  );
}

/** Whether `fn` is among the code. */
export function runsFunction({ nodes }: CalledCode, fn: FunctionNode): boolean {
  return nodes.has(fn);
}

function calledByRun(): RunCache<CalledCode> {
  return new Map();
}

/** `codeRunBy` for a run, which several facts ask for. */
export function codeOfRun(file: ResolvedFile, run: RunCode): CalledCode {
  return perRun(file.memo(calledByRun), run, () => codeRunBy(file, run.nodes));
}
