import fs from "node:fs";
import path from "node:path";
import { singletonName } from "../../rules/analysis/singletons/accessors.js";
import { append } from "../../rules/analysis/syntax/collections.js";
import { isComponent } from "../engine/script.js";
import { planFiles } from "../injection/defaults/files.js";
import { hasProvider } from "../injection/program/framework.js";
import { Project } from "../injection/program/project.js";
import { planInjection } from "../injection/rewrite/migration.js";
import { singletonsToInject } from "../injection/rewrite/planner.js";
import { Inventory } from "../injection/singletons/inventory.js";
import type { Singleton } from "../injection/singletons/singleton.js";
import { FileError, UsageError } from "../workspace/errors.js";
import { findFiles, type FoundFiles } from "../workspace/find-files.js";
import { assertCommitted } from "../workspace/git-guard.js";
import { packageRootOf } from "../workspace/packages.js";
import type { Change } from "../workspace/source-file.js";
import { writeAll } from "../workspace/write-files.js";
import { unifiedDiff } from "./diff.js";
import { EXIT, type ExitCode } from "./exit-codes.js";
import { reportTrouble } from "./failures.js";
import { REPORT_PRINTERS } from "./inject-report-formats.js";
import { classesReport, projectReport } from "./inject-report.js";
import { filesSummary, injectionSummary } from "./inject-summary.js";
import { dependencyTree } from "./inject-tree.js";
import { print } from "./terminal.js";

export interface InjectFlags {
  entry?: string[];
  only?: string[];
  skip?: string[];
  lazy?: string[];
  partial?: boolean;
  report?: keyof typeof REPORT_PRINTERS;
  dryRun?: boolean;
  force?: boolean;
  ignore?: string[];
}

export function inject(paths: string[], flags: InjectFlags): ExitCode {
  const [entry, ...others] = (flags.entry ?? []).map(entryAt);
  if (flags.partial && entry === undefined) throw new UsageError("--partial needs --entry");
  return entry === undefined ? injectFiles(paths, flags) : injectProject(paths, [entry, ...others], flags);
}

function injectFiles(paths: string[], flags: InjectFlags): ExitCode {
  const found = findFiles(paths, flags.ignore);
  const packages = new Map<string, string[]>();
  for (const file of found.files.filter((each) => !isComponent(each))) append(packages, packageRootOf(file), file);
  const opened = [...packages.values()].map((files) => {
    // Built files are in no project, and a package's configuration files are in none of its builds.
    const lead =
      files.find((file) => /\/src\/.*\.[cm]?tsx?$/.test(file)) ??
      files.find((file) => /\.[cm]?tsx?$/.test(file)) ??
      files[0] ??
      "";
    const project = new Project([lead, ...files.filter((file) => found.named.has(file))]);
    const wanted = new Set(files);
    const broken = project.syntaxErrors().filter((error) => wanted.delete(error.path));
    return {
      code: new Inventory(project),
      broken,
      files: project.files.filter(({ fileName }) => wanted.has(path.resolve(fileName))),
    };
  });
  const all = opened.flatMap(({ code }) => code.singletons);
  const isMentioned = (name: string): boolean => opened.some(({ code }) => code.references.spelled(name).length > 0);
  const among = (names: readonly string[], flag: string): ((name: string) => boolean) => {
    const matched = new Set([...names, ...named(all, names, flag, isMentioned).map(({ name }) => name)]);
    return (name) => matched.has(name);
  };
  const isWanted = flags.only ? among(flags.only, "--only") : (): boolean => true;
  const skipped = named(all, flags.skip ?? [], "--skip").flatMap(({ name, names }) => [name, ...names]);
  const choice = {
    only: (name: string) => isWanted(name) && !skipped.includes(name),
    lazy: among(flags.lazy ?? [], "--lazy"),
  };
  const plans = opened.map(({ code, files }) => planFiles(code, files, choice));
  const changes = plans.flatMap((plan) => plan.changes);
  if (!flags.report) deliver(changes, flags);
  const { failed } = reportTrouble(found, [
    ...namedOutside(
      found,
      opened.flatMap(({ files }) => files),
    ),
    ...opened.flatMap(({ broken }) => broken),
    ...plans.flatMap(({ failures }) => failures),
  ]);
  const classes = new Map(plans.flatMap((plan) => [...plan.classes]));
  if (flags.report) print(REPORT_PRINTERS[flags.report](classesReport(all, classes, choice.only)));
  else print(filesSummary({ changes, classes }, !!flags.dryRun));
  return failed.length > 0 ? EXIT.trouble : EXIT.done;
}

