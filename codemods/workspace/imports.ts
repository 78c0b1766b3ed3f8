import { createRequire } from "node:module";
import path from "node:path";
import type * as Oxc from "oxc-resolver";
import { cached } from "../../rules/analysis/syntax/collections.js";
import { onceValue } from "../runtime/index.js";
import { isSourceFile } from "./file-kinds.js";
import { manifestIn } from "./packages.js";
import { foldersUpFrom } from "./paths.js";

/** A source file of the project, something that cannot import from it, or nothing where it cannot be told. */
export type ImportTarget = { file: string } | "outside" | undefined;

const OPTIONS: Oxc.NapiResolveOptions = {
  builtinModules: true,
  conditionNames: ["source", "node", "import", "require"],
  mainFields: ["source", "module", "main"],
  extensions: [".ts", ".tsx", ".js", ".jsx", ".mts", ".mjs", ".cts", ".cjs", ".vue", ".svelte", ".json"],
  extensionAlias: {
    ".js": [".ts", ".tsx", ".js", ".jsx"],
    ".jsx": [".tsx", ".jsx"],
    ".mjs": [".mts", ".mjs"],
    ".cjs": [".cts", ".cjs"],
  },
};

const resolvers = onceValue(loadResolvers);
const targets = new Map<string, ImportTarget>();

/** The second serves where a tsconfig cannot be read, as when it extends a package that is not installed. */
function loadResolvers(): Oxc.ResolverFactory[] {
  try {
    const { ResolverFactory } = createRequire(import.meta.url)("oxc-resolver") as typeof Oxc;
    const plain = new ResolverFactory(OPTIONS);
    return [plain.cloneWithOptions({ ...OPTIONS, tsconfig: "auto" }), plain];
  } catch {
    // Without its native binding no import is followed, as in ESLint.
    return [];
  }
}

/** Follows tsconfig's `paths`, and a package's `imports` and `exports`. */
export function targetOfImport(importer: string, specifier: string): ImportTarget {
  // Which tsconfig applies depends on the file, but a relative path needs none.
  const from = specifier.startsWith(".") ? path.dirname(importer) : importer;
  return cached(targets, `${from}\0${specifier}`, () => {
    for (const resolver of resolvers()) {
      const { path: file, builtin } = resolver.resolveFileSync(importer, specifier);
      if (builtin) return "outside";
      if (file !== undefined)
        return isSourceFile(file) && !file.split(path.sep).includes("node_modules") ? { file } : "outside";
    }
    return isDependency(importer, specifier) ? "outside" : undefined;
  });
}

/** A package that is declared but not installed. One of the same workspace may import the project. */
function isDependency(importer: string, specifier: string): boolean {
  const [name = ""] = /^(@[^/]+\/)?[^/]+/.exec(specifier) ?? [];
  return foldersUpFrom(path.dirname(importer)).some((folder) => {
    const { dependencies, devDependencies, peerDependencies, optionalDependencies } = manifestIn(folder);
    const range = { ...optionalDependencies, ...peerDependencies, ...devDependencies, ...dependencies }[name];
    return typeof range === "string" && !/^(workspace:|file:|link:|\*$)/.test(range);
  });
}
