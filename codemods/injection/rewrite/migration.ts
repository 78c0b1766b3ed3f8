import { diffLines } from "diff";
import type ts from "typescript";
import type { Change } from "../../workspace/source-file.js";
import { Obstacle } from "../obstacles/obstacle.js";
import { Bars } from "../plan/bars.js";
import type { Wire } from "../plan/wire.js";
import { isInside, subtreeOf } from "../program/syntax.js";
import { byPath, messageOf, Verifier, type NewError } from "../program/verify.js";
import type { Inventory } from "../singletons/inventory.js";
import type { Singleton } from "../singletons/singleton.js";
import { Planner, type Attempt, type MigrationRequest } from "./planner.js";

export interface Migration extends Omit<Attempt, "texts" | "copies"> {
  changes: Change[];
}

/** After so many type errors from one singleton's partial move, it is left whole. Each costs a type check. */
const MAX_RETRIES = 4;

/** Migrates as many of the chosen singletons as can be migrated without a new type error. Writes nothing. */
export function planInjection(code: Inventory, request: MigrationRequest): Migration {
  const { project, modules } = code;
  const planner = new Planner(code, request);
  const verifier = new Verifier(project);
  const errorsOf = (
    { texts, copies, container }: Attempt,
    files: Iterable<ts.SourceFile> = modules.dependentsOf([...texts.keys()]),
  ): NewError[] =>
    texts.size === 0
      ? []
      : verifier.newErrors(
          new Map([
            ...byPath(texts),
            ...[...copies.values(), ...container.filter(({ before }) => !before)].map(
              ({ path, text }) => [path, text] as const,
            ),
          ]),
          files,
        );
  const bars = new Bars();
  const failed: Singleton[] = [];
  for (;;) {
    const attempt = planner.attempt(request.chosen, bars);
    const errors = errorsOf(attempt);
    if (errors.length === 0) {
      const { texts, copies, ...plan } = attempt;
      const edited = [...byPath(texts)].map(([file, text]) => ({ path: file, before: project.sourceOf(file), text }));
      const changes = [...edited, ...copies.values(), ...plan.container];
      return { ...plan, changes: changes.sort((a, b) => (a.path < b.path ? -1 : 1)) };
    }
    // Search for the singleton that causes the error. One cannot move without those that need it, which come after it
    // in `order`, so only tails of that list are tried. The shortest tail that still fails starts with the cause.
    const order = attempt.wires.filter(({ singleton }) => singleton.kind !== "derived");
    let [fails, passes, its] = [0, order.length, errors];
    while (passes - fails > 1) {
      const middle = Math.floor((fails + passes) / 2);
      const tail = order.slice(middle).map(({ singleton }) => singleton);
      const found = errorsOf(
        planner.attempt(tail, bars),
        errors.map(({ file }) => file),
      );
      if (found.length > 0) [fails, its] = [middle, found];
      else passes = middle;
    }
    const culprit = order[fails];
    if (!culprit) throw new Error("A rewrite of no singleton has a type error.");
    failed.push(culprit.singleton);
    const mayRetry = culprit.kept && failed.filter((each) => each === culprit.singleton).length <= MAX_RETRIES;
    const obstacles = its
      .map(obstacleOf)
      .map((each) => Object.assign(each, { holder: mayRetry ? holderToBlame(culprit, each) : undefined }));
    const pinned = new Map(obstacles.filter(({ holder }) => holder).map((each) => [each.holder, each]));
    for (const each of pinned.size > 0 ? pinned.values() : obstacles.slice(0, 1))
      bars.add(each.stopping(culprit.singleton));
  }
}

/** The class that an error names, or the holder around it, or the one that the nearest site passes the instance to. */
function holderToBlame({ thread }: Wire, { at, detail = "" }: Obstacle): ts.Node | undefined {
  const callees = [...thread.keys()].filter((holder) => "declaration" in holder);
  const named = callees.find(
    ({ kind, declaration }) => kind === "class" && detail.includes(`'${declaration.name?.getText() ?? ""}'`),
  );
  const [nearest] = [...thread.values()]
    .flatMap(({ sites }) => sites.filter((site) => "callee" in site))
    .filter(({ node }) => node.getSourceFile() === at.getSourceFile())
    .sort((a, b) => Math.abs(a.node.pos - at.pos) - Math.abs(b.node.pos - at.pos));
  return (named ?? callees.find(({ node }) => isInside(at, node)) ?? nearest?.callee)?.node;
}

/** Places an error at the line of the original from which its own line has come. */
function obstacleOf({ file, diagnostic }: NewError): Obstacle {
  const { file: rewritten = file, start = 0 } = diagnostic;
  let [line, ahead] = [0, rewritten.getLineAndCharacterOfPosition(start).line];
  for (const { added, removed, count } of diffLines(file.text, rewritten.text)) {
    if (!removed && ahead < count) {
      line += added ? -1 : ahead;
      break;
    }
    if (!added) line += count;
    if (!removed) ahead -= count;
  }
  const offset = file.getLineStarts()[line] ?? 0;
  const at = subtreeOf(file).find((node) => node !== file && node.getStart() >= offset) ?? file;
  return new Obstacle("type-error", at, `TS${String(diagnostic.code)}: ${messageOf(diagnostic)}`);
}
