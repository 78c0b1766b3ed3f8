import path from "node:path";
import ts from "typescript";
import { append, cached } from "../../../rules/analysis/syntax/collections.js";
import { stringsIn } from "../../workspace/packages.js";
import { pathFrom } from "../../workspace/paths.js";
import { loadedBy } from "./expressions.js";
import { readManifest } from "./manifest.js";
import type { Project } from "./project.js";
import type { References } from "./references.js";
import { actsOnLoad } from "./top-level.js";
import { importsRoutes, type TsoaConfig } from "./tsoa-config.js";

export interface Link {
  from: ts.SourceFile;
  to: ts.SourceFile;
  specifier: ts.StringLiteralLike;
  /** By `import()`, or by `require()` within a function. */
  isOnDemand: boolean;
  /** `specifier` names generated routes, and those import `to`. */
  isIndirect?: boolean;
}

const TEST_FILE = /[._-](test|spec|e2e)\.[cm]?[jt]sx?$|(^|\/)test\.[cm]?[jt]sx?$/;
const TEST_FOLDER = /(^|\/)(__)?(tests?|specs?|e2e|mocks|fixtures)(__)?\//;

/** Which file of the project loads which. */
export class Modules {
  readonly #project: Project;
  readonly #links = new Map<ts.SourceFile, Link[]>();
  readonly #incoming = new Map<ts.SourceFile, Link[]>();
  readonly #loaded = new Map<ts.SourceFile, Set<ts.SourceFile>>();
  #published: ts.SourceFile[] | undefined;

  constructor(project: Project, { calls }: References) {
    this.#project = project;
    const written = project.files.flatMap(({ statements }) => statements.flatMap((each) => specifierOf(each) ?? []));
    for (const specifier of [...written, ...calls.flatMap((call) => loadedBy(call) ?? [])]) {
      const [from, to] = [specifier.getSourceFile(), this.resolve(specifier)];
      if (!to) continue;
      const { parent } = specifier;
      const isOnDemand =
        ts.isCallExpression(parent) &&
        (!ts.isIdentifier(parent.expression) || !!ts.findAncestor(parent, ts.isFunctionLike));
      this.#add({ from, to, specifier, isOnDemand });
    }
    if (project.tsoa) this.#linkRoutes(project.tsoa);
  }

  #add(link: Link): void {
    append(this.#links, link.from, link);
    append(this.#incoming, link.to, link);
  }

  /** A file that imports tsoa's generated routes loads every controller, and then the module that authenticates. */
  #linkRoutes(tsoa: TsoaConfig): void {
    const { files } = this.#project;
    const among = (paths: readonly (string | undefined)[]): ts.SourceFile[] =>
      files.filter(({ fileName }) => paths.includes(path.resolve(fileName)));
    const controllers = [...this.reachedFrom(among(tsoa.sources))].filter(({ text }) => text.includes("@Route("));
    for (const from of files) {
      const specifier = from.statements.filter((each) => importsRoutes(tsoa, each)).map(specifierOf)[0];
      if (!specifier) continue;
      for (const to of [...controllers, ...among([tsoa.authentication])])
        this.#add({ from, to, specifier, isOnDemand: false, isIndirect: true });
      this.#links.get(from)?.sort((a, b) => a.specifier.pos - b.specifier.pos);
    }
  }

  /** The file of the project that a specifier names. */
  resolve(specifier: ts.StringLiteralLike): ts.SourceFile | undefined {
    const { checker, program, options } = this.#project;
    const declared = checker.getSymbolAtLocation(specifier)?.valueDeclaration?.getSourceFile();
    const resolveName = (): ts.SourceFile | undefined => {
      const settings = { ...options, allowJs: true };
      const { resolvedModule } = ts.resolveModuleName(
        specifier.text,
        specifier.getSourceFile().fileName,
        settings,
        ts.sys,
      );
      return resolvedModule && program.getSourceFile(resolvedModule.resolvedFileName);
    };
    const file = declared ?? resolveName();
    return file && this.#project.owns(file) ? file : undefined;
  }

