import type { Call } from "../syntax/ast.js";
import { declaredLength } from "../syntax/functions.js";
import type { Imported } from "../syntax/imports.js";
import type { ParsedFile } from "../syntax/parsed-file.js";
import type { Functions } from "./functions.js";
import { WrapperOptions } from "./wrapper-options.js";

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

type WrappingFile = ParsedFile & { functions: Functions };

interface Library {
  /** The names under which the wrapper is exported, besides `default`. */
  names?: string[];
  /** `length` is the wrapped function's, if that is in sight. */
  kind(options: WrapperOptions, length: number | undefined): WrapperKind | undefined;
}

const ONCE: WrapperKind = { keysOn: "nothing", keepsRejection: true };

/** `memoize`, which was `mem` up to version 10. Only version 5 and older have `cachePromiseRejection`. */
function memoizeKind(options: WrapperOptions): WrapperKind {
  const dropsRejection = options.constant("cachePromiseRejection") === "false";
  return {
    keysOn: options.maySet("cacheKey") || options.mayHave("cachePromiseRejection") ? "all" : "first",
    keepsRejection: !(dropsRejection || options.mayExpire || options.mayEvict),
    keysAsMap: true,
  };
}

const LIBRARIES = new Map<string, Library>([
  ["once", { kind: () => ONCE }],
  // With `throw`, a second call is an error, and gets no stored result.
  ["onetime", { kind: (options) => (options.maySet("throw") ? undefined : ONCE) }],
  ["mem", { kind: memoizeKind }],
  // With an age of 0 it gives back the function itself. To `mem`, that means no limit.
  ["memoize", { kind: (options) => (options.constant("maxAge") === "0" ? undefined : memoizeKind(options)) }],
  [
    "p-memoize",
    {
      kind: (options) => ({
        keysOn: options.maySet("cacheKey") ? "all" : "first",
        keepsRejection: options.constant("cachePromiseRejection") === "true" && !options.mayExpire && !options.mayEvict,
      }),
    },
  ],
  ["memoize-one", { names: ["memoizeOne"], kind: () => ({ keysOn: "all", keepsRejection: true }) }],
  [
    "fast-memoize",
    {
      kind: (options, length) => ({
        // It picks its strategy by the function's length, so `(a, b = 1) => …` is keyed by `a` alone.
        keysOn: length === 1 && !options.maySet("strategy") ? "first" : "all",
        keepsRejection: !options.maySet("cache"),
        hidesState: true,
      }),
    },
  ],
  [
    "micro-memoize",
    {
      names: ["memoize"],
      kind: (options) => ({
        keysOn: "all",
        keepsRejection: !options.maySet("async", "isPromise", "forceUpdate") && !options.mayHave("expires"),
      }),
    },
  ],
  [
    "memoizee",
    {
      kind: (options) => ({
        keysOn: options.mayHave("length") || options.maySet("normalizer", "async") ? "all" : "declared",
        keepsRejection: !options.maySet("promise", "async", "maxAge"),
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
export function libraryKindOf(file: WrappingFile, imported: Imported, call: Call): WrapperKind | undefined {
  const options = new WrapperOptions(file, call);
  const library = LIBRARIES.get(imported.module);
  if (!library) return toolkitKindOf(imported, options);
  if (imported.name !== "default" && !library.names?.includes(imported.name)) return undefined;
  const fn = call.arguments[0] && file.functions.resolve(call.arguments[0]);
  return library.kind(options, fn && declaredLength(fn));
}

function toolkitKindOf(imported: Imported, options: WrapperOptions): WrapperKind | undefined {
  switch (toolkitFunction(imported)) {
    case "once":
      return { ...ONCE, hidesState: true };
    case "memoizeWith":
      return { keysOn: "all", keepsRejection: true, wraps: 1 };
    case "memoize":
      return toolkitMemoizeKind(imported, options);
    default:
      return undefined;
  }
}

function toolkitMemoizeKind({ module }: Imported, options: WrapperOptions): WrapperKind {
  // es-toolkit's own takes options, and hands only the first argument to `getCacheKey` and to the function.
  if (/^es-toolkit(?!\/compat)/.test(module))
    return { keysOn: "first", keepsRejection: !options.mayEvict, keysAsMap: true };
  // The others take a function that makes the key, which lodash/fp drops.
  const hasKey = options.isGiven && !module.startsWith("lodash/fp");
  return {
    keysOn: hasKey || module.startsWith("ramda") ? "all" : "first",
    keepsRejection: true,
    keysAsMap: !module.startsWith("underscore"),
  };
}
