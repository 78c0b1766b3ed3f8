import { FileAnalysis } from "../../rules/analysis/file.js";
import { readSettings } from "../../rules/settings.js";
import type { Dialect } from "./parse/parser.js";
import { scanScript, type ParseOptions } from "./parse/scan.js";
import { OpenFiles } from "./project/project.js";
import type { Script } from "./script.js";

export interface AnalyseOptions extends ParseOptions {
  /** As `settings["lazy-init"]` in an ESLint configuration. */
  settings?: Record<string, unknown> | undefined;
  /** Whether the files around `filename` may be read, to settle what this one leaves unknown. */
  seesProject?: boolean;
}

/** Throws a `SourceError`. */
export function analyse(script: Script, options: AnalyseOptions): { file: FileAnalysis; dialect: Dialect } {
  const { filename, seesProject } = options;
  const scanned = scanScript(script, options);
  const { source, outline, dialect } = scanned;
  const settings = readSettings({ "lazy-init": options.settings });
  const file = seesProject
    ? new OpenFiles(settings).add(filename, scanned)
    : new FileAnalysis(source, filename, settings, { outline });
  return { file, dialect };
}
