import type ts from "typescript";
import { REASONS } from "../../rules/fixes/text/reasons.js";
import type { FilesPlan } from "../injection/defaults/files.js";
import { OBSTACLES, type Obstacle } from "../injection/obstacles/obstacle.js";
import { isProvidedEarlier } from "../injection/plan/container-timing.js";
import { isDeleted, type Laziness, type Provision, type Wire } from "../injection/plan/wire.js";
import { placeOf } from "../injection/program/syntax.js";
import type { Migration } from "../injection/rewrite/migration.js";
import { isMadeOnLoad, type Singleton } from "../injection/singletons/singleton.js";
import { displayPath, printable } from "../workspace/printable.js";
import { colors, counted, section } from "./terminal.js";

const LAZY_BECAUSE: Record<Laziness["cause"], string> = {
  asked: "--lazy",
  async: "it is asynchronous",
  mocked: "a test replaces it at",
  accessor: "it matters when the accessor is called, which is at",
  hook: "the container would call its method at",
  provider: "its provider gives one, at",
  passed: "the accessor is passed on, or called only to create it, at",
  reset: "it may be reset while in use, at",
  state: "creating it reads state that is set at",
  effect: "creating it changes shared state at",
  failure: "it may never be needed, and creating it can throw at",
  timer: "it may never be needed, and creating it starts a timer at",
};

const PROVIDED_BY: Record<Provision["maker"], string> = {
  container: ", through a provider",
  entry: ", handed to the container",
};

export function injectionSummary(
  { wires, left, staying, setups, changes, strayComments, emptied, container }: Migration,
  dryRun: boolean,
): string {
  const verb = dryRun ? "Would migrate" : "Migrated";
  const shifted = (shift: "earlier" | "later"): string[] =>
    wires.flatMap(({ singleton, creations, laziness }) =>
      creations
        .filter(
          (each) => each.shift === shift && (!laziness || isMadeOnLoad(singleton)) && singleton.kind !== "derived",
        )
        .map(({ before }) => `${printable(singleton.name)}  ${colors.dim(`before ${placeOf(before)}`)}`),
    );
  const earlier = [
    ...shifted("earlier"),
    ...wires
      .filter(isProvidedEarlier)
      .map(
        ({ singleton, provision }) =>
          `${printable(singleton.name)}  ${colors.dim(provision?.framework === "nest" ? "as the application starts" : "with the first object that asks for it")}`,
      ),
  ];
  const removed = wires.filter(({ kept, singleton }) => !kept && singleton.kind !== "derived");
  const kept = wires.filter((each) => each.kept);
  const total = counted(removed.length + kept.length + left.size, "singleton");
  const inPart = kept.length > 0 ? `, and ${String(kept.length)} in part,` : "";
  const movedOnLoad = [
    ...wires
      .filter(({ singleton }) => singleton.kind === "derived")
      .map(({ singleton }) => `${placeOf(singleton.accessor)}  ${printable(singleton.label)}`),
    ...setups.flatMap(({ statements: [first] }) => (first ? placeOf(first) : [])),
  ];
  return [
    ...section(verb, removed.filter((each) => !isDeleted(each)).map(describeWire)),
    ...section(
      `${dryRun ? "Would delete" : "Deleted"}, since nothing uses them`,
      removed.filter(isDeleted).map(describeDeleted),
    ),
    ...section(
      `${verb} in part, with the accessor kept`,
      kept.map((each) => describeKept(each, staying.get(each.singleton))),
    ),
    ...section(
      "Tests that now pass their fake in, as a getter",
      wires.flatMap(({ singleton, creations }) =>
        creations.flatMap(({ fake }) => (fake ? `${placeOf(fake.mock)}  ${printable(singleton.name)}` : [])),
      ),
    ),
    ...section("Top-level code that the entry file now runs", movedOnLoad),
    ...section(
      "Now created earlier than before",
      earlier.length > 0 ? [...earlier, "If one is costly or must wait for something, name it with --lazy."] : [],
    ),
    ...section("No longer created while their module loads", shifted("later")),
    ...section("Comments kept from removed code, to reword or delete", strayComments.map(placeOf)),
    ...section(
      "Now empty, to delete",
      emptied.map(({ fileName }) => displayPath(fileName)),
    ),
    ...section(
      "New",
      changes
        .filter(({ before }) => !before)
        .map(
          (change) =>
            `${displayPath(change.path)}  ${colors.dim(container.includes(change) ? "builds the controllers for tsoa" : "the runtime that the getters import")}`,
        ),
    ),
    ...section(
      "To do before the next start",
      container.length > 0
        ? ["Run `tsoa routes`. Routes that were generated earlier build the controllers without their instances."]
        : [],
    ),
    ...section("Left", [...left].map(describeLeft)),
    colors.bold(
      `${verb} ${String(removed.length)} of ${total}${inPart} in ${counted(changes.length, "file")}.${dryRun ? " Nothing was written." : ""}`,
    ),
  ].join("\n\n");
}

