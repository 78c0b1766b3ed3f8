import fs from "node:fs";
import path from "node:path";
import ts from "typescript";
import { cached } from "../../../rules/analysis/syntax/collections.js";
import { FileError } from "../../workspace/errors.js";
import { findFiles } from "../../workspace/find-files.js";
import { foldersUpFrom, isWithin, nearestWith, pathFrom } from "../../workspace/paths.js";
import { readSource, type SourceFile } from "../../workspace/source-file.js";
import { tsoaConfigIn, type TsoaConfig } from "./tsoa-config.js";

/** For a project without a tsconfig: settings under which both module systems and bare specifiers resolve. */
const DEFAULTS: ts.CompilerOptions = {
  target: ts.ScriptTarget.ESNext,
  module: ts.ModuleKind.Preserve,
  moduleResolution: ts.ModuleResolutionKind.Bundler,
  jsx: ts.JsxEmit.Preserve,
  allowImportingTsExtensions: true,
  types: ["*"],
};

const BUILD_FOLDERS = ["dist", "build", "out", "coverage"];
const NO_INPUTS = 18003;

const LIBRARY_FOLDER = path.dirname(ts.getDefaultLibFilePath({}));
/** The compiler's own declaration files, which all packages of a run share. */
const libraries = new Map<string, ts.SourceFile | undefined>();

/** The package around a file, as the compiler sees it, with its tests whether or not the tsconfig includes them. */
export class Project {
  readonly root: string;
  /** As the project sets them. */
  readonly options: ts.CompilerOptions;
  readonly program: ts.Program;
  readonly checker: ts.TypeChecker;
  /** The files that may be rewritten. */
  readonly files: readonly ts.SourceFile[];
  /** Files that may use the others and cannot be rewritten: components, and what is imported although it is ignored. */
  readonly outsiders: readonly string[];
  readonly tsoa: TsoaConfig | undefined;
  readonly #own: Set<ts.SourceFile>;
  readonly #sources = new Map<string, SourceFile>();
  readonly #parsed = new Map<string, ts.SourceFile | undefined>();
  readonly #resolutions: ts.ModuleResolutionCache;
  readonly #rootNames: string[];
  readonly #packages = new Map<string, boolean>();

