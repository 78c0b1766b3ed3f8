import { FileAnalysis } from "../../../rules/analysis/file.js";
import { cached } from "../../../rules/analysis/syntax/collections.js";
import type { OtherFiles } from "../../../rules/analysis/syntax/project.js";
import { targetOfImport } from "../../workspace/imports.js";
import { applicationRootOf, manifestIn, packageRootOf } from "../../workspace/packages.js";
import { assertNotMinified, SourceError } from "../limits.js";
import { markupOf } from "../markup.js";
import { scanScript, type Scanned } from "../parse/scan.js";
import { scriptOf } from "../script.js";
import { importsOf, isKeptFromImporters, leadsTo, mayImport, readText, textsUnder } from "./texts.js";

/** A name that more files than this mention is too common to follow. */
const MAX_MENTIONS = 40;

/** The files that the questions about one file may open. Past this they get no answer. */
const MAX_OPENED = 200;

/** How much parsed source a worker keeps for the next file's questions. Its trees take some fifty times that. */
const MAX_KEPT_LENGTH = 200_000;

/** The least recently used come first. */
const kept = new Map<string, Scanned | undefined>();
let keptLength = 0;

function scanFile(filename: string): Scanned | undefined {
  const isKept = kept.has(filename);
  const scanned = isKept ? kept.get(filename) : scanText(filename, readText(filename));
  if (!isKept) keptLength += scanned?.source.text.length ?? 0;
  kept.delete(filename);
  kept.set(filename, scanned);
  for (const [name, oldest] of kept) {
    if (keptLength <= MAX_KEPT_LENGTH) break;
    keptLength -= oldest?.source.text.length ?? 0;
    kept.delete(name);
  }
  return scanned;
}

function scanText(filename: string, text: string | undefined): Scanned | undefined {
  if (text === undefined || markupOf(filename) === "astro") return undefined;
  try {
    assertNotMinified(text);
    return scanScript(scriptOf(text, filename), { filename });
  } catch (error) {
    if (error instanceof SourceError) return undefined;
    throw error;
  }
}

/**
 * The files opened for the sake of one. Only syntax trees outlive it, and no conclusions, so a file's findings do not
 * depend on which files were handled before it.
 */
export class OpenFiles {
  readonly #files = new Map<string, FileAnalysis | undefined>();
  readonly #settings: FileAnalysis["settings"];

  constructor(settings: FileAnalysis["settings"]) {
    this.#settings = settings;
  }

  /** The file under analysis is added as it is in memory, which after a fix is not as it is on disk. */
  add(filename: string, { source, outline }: Scanned): FileAnalysis {
    const file = new FileAnalysis(source, filename, this.#settings, {
      outline,
      project: new ProjectView(this, filename),
    });
    this.#files.set(filename, file);
    return file;
  }

  open(filename: string): FileAnalysis | undefined {
    return cached(this.#files, filename, () => {
      const scanned = this.#files.size < MAX_OPENED ? scanFile(filename) : undefined;
      return scanned && this.add(filename, scanned);
    });
  }
}

/** The project as one of its files sees it. */
class ProjectView implements OtherFiles<FileAnalysis> {
  readonly #files: OpenFiles;
  readonly #filename: string;
  #isInternal: boolean | undefined;

  constructor(files: OpenFiles, filename: string) {
    this.#files = files;
    this.#filename = filename;
  }

  get isApplication(): boolean {
    return applicationRootOf(this.#filename) !== undefined;
  }

  get hasCommand(): boolean {
    return manifestIn(packageRootOf(this.#filename)).bin !== undefined;
  }

  get isInternal(): boolean {
    return (this.#isInternal ??= isKeptFromImporters(this.#filename));
  }

  get mayBeImported(): boolean {
    const texts = textsUnder(packageRootOf(this.#filename), "own");
    return !texts || mayImport(texts, this.#filename).length > 0;
  }

  get importers(): string[] | undefined {
    const texts = this.#texts();
    const isImporter = (name: string): boolean =>
      importsOf(name).some((target) => typeof target === "object" && target.file === this.#filename);
    return texts && mayImport(texts, this.#filename).flatMap(([name, text]) => (isImporter(name) ? text : []));
  }

  get declarations(): string | undefined {
    const name = this.#filename.replace(/\.([cm]?)js$/, ".d.$1ts");
    return name === this.#filename ? undefined : readText(name);
  }

  has(specifier: string): boolean {
    return typeof targetOfImport(this.#filename, specifier) === "object";
  }

  imported(specifier: string): FileAnalysis | undefined {
    const target = targetOfImport(this.#filename, specifier);
    return typeof target === "object" ? this.#files.open(target.file) : undefined;
  }

  textOf(specifier: string): string | undefined {
    const target = targetOfImport(this.#filename, specifier);
    return typeof target === "object" ? readText(target.file) : undefined;
  }

  mentioning(pattern: RegExp): FileAnalysis[] | undefined {
    const texts = this.#texts();
    if (!texts) return undefined;
    const matching = [...texts].filter(([name, text]) => name !== this.#filename && pattern.test(text));
    if (matching.length > MAX_MENTIONS) return undefined;
    const files = matching.flatMap(([name, text]) => {
      const file = this.#files.open(name);
      return file && !(markupOf(name) && pattern.test(markupIn(text, name))) ? file : [];
    });
    return files.length === matching.length ? files : undefined;
  }

  importsBack(specifier: string): boolean | undefined {
    return leadsTo(targetOfImport(this.#filename, specifier), this.#filename);
  }

  #texts(): ReadonlyMap<string, string> | undefined {
    return textsUnder(applicationRootOf(this.#filename) ?? packageRootOf(this.#filename), "all");
  }
}

/** The part of a component that is not parsed. */
function markupIn(text: string, filename: string): string {
  return scriptOf(text, filename).blocks.reduceRight(
    (rest, [start, end]) => rest.slice(0, start) + rest.slice(end),
    text,
  );
}
