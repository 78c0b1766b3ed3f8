import ts from "typescript";
import { append } from "../../rules/analysis/syntax/collections.js";
import { REASONS } from "../../rules/fixes/text/reasons.js";
import type { FilesPlan } from "../injection/defaults/files.js";
import { OBSTACLES, type Obstacle } from "../injection/obstacles/obstacle.js";
import { accessorUsesOf } from "../injection/obstacles/uses.js";
import { isFunctionValue } from "../injection/program/syntax.js";
import type { Migration } from "../injection/rewrite/migration.js";
import type { Inventory } from "../injection/singletons/inventory.js";
import type { Singleton } from "../injection/singletons/singleton.js";
import { relativePath } from "../workspace/paths.js";

// What `--report` says, as plain data. It is printed as it is by `--report json`.

export interface Spot {
  file: string;
  line: number;
}

export interface Cause extends Spot {
  reason: string;
  why: string;
  next: string;
}

export interface Blocker extends Cause {
  /** How many of the singleton's uses it holds up. None if it only keeps the accessor. */
  uses: number;
}

export interface ReportedUse extends Spot {
  /** The class, method or function around it. */
  user: string;
  /** Whether a run, with `--partial` if the singleton cannot go, would inject it. */
  moves: boolean;
  blockedBy: (Spot & { reason: string }) | null;
}

export interface ReportedSingleton extends Spot {
  name: string;
  accessor: string;
  status: "moves" | "partial" | "stays" | "skipped";
  uses: ReportedUse[];
  blockers: Blocker[];
}

export interface HandEdit extends Blocker {
  singletons: string[];
  /** The singletons that have no other known blocker. */
  frees: string[];
}

export interface InjectionReport {
  singletons: ReportedSingleton[];
  edits: HandEdit[];
}

interface Finding extends Spot {
  user: string;
  moves: boolean;
  cause: Cause | undefined;
}

const MAX_EDITS = 5;

/** The report on a plan that was made with `partial`. Those of `all` that the plan leaves out count as skipped. */
export function projectReport(
  code: Inventory,
  all: readonly Singleton[],
  { wires, left, staying }: Migration,
): InjectionReport {
  const singletons = byName(all).map((singleton) => {
    const wire = wires.find((each) => each.singleton === singleton);
    const because = wire?.kept?.because ?? left.get(singleton);
    const moved = new Set([...(wire?.thread.values() ?? [])].flatMap(({ sites }) => sites.map(({ node }) => node)));
    const findings = useNodesOf(code, singleton).map((node): Finding => {
      const moves = !!wire && (!wire.kept || moved.has(node));
      // An entry file or a test goes on fetching for as long as the accessor stays, and holds nothing up.
      const obstacle = moves ? undefined : staying.get(singleton)?.get(node);
      return { ...spotOf(node), user: userAt(node), moves, cause: obstacle && causeOf(obstacle) };
    });
    const status = wire ? (wire.kept ? "partial" : "moves") : because ? "stays" : "skipped";
    return reported(singleton, status, findings, because && causeOf(because));
  });
  return { singletons, edits: bestEdits(singletons) };
}

/** Without `--entry`, each class that fetches a singleton is one use, and no accessor goes. */
export function classesReport(
  all: readonly Singleton[],
  classes: FilesPlan["classes"],
  isChosen: (name: string) => boolean,
): InjectionReport {
  const outcomes = [...classes].flatMap(([file, each]) =>
    each.map((outcome) => ({ ...outcome, file: relativePath(file) })),
  );
  const singletons = byName(all).map((singleton) => {
    const findings = outcomes
      .filter((outcome) => outcome.singletons.some(({ name }) => singleton.names.includes(name)))
      .map(({ file, line, name, left }): Finding => {
        const cause = left && { file, line, reason: left.reason, ...worded(REASONS[left.reason], left.detail) };
        return { file, line, user: name, moves: !left, cause };
      });
    const status = findings.some(({ moves }) => moves) ? "partial" : "stays";
    return reported(singleton, isChosen(singleton.name) ? status : "skipped", findings, undefined);
  });
  return { singletons, edits: bestEdits(singletons) };
}

