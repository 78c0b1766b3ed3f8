import { cached } from "../../../rules/analysis/syntax/collections.js";
import { manifestIn, packageRootOf, sourcesIn, type ModuleSystem } from "../packages.js";
import { buildsOf } from "../tsconfigs.js";
import { relativeSpecifier } from "./named.js";

/** How relative imports end. */
type Ending = "" | ".js" | ".ts";

const RELATIVE_IMPORT = /(?:\bfrom|\bimport|\brequire\()\s*["']\.\.?\/(?:[^"'\n]*\/)?[^"'./\n]+(\.[jt]s)?x?["']/g;

const habits = new Map<string, Ending | undefined>();

/** The specifier by which `file` imports the copy at `copy`, ended as its module system and its neighbours require. */
export function specifierOfCopy(file: string, system: ModuleSystem, copy: string): string {
  const [, stem = "", kind = ""] = /^(.*)\.([cm]?)[jt]s$/s.exec(relativeSpecifier(file, copy)) ?? [];
  const ending = system.language === "ts" ? typeScriptEnding(file) : javaScriptEnding(file, system);
  if (kind !== "") return `${stem}.${kind}${ending === ".ts" ? "ts" : "js"}`;
  return stem + ending;
}

function javaScriptEnding(file: string, { syntax }: ModuleSystem): Ending {
  const root = packageRootOf(file);
  if (syntax === "import" && manifestIn(root).type === "module") return ".js";
  const habit = habitOf(file, /\.(jsx?|vue|svelte)$/) ?? (syntax === "import" ? ".js" : "");
  return habit === "" ? "" : ".js";
}

function typeScriptEnding(file: string): Ending {
  const root = packageRootOf(file);
  const options = buildsOf(file, root).map((build) => build.options);
  const followsNode = options.some(({ module = "" }) => /^node/i.test(module));
  const isEsModule = file.endsWith(".mts") || (manifestIn(root).type === "module" && !file.endsWith(".cts"));
  const habit = habitOf(file, /\.([cm]?ts|tsx|vue|svelte)$/);
  if (habit !== undefined && !(habit === "" && followsNode && isEsModule)) return habit;
  const importsSource = options.some((each) => each.allowImportingTsExtensions ?? each.rewriteRelativeImportExtensions);
  return importsSource ? ".ts" : isEsModule ? ".js" : "";
}

/** The ending that the file's own imports agree on, or else the commonest among the package's files of its kind. */
function habitOf(file: string, kind: RegExp): Ending | undefined {
  const root = packageRootOf(file);
  const sources = sourcesIn(root);
  const own = endingsIn(sources.get(file) ?? "");
  // A lone `.js` in TypeScript may name a file that really is JavaScript.
  if (new Set(own).size === 1 && (own[0] !== ".js" || own.length > 1)) return own[0];
  return cached(habits, `${kind.source} ${root}`, () => {
    const all = [...sources].flatMap(([other, text]) => (kind.test(other) ? endingsIn(text) : []));
    const count = (ending: Ending): number => all.filter((each) => each === ending).length;
    return [...new Set(all)].sort((a, b) => count(b) - count(a))[0];
  });
}

function endingsIn(text: string): Ending[] {
  return Array.from(text.matchAll(RELATIVE_IMPORT), ([, ending = ""]) => ending as Ending);
}
