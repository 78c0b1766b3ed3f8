import { isDeleted, type Wire } from "../injection/plan/wire.js";
import { placeOf } from "../injection/program/syntax.js";
import type { Migration } from "../injection/rewrite/migration.js";
import type { Holder } from "../injection/singletons/holder.js";
import { displayPath, printable } from "../workspace/printable.js";
import { colors } from "./terminal.js";

/** For each singleton, the classes and functions that now take it, each above those that pass it to them. */
export function dependencyTree({ wires }: Migration): string {
  return wires
    .filter((wire) => !isDeleted(wire))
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
