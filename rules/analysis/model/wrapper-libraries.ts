import type { Call, Node } from "../syntax/ast.js";
import { constantOf, isEmptyConstant } from "../syntax/constants.js";
import type { Imported } from "../syntax/imports.js";
import { optionOf } from "../syntax/members.js";
import type { ParsedFile } from "../syntax/parsed-file.js";

// What the once and memoise libraries do with arguments and with a rejected promise.

export interface WrapperKind {
  /** Which arguments tell one result from another. `declared` is those that `fn.length` counts. */
  keysOn: "nothing" | "first" | "declared" | "all";
  keepsRejection: boolean;
  /** This package's runtime. */
  isOurs?: boolean;
  /** The position of the wrapped function, where it is not the first argument. */
  wraps?: number;
  /** Known to have nothing like `fn.called`, `fn.cache`, `fn.clear()` or `onetime.callCount(fn)`. */
  hidesState?: boolean;
  /** Known to compare keys as a `Map` does. For underscore, `1` and `"1"` are one key. */
  keysAsMap?: boolean;
}

/** Whether the wrapper's second argument may set one of these options. */
type MaySet = (...names: string[]) => boolean;

interface Library {
  /** The names under which the wrapper is exported, besides `default`. */
  names?: string[];
  kind(maySet: MaySet): WrapperKind | undefined;
}

const ONCE: WrapperKind = { keysOn: "nothing", keepsRejection: true };

const MEMOIZE: Library = {
  kind: (maySet) => ({ keysOn: maySet("cacheKey") ? "all" : "first", keepsRejection: !maySet("maxAge", "cache") }),
};

const LIBRARIES = new Map<string, Library>([
  ["once", { kind: () => ONCE }],
  // With `throw`, a second call is an error, and gets no stored result.
  ["onetime", { kind: (maySet) => (maySet("throw") ? undefined : ONCE) }],
  ["mem", MEMOIZE],
  ["memoize", MEMOIZE],
  ["p-memoize", { kind: (maySet) => ({ keysOn: maySet("cacheKey") ? "all" : "first", keepsRejection: false }) }],
  ["memoize-one", { names: ["memoizeOne"], kind: () => ({ keysOn: "all", keepsRejection: true }) }],
  ["fast-memoize", { kind: (maySet) => ({ keysOn: "all", keepsRejection: !maySet("cache") }) }],
  [
    "micro-memoize",
    {
      names: ["memoize"],
      kind: (maySet) => ({ keysOn: "all", keepsRejection: !maySet("async", "isPromise", "expires") }),
    },
  ],
  [
    "memoizee",
    {
      kind: (maySet) => ({
        keysOn: maySet("length", "normalizer", "async") ? "all" : "declared",
        keepsRejection: !maySet("promise", "async", "maxAge"),
      }),
    },
  ],
]);

const TOOLKIT = /^(lodash|lodash-es|underscore|es-toolkit|ramda|remeda)(?:$|[/.](.*))/;

export function hasWrappers(module: string): boolean {
  return LIBRARIES.has(module) || TOOLKIT.test(module);
}

/** The name under which a toolkit exports a function, also for `lodash/once` and `lodash.once`. */
export function toolkitFunction({ module, name }: Imported): string | undefined {
  const match = TOOLKIT.exec(module);
  if (!match) return undefined;
  return name === "default" ? match[2]?.replace(/\.js$/, "").split("/").at(-1) : name;
}

/** The kind of wrapper that a call of a library's export makes. */
export function libraryKindOf(file: ParsedFile, imported: Imported, call: Call): WrapperKind | undefined {
  const options = call.arguments[1] && file.variables.follow(call.arguments[1]);
  const maySet: MaySet = (...names) => {
    if (options?.type !== "ObjectExpression") return !!options;
    const isOn = (value: Node | undefined): boolean => !!value && !isEmptyConstant(constantOf(value));
    const hasSpread = options.properties.some(({ type }) => type === "SpreadElement");
    return hasSpread || names.some((name) => isOn(optionOf(options, name)));
  };
  const library = LIBRARIES.get(imported.module);
  if (!library) return toolkitKindOf(imported, maySet);
  const kind = imported.name === "default" || library.names?.includes(imported.name) ? library.kind(maySet) : undefined;
  return kind && { ...kind, hidesState: imported.module === "fast-memoize", keysAsMap: library === MEMOIZE };
}

function toolkitKindOf(imported: Imported, maySet: MaySet): WrapperKind | undefined {
  switch (toolkitFunction(imported)) {
    case "once":
      return { ...ONCE, hidesState: true };
    case "memoizeWith":
      return { keysOn: "all", keepsRejection: true, wraps: 1 };
    case "memoize": {
      // lodash and underscore take a function that makes the key, es-toolkit takes options, and lodash/fp takes neither.
      const hasKey = maySet("getCacheKey") && !imported.module.startsWith("lodash/fp");
      return {
        keysOn: hasKey || imported.module.startsWith("ramda") ? "all" : "first",
        keepsRejection: true,
        keysAsMap: !imported.module.startsWith("underscore"),
      };
    }
    default:
      return undefined;
  }
}
