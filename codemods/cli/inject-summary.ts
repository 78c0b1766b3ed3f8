import type ts from "typescript";
import { REASONS } from "../../rules/fixes/text/reasons.js";
import type { FilesPlan } from "../injection/defaults/files.js";
import { OBSTACLES, type Obstacle } from "../injection/obstacles/obstacle.js";
import { isProvidedEarlier } from "../injection/plan/container-timing.js";
import type { Laziness, Provision, Wire } from "../injection/plan/wire.js";
import { placeOf } from "../injection/program/syntax.js";
import type { Migration } from "../injection/rewrite/migration.js";
import type { Holder } from "../injection/singletons/holder.js";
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

/** For each singleton, the classes and functions that now take it, each above those that pass it to them. */
export function dependencyTree({ wires }: Migration): string {
  return wires
    .map((wire) => [colors.bold(printable(wire.singleton.name)), ...branchesOf(wire)].join("\n"))
    .join("\n\n");
}

function branchesOf({ thread }: Wire): string[] {
  const passers = new Map<Holder | undefined, Set<Holder>>();
  for (const [holder, { sites }] of thread) {
    for (const site of sites) {
      if (site.kind === "creation") continue;
      const callee = "callee" in site && thread.has(site.callee) ? site.callee : undefined;
      passers.set(callee, (passers.get(callee) ?? new Set<Holder>()).add(holder));
    }
  }
  const lines: string[] = [];
  const shown = new Set<Holder>();
  const below = (callee: Holder | undefined, prefix: string): [Holder, string, boolean][] =>
    [...(passers.get(callee) ?? [])].reverse().map((holder, index) => [holder, prefix, index === 0]);
  const stack = below(undefined, "");
  for (let top = stack.pop(); top; top = stack.pop()) {
    const [holder, prefix, isLast] = top;
    const isRepeat = shown.has(holder) && passers.has(holder);
    lines.push(`${prefix}${isLast ? "└─" : "├─"} ${labelOf(holder)}${isRepeat ? colors.dim("  (see above)") : ""}`);
    if (!isRepeat) stack.push(...below(holder, prefix + (isLast ? "   " : "│  ")));
    shown.add(holder);
  }
  return lines;
}

function labelOf(holder: Holder): string {
  if (holder.kind === "root") return displayPath(holder.node.fileName);
  if (holder.kind === "managed") return `the function at ${placeOf(holder.node)}`;
  if (holder.kind === "setup") return `the set-up of ${displayPath(holder.node.fileName)}`;
  if (holder.kind === "recipe") return `the ${printable(holder.singleton.name)} instance`;
  const name = holder.declaration.name?.getText() ?? "default";
  const owner = holder.kind === "function" ? holder.container?.name?.getText() : undefined;
  const label = holder.kind === "class" ? name : `${owner === undefined ? "" : `${owner}.`}${name}()`;
  return `${printable(label)}  ${colors.dim(displayPath(holder.node.getSourceFile().fileName))}`;
}

export function injectionSummary(
  { wires, left, staying, setups, changes, strayComments, emptied }: Migration,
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
    ...section(verb, removed.map(describeWire)),
    ...section(
      `${verb} in part, with the accessor kept`,
      kept.map((each) => describeKept(each, staying.get(each.singleton))),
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
        .map(({ path }) => `${displayPath(path)}  ${colors.dim("the runtime that the getters import")}`),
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
