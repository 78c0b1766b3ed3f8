import { Outline } from "../../../rules/analysis/scan/outline.js";
import type { Node } from "../../../rules/analysis/syntax/ast.js";
import { positionAt, type Source } from "../../../rules/analysis/syntax/source.js";
import { onceValue } from "../../runtime/index.js";
import { assertShallowBrackets, InstallationError, SourceError, withinStack } from "../limits.js";
import type { Script } from "../script.js";
import { loadFallbackParser } from "./fallback.js";
import { loadNativeParser } from "./native.js";
import type { Dialect, Parser, SyntaxProblem, Tree } from "./parser.js";
import { LazyScopes } from "./scopes/lazy-scopes.js";
import { link, type Walk } from "./walk.js";

export interface ParseOptions {
  filename: string;
  /** With this, no other dialect is tried. */
  dialect?: Dialect | undefined;
  /** By default, the best that loads. */
  parser?: Parser | undefined;
}

export interface Scanned {
  source: Source;
  outline: Outline;
  dialect: Dialect;
}

const bestParser = onceValue(loadParser);

function loadParser(): Parser {
  const causes: string[] = [];
  for (const load of [loadNativeParser, loadFallbackParser]) {
    try {
      return load();
    } catch (error) {
      causes.push(String(error).split(/\.\s|\n/)[0] ?? "");
    }
  }
  throw new InstallationError(`neither oxc-parser nor @typescript-eslint/parser loads (${causes.join("; ")})`);
}

/** JavaScript files may be sloppy scripts, or have type annotations. */
function dialectsOf({ language }: Script, filename: string): Dialect[] {
  const lang = language === "ts" && /\.d(\.\w+)?\.[cm]?ts$/i.test(filename) ? "dts" : language;
  const types = /\.c[jt]s$/i.test(filename) ? (["commonjs", "module"] as const) : (["module", "commonjs"] as const);
  const langs: Dialect["lang"][] = lang === "js" ? ["jsx", "tsx"] : [lang];
  return langs.flatMap((each) => types.map((sourceType) => ({ lang: each, sourceType })));
}

/** Parses in the first dialect that fits. Throws a `SourceError`. */
export function scanScript(script: Script, options: ParseOptions): Scanned {
  const text = script.code;
  const parser = options.parser ?? bestParser();
  assertShallowBrackets(text);
  let furthest: SyntaxProblem | undefined;
  for (const dialect of options.dialect ? [options.dialect] : dialectsOf(script, options.filename)) {
    // As in ESLint, a shebang counts among the comments.
    const result = withinStack(() => parser(text.replace(/^#!/, "//"), dialect));
    if ("message" in result) {
      // The dialect that got furthest is the likeliest to be the file's own.
      if (!furthest || (result.offset ?? 0) > (furthest.offset ?? 0)) furthest = result;
      continue;
    }
    return { ...scanTree(text, result), dialect };
  }
  const line = furthest?.offset === undefined ? "" : ` at line ${String(positionAt({ text }, furthest.offset).line)}`;
  throw new SourceError(`does not parse${line}: ${furthest?.message ?? ""}`);
}

/** Links the nodes and fills the outline, as ESLint's own pass does for the plugin. */
function scanTree(text: string, { ast, keys, scopes }: Tree): Omit<Scanned, "dialect"> {
  const outline = new Outline();
  const listeners = outline.listeners() as Record<string, ((node: Node) => void) | undefined>;
  const walk: Walk = { keys, names: [], visit: (node) => listeners[node.type]?.(node) };
  withinStack(() => {
    link(ast, walk);
  });
  return { source: { text, ast, scopes: scopes ?? new LazyScopes(ast, walk.names) }, outline };
}