/** A file that the user has named and the compiler did not take, such as a component, is not passed over in silence. */
function namedOutside({ named }: FoundFiles, seen: readonly { fileName: string }[]): FileError[] {
  const paths = new Set(seen.map(({ fileName }) => path.resolve(fileName)));
  const problem = "was not checked: `inject` reads only the JavaScript and TypeScript source files of a project";
  return [...named].filter((file) => !paths.has(file)).map((file) => new FileError(file, problem));
}

function entryAt(given: string): string {
  let file: string;
  try {
    file = fs.realpathSync(given);
  } catch (error) {
    throw FileError.from(path.resolve(given), "read", error);
  }
  if (fs.statSync(file).isFile() && /(?<!\.d)\.([cm]?[jt]s|[jt]sx)$/.test(file)) return file;
  throw new FileError(file, "cannot be an entry: it is not a JavaScript or TypeScript source file");
}

function injectProject(paths: string[], entryPaths: [string, ...string[]], flags: InjectFlags): ExitCode {
  const project = new Project(entryPaths);
  const found = findFiles(paths.length > 0 ? paths : [project.root], flags.ignore);
  // A file that does not parse may hold a caller, so no singleton can be said to be free of them.
  const broken = project.syntaxErrors();
  const ignored = broken.length > 0 ? ignoredIn(project.root, flags) : new Set();
  const blocking = broken.filter((error) => !ignored.has(error.path));
  if (reportTrouble(found, blocking).failed.length > 0)
    throw new UsageError("nothing was written. If a file that does not parse holds no caller, pass it to --ignore");
  const [outside] = namedOutside(found, project.files);
  if (outside) throw outside;
  const entries = project.files.filter(({ fileName }) => entryPaths.includes(path.resolve(fileName)));
  const code = new Inventory(project, entries);
  const all = singletonsToInject(code);
  const inPaths = new Set([...found.files, ...(paths.length > 0 ? [] : entryPaths)]);
  const lines = entries.flatMap(({ text }) => text.toLowerCase().split("\n"));
  const isMigrated = (name: string, hint = ""): boolean => {
    const noun = singletonName(name.replace(/\..*|\(\)/, "")).toLowerCase();
    return lines.some((line) => line.includes(noun) && line.includes(hint)) || hasProvider(code, noun);
  };
  const skipped = named(all, flags.skip ?? [], "--skip");
  const chosen = (flags.only ? named(all, flags.only, "--only", isMigrated) : all).filter(
    (each) => inPaths.has(path.resolve(each.file.fileName)) && !skipped.includes(each),
  );
  const plan = planInjection(code, {
    chosen,
    partial: flags.partial === true || flags.report !== undefined,
    lazy: new Set(named(all, flags.lazy ?? [], "--lazy", (name) => isMigrated(name, "oncevalue("))),
  });
  if (flags.report) {
    print(REPORT_PRINTERS[flags.report](projectReport(code, all, plan)));
    return EXIT.done;
  }
  const touched = broken.find((error) => plan.changes.some((change) => change.path === error.path));
  if (touched) throw touched;
  if (flags.dryRun && plan.wires.length > 0) print(`${dependencyTree(plan)}\n`);
  deliver(plan.changes, flags);
  print(injectionSummary(plan, !!flags.dryRun));
  return EXIT.done;
}

function ignoredIn(root: string, { ignore }: InjectFlags): Set<string> {
  const kept = new Set(findFiles([root], ignore).files);
  return new Set(findFiles([root]).files.filter((file) => !kept.has(file)));
}

/** The singletons that a flag names. A name that an earlier run has migrated is no mistake. */
function named(
  all: readonly Singleton[],
  names: readonly string[],
  flag: string,
  isMigrated: (name: string) => boolean = () => false,
): Singleton[] {
  return [
    ...new Set(
      names.flatMap((name) => {
        const matches = all.filter((each) => each.names.includes(name.replace("()", "")));
        if (matches.length > 0 || isMigrated(name)) return matches;
        const known =
          all.length > 0
            ? `The singletons are ${all
                .map((each) => each.name)
                .sort()
                .join(", ")}`
            : "The project has none";
        throw new UsageError(`${flag} ${name} names no singleton. ${known}`);
      }),
    ),
  ];
}

function deliver(changes: readonly Change[], { dryRun, force }: InjectFlags): void {
  if (dryRun) {
    for (const change of changes) print(unifiedDiff(change));
    if (changes.length > 0) print("");
    return;
  }
  if (!force) assertCommitted(changes);
  try {
    writeAll(changes);
  } catch (error) {
    if (!(error instanceof FileError)) throw error;
    throw new FileError(error.path, `${error.message}. All other files are as they were`);
  }
}
