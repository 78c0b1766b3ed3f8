import { FileAnalysis } from "../../rules/analysis/file.js";
import type { Node } from "../../rules/analysis/syntax/ast.js";
import { readSettings } from "../../rules/settings.js";
import { withinStack } from "./limits.js";
import type { Dialect } from "./parse/parser.js";
import { parseScript, type ParseOptions } from "./parse/source.js";
import type { Script } from "./script.js";

export interface AnalyseOptions extends ParseOptions {
  /** As `settings["lazy-init"]` in an ESLint configuration. */
  settings?: Record<string, unknown> | undefined;
}

/** Parses a script and fills its outline, as ESLint's own pass does for the plugin. Throws a `SourceError`. */
export function analyse(script: Script, options: AnalyseOptions): { file: FileAnalysis; dialect: Dialect } {
  const { source, dialect, walk } = parseScript(script, options);
  const file = new FileAnalysis(source, options.filename, readSettings({ "lazy-init": options.settings }));
  const listeners = file.outline.listeners() as Record<string, ((node: Node) => void) | undefined>;
  withinStack(() => {
    walk((node) => listeners[node.type]?.(node));
  });
  return { file, dialect };
}