  /** The files that a computed `import()` or `require()` may load, going by the relative path that it starts with. */
  matchedBy(call: ts.CallExpression): ts.SourceFile[] {
    const [first] = call.arguments;
    if (!first || ts.isStringLiteralLike(first) || !/^(import|require)$/.test(call.expression.getText())) return [];
    const start = /^[`"'](\.\.?\/[^`"'$]*)/.exec(first.getText())?.[1];
    if (start === undefined) return [];
    const prefix = path.posix.join(path.posix.dirname(call.getSourceFile().fileName), start);
    return this.#project.files.filter(({ fileName }) => fileName.startsWith(prefix));
  }

  linksFrom(file: ts.SourceFile): readonly Link[] {
    return this.#links.get(file) ?? [];
  }

  linksTo(file: ts.SourceFile): readonly Link[] {
    return this.#incoming.get(file) ?? [];
  }

  /** The files that have run by the time that `file` does, and `file` itself. */
  loadedWith(file: ts.SourceFile): ReadonlySet<ts.SourceFile> {
    return cached(this.#loaded, file, () => this.reachedFrom([file], ({ isOnDemand }) => !isOnDemand));
  }

  reachedFrom(files: readonly ts.SourceFile[], follows: (link: Link) => boolean = () => true): Set<ts.SourceFile> {
    const reached = new Set(files);
    for (const file of reached) for (const link of this.linksFrom(file)) if (follows(link)) reached.add(link.to);
    return reached;
  }

  /** The files themselves and all that import them, however indirectly. */
  dependentsOf(files: readonly ts.SourceFile[]): Set<ts.SourceFile> {
    const reached = new Set(files);
    for (const file of reached) for (const { from } of this.linksTo(file)) reached.add(from);
    return reached;
  }

  /** A test, or one of its helpers. */
  isTestCode(file: ts.SourceFile): boolean {
    const name = pathFrom(this.#project.root, file.fileName);
    return TEST_FILE.test(name) || TEST_FOLDER.test(name);
  }

  /** A file that a test runner loads as a program of its own. */
  isTest(file: ts.SourceFile): boolean {
    if (!this.isTestCode(file) || this.linksTo(file).length > 0) return false;
    return (
      TEST_FILE.test(file.fileName) || !/setup|helper|global|mock|fixture|util/i.test(path.basename(file.fileName))
    );
  }

  /** The source files that a package.json offers to other packages, be it that of a nested package. */
  published(): ts.SourceFile[] {
    const project = this.#project;
    this.#published ??= [...new Set(project.files.map((file) => project.packageOf(file)))].flatMap((root) =>
      this.#publishedBy(root),
    );
    return this.#published;
  }

  /** The programs that package.json runs by their source or built name, or that start with `#!`. No file imports them. */
  scripts(): ts.SourceFile[] {
    const { root, files } = this.#project;
    const { scripts, bin } = readManifest(path.join(root, "package.json"));
    const named = stringsIn([scripts, bin]).flatMap((command) => command.match(/[\w./-]+\.[cm]?[jt]s\b/g) ?? []);
    const run = new Set(this.#filesNamed(root, named));
    return files.filter(
      (file) =>
        (run.has(file) || file.text.startsWith("#!")) &&
        this.linksTo(file).length === 0 &&
        !this.isTestCode(file) &&
        actsOnLoad(file) &&
        this.linksFrom(file).length > 0 &&
        this.#project.packageOf(file) === root,
    );
  }

  #publishedBy(root: string): ts.SourceFile[] {
    const { exports, main, module, types } = readManifest(path.join(root, "package.json"));
    return this.#filesNamed(root, stringsIn([exports, main, module, types]));
  }

  /** The source files behind paths in a package.json, which may name built files and hold a `*`. */
  #filesNamed(root: string, targets: readonly string[]): ts.SourceFile[] {
    const { options } = this.#project;
    const files = this.#project.files.filter((file) => this.#project.packageOf(file) === root);
    const stemOf = (file: string): string => file.replace(/(\.d)?\.[cm]?[jt]sx?$/, "").replace(/\/index$/, "");
    const tailOf = (name: string): string =>
      name.replace(/^((dist|build|out|lib|src|source|esm|cjs|types)(\/|$))+/, "");
    const outDir = options.outDir === undefined ? undefined : `${pathFrom(root, options.outDir)}/`;
    const patterns = targets.map((target) => {
      const name = path.posix.normalize(target);
      const tail = tailOf(stemOf(`/${outDir && name.startsWith(outDir) ? name.slice(outDir.length) : name}`).slice(1));
      return new RegExp(`^${tail.replace(/[.+?^${}()|[\]\\]/g, "\\$&").replaceAll("*", ".*")}$`);
    });
    return files.filter((file) => {
      const name = tailOf(stemOf(`/${pathFrom(root, file.fileName)}`).slice(1));
      return patterns.some((pattern) => pattern.test(name)) && !this.isTestCode(file);
    });
  }
}

function specifierOf(statement: ts.Statement): ts.StringLiteralLike | undefined {
  let specifier: ts.Node | undefined;
  if (ts.isImportDeclaration(statement) || ts.isExportDeclaration(statement)) specifier = statement.moduleSpecifier;
  else if (ts.isImportEqualsDeclaration(statement) && ts.isExternalModuleReference(statement.moduleReference)) {
    specifier = statement.moduleReference.expression;
  }
  return specifier && ts.isStringLiteralLike(specifier) ? specifier : undefined;
}