  /** `named` files are part of the project wherever they are. Throws a `FileError` for a file that it cannot read. */
  constructor(named: readonly [string, ...string[]]) {
    const config = configFor(named[0]);
    const folder = path.dirname(config?.path ?? named[0]);
    this.root = nearestWith("package.json", folder) ?? (config || !isWithin(".", folder) ? folder : process.cwd());
    this.options = config?.parsed.options ?? DEFAULTS;
    const listed = new Set([...named, ...(config?.parsed.fileNames ?? [])]);
    const { outDir, declarationDir } = this.options;
    const built = [outDir, declarationDir, ...BUILD_FOLDERS.map((name) => path.join(this.root, name))];
    const isBuilt = (file: string): boolean =>
      /\.[cm]?jsx?$/.test(file) &&
      (built.some((each) => each !== undefined && !isWithin(each, named[0]) && isWithin(each, file)) ||
        fs.existsSync(file.replace(/js(?=x?$)/, "ts")));
    const found = findFiles([this.root]).files.filter((file) => !isBuilt(file));
    const components = found.filter((file) => /\.(vue|svelte)$/.test(file));
    this.#rootNames = [...new Set([...listed, ...found.filter((file) => !components.includes(file))])];
    this.#resolutions = ts.createModuleResolutionCache(this.root, (name) => name, this.#checkedOptions);
    this.program = this.programWith(new Map());
    this.checker = this.program.getTypeChecker();
    const writable = new Set([...named, ...found].map((file) => path.resolve(file)));
    this.tsoa = tsoaConfigIn(this.root);
    const written = this.program
      .getSourceFiles()
      .filter(({ fileName }) => path.resolve(fileName) !== this.tsoa?.routes);
    this.files = written.filter(({ fileName }) => writable.has(path.resolve(fileName)));
    this.#own = new Set(this.files);
    const ignored = written.filter((file) => !this.#own.has(file) && !file.isDeclarationFile);
    this.outsiders = [
      ...components,
      ...ignored.map(({ fileName }) => fileName).filter((file) => !this.#isDependency(file)),
    ];
  }

  owns(node: ts.Node): boolean {
    return this.#own.has(node.getSourceFile());
  }

  /** The root, or the folder of a package that is nested in it. A package.json that only sets `type` makes none. */
  packageOf({ fileName }: ts.SourceFile): string {
    const isPackage = (folder: string): boolean =>
      cached(this.#packages, folder, () =>
        /"(name|main|exports|dependencies)"\s*:/.test(ts.sys.readFile(path.join(folder, "package.json")) ?? ""),
      );
    const folders = foldersUpFrom(path.dirname(path.resolve(fileName)));
    return folders.find((folder) => isWithin(this.root, folder) && isPackage(folder)) ?? this.root;
  }

  /** One for each file that does not parse. */
  syntaxErrors(): FileError[] {
    return this.files.flatMap((file) => {
      // Codes from 8000 on are for type annotations in JavaScript, which the compiler still reads.
      const error = this.program.getSyntacticDiagnostics(file).find(({ code }) => code < 8000 || code >= 9000);
      if (!error) return [];
      const line = String(file.getLineAndCharacterOfPosition(error.start).line + 1);
      return new FileError(
        path.resolve(file.fileName),
        `does not parse at line ${line}: ${ts.flattenDiagnosticMessageText(error.messageText, " ")}`,
      );
    });
  }

  /** The file as it is on disk. */
  sourceOf(fileName: string): SourceFile {
    const file = path.resolve(fileName);
    return cached(this.#sources, file, () => readSource(file));
  }

  /** The program as it would be with other texts in some files, which need not exist yet. */
  programWith(texts: ReadonlyMap<string, string>): ts.Program {
    const options = this.#checkedOptions;
    const host = ts.createCompilerHost(options, true);
    const readFile = host.readFile.bind(host);
    const isNew = [...texts.keys()].some((file) => !fs.existsSync(file));
    host.fileExists = (file) => texts.has(path.resolve(file)) || ts.sys.fileExists(file);
    if (!isNew) host.getModuleResolutionCache = () => this.#resolutions;
    host.getCurrentDirectory = () => this.root;
    host.getSourceFile = (file, language) => {
      const parse = (text: string | undefined): ts.SourceFile | undefined =>
        text === undefined ? undefined : ts.createSourceFile(file, text, language, true);
      const text = texts.get(path.resolve(file));
      if (text !== undefined) return parse(text);
      if (isWithin(LIBRARY_FOLDER, file)) return cached(libraries, file, () => parse(readFile(file)));
      const isOwn = !this.#isDependency(file) && fs.existsSync(file);
      return cached(this.#parsed, file, () => parse(isOwn ? this.sourceOf(file).text : readFile(file)));
    };
    host.jsDocParsingMode = ts.JSDocParsingMode.ParseForTypeErrors;
    return ts.createProgram([...this.#rootNames, ...texts.keys()], options, host);
  }

  #isDependency(file: string): boolean {
    return !isWithin(this.root, file) || pathFrom(this.root, file).includes("node_modules/");
  }

  /** JavaScript is always checked, so that a rewrite of it can be verified. */
  get #checkedOptions(): ts.CompilerOptions {
    return { ...this.options, allowJs: true, checkJs: true, noEmit: true, noCheck: false, maxNodeModuleJsDepth: 0 };
  }
}

interface Config {
  path: string;
  parsed: ts.ParsedCommandLine;
}

/** The nearest config within the file's package or, if that only lists others, the one of those that has the file. */
function configFor(file: string): Config | undefined {
  const top = nearestWith("package.json", path.dirname(file));
  const nearest = foldersUpFrom(path.dirname(file))
    .filter((folder) => top === undefined || isWithin(top, folder))
    .flatMap((folder) => ["tsconfig.json", "jsconfig.json"].map((name) => path.join(folder, name)))
    .find((each) => fs.existsSync(each));
  if (nearest === undefined) return undefined;
  const config = readConfig(nearest);
  const hasFile = ({ parsed }: Config): boolean => parsed.fileNames.some((each) => path.resolve(each) === file);
  if (hasFile(config)) return config;
  const referenced = (config.parsed.projectReferences ?? []).map((each) => ts.resolveProjectReferencePath(each));
  return referenced.map(readConfig).find(hasFile) ?? config;
}

function readConfig(file: string): Config {
  const fail = ({ messageText }: ts.Diagnostic): never => {
    throw new FileError(file, `cannot be used: ${ts.flattenDiagnosticMessageText(messageText, " ")}`);
  };
  const host = { ...ts.sys, onUnRecoverableConfigFileDiagnostic: fail };
  const parsed = ts.getParsedCommandLineOfConfigFile(file, undefined, host);
  if (!parsed) throw new FileError(file, "cannot be read");
  const error = ts.getConfigFileParsingDiagnostics(parsed).find(({ code }) => code !== NO_INPUTS && isFatal(code));
  if (error) fail(error);
  // Before version 6, which this tool runs, the default was every installed @types package.
  parsed.options.types ??= ["*"];
  return { path: file, parsed };
}

/** Broken JSON or a missing base. An option from another version of the compiler is no reason to stop. */
function isFatal(code: number): boolean {
  return code < 2000 || code === 5083 || code === 6053;
}