function describeWire({ singleton, laziness, isForTests, kept, provision }: Wire): string {
  const place = laziness?.at ? ` ${placeOf(laziness.at)}` : "";
  const form = laziness ? `, as a getter: ${LAZY_BECAUSE[laziness.cause]}${place}` : "";
  const way = provision ? PROVIDED_BY[provision.maker] : "";
  return `${printable(singleton.name)}  ${colors.dim(`${kept ? "from" : "was"} ${printable(singleton.label)}${way}${isForTests ? ", used only by tests" : ""}${form}`)}`;
}

function describeDeleted({ singleton: { accessor, label } }: Wire): string {
  return `${placeOf(accessor)}  ${printable(label)}`;
}

function describeKept(wire: Wire, staying: ReadonlyMap<ts.Node, Obstacle> = new Map()): string {
  const moved = [...wire.thread.values()].flatMap(({ sites }) => sites.filter((site) => "via" in site)).length;
  const head = `${describeWire(wire)}  ${String(moved)} of ${counted(moved + staying.size, "use")}`;
  const obstacles = staying.size > 0 || !wire.kept ? [...staying.values()] : [wire.kept.because];
  const lines = obstacles.map(({ kind, at, detail }) =>
    explained(placeOf(at), kind, OBSTACLES[kind], detail).replaceAll("\n", "\n  "),
  );
  return [head, ...new Set(lines)].join("\n    ");
}

function describeLeft([{ name, label }, { kind, at, detail }]: [Singleton, Obstacle]): string {
  return explained(
    `${placeOf(at)}  ${printable(name)}  ${colors.dim(printable(label))}`,
    kind,
    OBSTACLES[kind],
    detail,
  );
}

export function filesSummary({ changes, classes }: Omit<FilesPlan, "failures">, dryRun: boolean): string {
  const verb = dryRun ? "Would inject" : "Injected";
  const all = [...classes].flatMap(([file, outcomes]) =>
    outcomes.map((each) => ({ ...each, place: `${displayPath(file)}:${String(each.line)}` })),
  );
  const done = all.filter(({ left }) => !left);
  const describe = ({ name, place, singletons, left }: (typeof all)[number]): string => {
    const names = singletons
      .map((each) => (each.isGetter && !left ? `a getter for ${each.name}` : each.name))
      .join(", ");
    const head = `${place}  ${printable(name)}  ${colors.dim(printable(names))}`;
    return left ? explained(head, left.reason, REASONS[left.reason], left.detail) : head;
  };
  const fetchesEarlier = done.some(({ singletons }) => singletons.some(({ isGetter }) => !isGetter));
  const note = "Each instance is now fetched when the object is built. If one is costly, name it with --lazy.";
  const total = `${String(done.length)} of ${String(all.length)} ${all.length === 1 ? "class" : "classes"}`;
  return [
    ...section(verb, [...done.map(describe), ...(fetchesEarlier ? [note] : [])]),
    ...section("Left", all.filter(({ left }) => left).map(describe)),
    colors.bold(`${verb} into ${total} in ${counted(changes.length, "file")}.${dryRun ? " Nothing was written." : ""}`),
  ].join("\n\n");
}

function explained(
  head: string,
  kind: string,
  { why, next }: { why: string; next: string },
  detail: string | undefined,
): string {
  const cause = detail === undefined ? why : `${why}: ${detail.replace(/\.$/, "")}`;
  return [head, printable(`Why: ${cause} (${kind}).`), `Next: ${next}.`].join("\n    ");
}