function byName(singletons: readonly Singleton[]): Singleton[] {
  return singletons.toSorted((a, b) => a.name.localeCompare(b.name, "en"));
}

function reported(
  { name, label, accessor }: Singleton,
  status: ReportedSingleton["status"],
  findings: readonly Finding[],
  because: Cause | undefined,
): ReportedSingleton {
  const blockers = new Map<string, Blocker>(because ? [[blockerKey(because), { ...because, uses: 0 }]] : []);
  for (const cause of findings.flatMap((each) => each.cause ?? []))
    blockers.set(blockerKey(cause), { ...cause, uses: (blockers.get(blockerKey(cause))?.uses ?? 0) + 1 });
  const uses = findings.map(({ cause, ...use }) => ({
    ...use,
    blockedBy: cause ? { file: cause.file, line: cause.line, reason: cause.reason } : null,
  }));
  return {
    name,
    accessor: label,
    ...spotOf(accessor.name ?? accessor),
    status,
    uses,
    blockers: [...blockers.values()],
  };
}

/** Those that free the most singletons, and then the most uses. */
function bestEdits(singletons: readonly ReportedSingleton[]): HandEdit[] {
  const groups = new Map<string, [Blocker, ReportedSingleton][]>();
  for (const singleton of singletons)
    for (const blocker of singleton.blockers) append(groups, blockerKey(blocker), [blocker, singleton]);
  const edits = [...groups.values()].map((group): HandEdit => {
    const [[blocker]] = group as [[Blocker, ReportedSingleton]];
    const stopped = group.map(([, singleton]) => singleton);
    return {
      ...blocker,
      uses: group.reduce((sum, [{ uses }]) => sum + uses, 0),
      singletons: stopped.map(({ name }) => name),
      frees: stopped.filter(({ blockers }) => blockers.length === 1).map(({ name }) => name),
    };
  });
  return edits
    .filter(({ uses, frees, reason }) => uses + frees.length > 0 && reason !== "unused")
    .sort((a, b) => b.frees.length - a.frees.length || b.uses - a.uses)
    .slice(0, MAX_EDITS);
}

function useNodesOf(code: Inventory, singleton: Singleton): ts.Node[] {
  const { uses, fixed } = accessorUsesOf(code, singleton);
  return [...uses.map(({ node }) => node), ...fixed.map(({ at }) => at)].sort(
    (a, b) => a.getSourceFile().fileName.localeCompare(b.getSourceFile().fileName, "en") || a.pos - b.pos,
  );
}

function userAt(node: ts.Node): string {
  const isUser = (each: ts.Node): boolean =>
    ts.isClassLike(each) ||
    ts.isFunctionDeclaration(each) ||
    (ts.isVariableDeclaration(each) && isFunctionValue(each.initializer));
  let user: ts.NamedDeclaration | undefined;
  for (let each = node; !ts.isSourceFile(each); each = each.parent)
    if (isUser(each)) user = each as ts.NamedDeclaration;
  if (!user) return "top-level code";
  return (user.name?.getText() ?? "default") + (ts.isClassLike(user) ? "" : "()");
}

function causeOf({ kind, at, detail }: Obstacle): Cause {
  return { ...spotOf(at), reason: kind, ...worded(OBSTACLES[kind], detail) };
}

function worded({ why, next }: { why: string; next: string }, detail: string | undefined): Pick<Cause, "why" | "next"> {
  return { why: detail === undefined ? why : `${why}: ${detail.replace(/\.$/, "")}`, next };
}

function spotOf(node: ts.Node): Spot {
  const file = node.getSourceFile();
  return { file: relativePath(file.fileName), line: file.getLineAndCharacterOfPosition(node.getStart()).line + 1 };
}

export function blockerKey({ reason, file, line }: Spot & { reason: string }): string {
  return JSON.stringify([reason, file, line]);
}
