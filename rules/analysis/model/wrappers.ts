import { isCall, type Call, type FunctionNode, type Node } from "../syntax/ast.js";
import { importOf, type Imported } from "../syntax/imports.js";
import type { Functions } from "./functions.js";
import { isTeamHelper, type ConfiguredFile } from "./settings.js";
import { hasWrappers, libraryKindOf, type WrapperKind } from "./wrapper-libraries.js";

/** A call that wraps a function so that it runs once, or once for each key. */
export interface Wrapper extends WrapperKind {
  call: Call;
  wrapped: Node;
  fn: FunctionNode | undefined;
}

const OURS: WrapperKind = { keysOn: "nothing", keepsRejection: false, isOurs: true };

export const OWN_RUNTIME = "eslint-plugin-lazy-init/runtime";

export function isRuntime(file: ConfiguredFile, { module }: Pick<Imported, "module">): boolean {
  return (
    module === OWN_RUNTIME ||
    module === file.settings.runtime ||
    (module.includes("lazy-init") && /(^|\/)lazy-init-runtime(-2)?(\.[cm]?[jt]s)?$/.test(module))
  );
}

function kindOf(file: ConfiguredFile, call: Call): WrapperKind | undefined {
  const { callee } = call;
  // Nothing is known of how a team's wrapper treats failure or keys, so nothing is held against it.
  if (isTeamHelper(file, file.settings.once, callee)) return { keysOn: "nothing", keepsRejection: false };
  if (isTeamHelper(file, file.settings.memoize, callee)) return { keysOn: "all", keepsRejection: false };
  const imported = importOf(file, callee);
  if (!imported) return undefined;
  if (isRuntime(file, imported)) return /^once(Value|Func)$/.test(imported.name) ? OURS : undefined;
  return libraryKindOf(file, imported, call);
}

function mayHaveWrappers({ settings: { once, memoize, runtime }, outline }: ConfiguredFile): boolean {
  if (once.length + memoize.length > 0) return true;
  for (const module of outline.modules)
    if (module === runtime || module.includes("lazy-init") || hasWrappers(module)) return true;
  return false;
}

/** The once and memoise wrappers of a file. */
export class Wrappers {
  /** Whether the file imports a module that has wrappers or once objects. */
  readonly mayExist: boolean;
  readonly all: Wrapper[] = [];
  readonly #byCall = new Map<Node, Wrapper>();

  constructor(file: ConfiguredFile & { functions: Functions }) {
    this.mayExist = mayHaveWrappers(file);
    if (!this.mayExist) return;
    for (const call of file.functions.allCalls) {
      const isCandidate =
        call.type === "CallExpression" && call.arguments.length > 0 && call.arguments[0]?.type !== "Literal";
      const kind = isCandidate ? kindOf(file, call) : undefined;
      const wrapped = call.arguments[kind?.wraps ?? 0];
      if (!kind || !wrapped) continue;
      const wrapper = { ...kind, call, wrapped, fn: file.functions.resolve(wrapped) };
      this.all.push(wrapper);
      this.#byCall.set(call, wrapper);
    }
  }

  /** The wrapper that this expression makes. */
  at(node: Node | undefined): Wrapper | undefined {
    return isCall(node) ? this.#byCall.get(node) : undefined;
  }
}

/** Every `new Once()`, `new OnceMap()` and `new OnceEvent()` of this package's runtime. */
export function onceObjectsOf(file: ConfiguredFile & { functions: Functions; wrappers: Wrappers }): Call[] {
  if (!file.wrappers.mayExist) return [];
  return file.functions.allCalls.filter((call) => {
    const imported = call.type === "NewExpression" ? importOf(file, call.callee) : undefined;
    return !!imported && isRuntime(file, imported) && imported.name.startsWith("Once");
  });
}
