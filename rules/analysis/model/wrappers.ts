import { isCall, isFunction, type Call, type FunctionNode, type Node } from "../syntax/ast.js";
import { importOf, type Imported } from "../syntax/imports.js";
import { lastName } from "../syntax/names.js";
import type { Functions } from "./functions.js";
import { definitionElsewhere, type LinkedFile, type Origin } from "./other-files.js";
import { handWrittenKindOf, WRAPPER_NAME } from "./project-wrappers.js";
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

function kindOf(file: ConfiguredFile & LinkedFile & { functions: Functions }, call: Call): WrapperKind | undefined {
  const { callee } = call;
  // Nothing is known of how a team's wrapper treats failure or keys, so nothing is held against it.
  if (isTeamHelper(file, file.settings.once, callee)) return { keysOn: "nothing", keepsRejection: false };
  if (isTeamHelper(file, file.settings.memoize, callee)) return { keysOn: "all", keepsRejection: false };
  const imported = importOf(file, callee);
  const origin = imported && originOfHelper(file, callee, imported);
  if (origin && isFunction(origin.node)) return handWrittenKindOf(origin.file, origin.node);
  const exported = origin?.imported ?? imported;
  if (!exported) return undefined;
  if (isRuntime(file, exported)) return /^once(Value|Func)$/.test(exported.name) ? OURS : undefined;
  return libraryKindOf(file, exported, call);
}

/** Where the project defines a helper that it imports from itself, or which package's it passes on. */
function originOfHelper<File extends ConfiguredFile & LinkedFile>(
  file: File,
  callee: Node,
  imported: Imported,
): Origin<File> | undefined {
  const isKnown = isRuntime(file, imported) || hasWrappers(imported.module);
  return !isKnown && WRAPPER_NAME.test(lastName(callee) ?? "") ? definitionElsewhere(file, callee) : undefined;
}

/** The calls that may make a wrapper or a once object. */
function candidatesIn(file: ConfiguredFile & LinkedFile): Call[] {
  if (mayHaveWrappers(file)) return file.functions.allCalls;
  const found: Call[] = [];
  if (file.project) for (const [name, calls] of file.outline.calls) if (WRAPPER_NAME.test(name)) found.push(...calls);
  return found.sort((a, b) => a.range[0] - b.range[0]);
}

function mayHaveWrappers({ settings: { once, memoize, runtime }, outline }: ConfiguredFile): boolean {
  if (once.length + memoize.length > 0) return true;
  for (const module of outline.modules)
    if (module === runtime || module.includes("lazy-init") || hasWrappers(module)) return true;
  return false;
}

/** The once and memoise wrappers of a file. */
export class Wrappers {
  /** Empty for most files, which import nothing that has wrappers or once objects. */
  readonly candidates: readonly Call[];
  readonly all: Wrapper[] = [];
  readonly #byCall = new Map<Node, Wrapper>();

  constructor(file: ConfiguredFile & { functions: Functions }) {
    this.candidates = candidatesIn(file);
    for (const call of this.candidates) {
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
  return file.wrappers.candidates.filter((call) => {
    const direct = call.type === "NewExpression" ? importOf(file, call.callee) : undefined;
    const imported = direct && (originOfHelper(file, call.callee, direct)?.imported ?? direct);
    return !!imported && isRuntime(file, imported) && imported.name.startsWith("Once");
  });
}
