import { isCall, type Call, type FunctionNode, type Node } from "../syntax/ast.js";
import { importOf, type Imported } from "../syntax/imports.js";
import { lastName } from "../syntax/names.js";
import type { Functions } from "./functions.js";
import { isTeamHelper, type ConfiguredFile } from "./settings.js";

export interface WrapperKind {
  /** Which arguments tell one result from another. */
  keysOn: "nothing" | "first" | "all";
  keepsRejection: boolean;
  /** This package's runtime. */
  isOurs?: boolean;
}

/** A call that wraps a function so that it runs once, or once for each key. */
export interface Wrapper extends WrapperKind {
  call: Call;
  wrapped: Node;
  fn: FunctionNode | undefined;
}

const ONCE: WrapperKind = { keysOn: "nothing", keepsRejection: true };
const BY_FIRST: WrapperKind = { keysOn: "first", keepsRejection: true };
const BY_ALL: WrapperKind = { keysOn: "all", keepsRejection: true };
const OURS: WrapperKind = { keysOn: "nothing", keepsRejection: false, isOurs: true };

const TOOLKIT = /^(lodash|lodash-es|underscore|es-toolkit|ramda|remeda)(?:$|[/.](.*))/;
const PACKAGES = new Map<string, WrapperKind>([
  ["once", ONCE],
  ["onetime", ONCE],
  ["p-memoize", { keysOn: "first", keepsRejection: false }],
  ["memoize-one", BY_ALL],
]);

export const OWN_RUNTIME = "eslint-plugin-lazy-init/runtime";

export function isRuntime(file: ConfiguredFile, { module }: Pick<Imported, "module">): boolean {
  return (
    module === OWN_RUNTIME ||
    module === file.settings.runtime ||
    (module.includes("lazy-init") && /(^|\/)lazy-init-runtime(-2)?(\.[cm]?[jt]s)?$/.test(module))
  );
}

/** The name under which a toolkit exports a function, also for `lodash/once` and `lodash.once`. */
export function toolkitFunction({ module, name }: Imported): string | undefined {
  const match = TOOLKIT.exec(module);
  if (!match) return undefined;
  return name === "default" ? match[2]?.replace(/\.js$/, "").split("/").at(-1) : name;
}

function kindOf(file: ConfiguredFile, callee: Node): WrapperKind | undefined {
  // Nothing is known of how a team's wrapper treats failure or keys, so nothing is held against it.
  if (isTeamHelper(file, file.settings.once, callee)) return { keysOn: "nothing", keepsRejection: false };
  if (isTeamHelper(file, file.settings.memoize, callee)) return { keysOn: "all", keepsRejection: false };
  const imported = importOf(file, callee);
  if (!imported) return undefined;
  if (isRuntime(file, imported)) return /^once(Value|Func)$/.test(imported.name) ? OURS : undefined;
  if (imported.name === "default" && PACKAGES.has(imported.module)) return PACKAGES.get(imported.module);
  const name = toolkitFunction(imported);
  if (name === "once") return ONCE;
  return name === "memoize"
    ? imported.module.startsWith("ramda")
      ? BY_ALL
      : BY_FIRST
    : name === "memoizeWith"
      ? BY_ALL
      : undefined;
}

/** Every module that `kindOf` knows has one of these in its name. */
const MODULE_CUE = /once|onetime|memoize|lodash|underscore|es-toolkit|ramda|remeda|lazy-init/;

function mayHaveWrappers({ settings: { once, memoize, runtime }, outline }: ConfiguredFile): boolean {
  if (once.length + memoize.length > 0) return true;
  for (const module of outline.modules) if (module === runtime || MODULE_CUE.test(module)) return true;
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
      const kind = isCandidate ? kindOf(file, call.callee) : undefined;
      const wrapped = lastName(call.callee) === "memoizeWith" ? call.arguments[1] : call.arguments[0];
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
  return ["Once", "OnceMap", "OnceEvent"]
    .flatMap((name) => file.functions.callsNamed(name))
    .filter((call) => {
      const imported = call.type === "NewExpression" ? importOf(file, call.callee) : undefined;
      return !!imported && isRuntime(file, imported) && imported.name.startsWith("Once");
    });
}
