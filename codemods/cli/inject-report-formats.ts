import { printable } from "../workspace/printable.js";
import { inertJson } from "./formats/report.js";
import {
  blockerKey,
  type HandEdit,
  type InjectionReport,
  type ReportedSingleton,
  type ReportedUse,
  type Spot,
} from "./inject-report.js";
import { colors, counted, section } from "./terminal.js";

const STATUS: Record<ReportedSingleton["status"], string> = {
  moves: "moves",
  partial: "moves in part",
  stays: "stays",
  skipped: "skipped",
};

export const REPORT_PRINTERS = {
  text: asText,
  json: inertJson,
  mermaid: asMermaid,
} satisfies Record<string, (report: InjectionReport) => string>;

function at({ file, line }: Spot): string {
  return `${file}:${String(line)}`;
}

function asText({ singletons, edits }: InjectionReport): string {
  const uses = singletons.flatMap((each) => each.uses);
  const count = (status: string): string => String(singletons.filter((each) => each.status === status).length);
  const total =
    `${counted(singletons.length, "singleton")}: ${count("moves")} can go, ${count("partial")} in part. ` +
    `${String(uses.filter(({ moves }) => moves).length)} of ${counted(uses.length, "use")} can move. Nothing was written.`;
  return [
    ...singletons.map(singletonText),
    ...section("Edits by hand that would unblock the most", edits.map(editText)),
    colors.bold(total),
  ].join("\n\n");
}

function singletonText(singleton: ReportedSingleton): string {
  const { name, accessor, status, uses, blockers } = singleton;
  const head = `${colors.bold(printable(name))}  ${STATUS[status]}  ${colors.dim(printable(`${accessor}, ${at(singleton)}`))}`;
  const blockerLines = blockers.flatMap((each) => [
    printable(`Blocked at ${at(each)} (${each.reason})${each.uses > 0 ? `, ${counted(each.uses, "use")}` : ""}`),
    printable(`  Why: ${each.why}.`),
    `  Next: ${each.next}.`,
  ]);
  return [head, ...usersOf(uses).map(userText), ...blockerLines].join("\n  ");
}

/** The uses of one user that share their fate. */
function usersOf(uses: readonly ReportedUse[]): [ReportedUse, ...ReportedUse[]][] {
  const groups = new Map<string, [ReportedUse, ...ReportedUse[]]>();
  for (const use of uses) {
    const key = JSON.stringify([use.file, use.user, use.moves, use.blockedBy]);
    const group = groups.get(key);
    if (group) group.push(use);
    else groups.set(key, [use]);
  }
  return [...groups.values()];
}

function userText(group: [ReportedUse, ...ReportedUse[]]): string {
  const [{ file, user, blockedBy }] = group;
  const lines = [...new Set(group.map(({ line }) => line))].join(", ");
  const fate = blockedBy ? `  blocked at ${at(blockedBy)} (${blockedBy.reason})` : "";
  return `Used by ${printable(user)}  ${colors.dim(printable(`${file}:${lines}`))}${printable(fate)}`;
}

function editText(edit: HandEdit, index: number): string {
  const { next, uses, singletons, frees } = edit;
  const gain = [
    ...(uses > 0 ? [`Unblocks ${counted(uses, "use")} of ${singletons.join(", ")}.`] : []),
    ...(frees.length > 0 ? [`No other blocker is known for ${frees.join(", ")}.`] : []),
  ];
  return `${String(index + 1)}. ${printable(at(edit))}  ${next.charAt(0).toUpperCase()}${next.slice(1)}.\n     ${printable(gain.join(" "))}`;
}

/** A flowchart from each user to its singletons. Ids are made up, so the project's text stands only in quoted labels. */
function asMermaid({ singletons, edits }: InjectionReport): string {
  const lines = ["flowchart LR"];
  const users = new Map<string, string>();
  const blockers = new Map<string, string>();
  const idOf = (ids: Map<string, string>, prefix: string, key: string, shape: string): string => {
    const id = ids.get(key) ?? `${prefix}${String(ids.size)}`;
    if (!ids.has(key)) lines.push(`  ${id}${shape}`);
    ids.set(key, id);
    return id;
  };
  for (const [index, { name, status, uses, blockers: own }] of singletons.entries()) {
    const id = `s${String(index)}`;
    lines.push(`  ${id}([${label(name, STATUS[status])}]):::${status}`);
    for (const [{ file, user, blockedBy }] of usersOf(uses)) {
      const from = idOf(users, "u", JSON.stringify([file, user]), `[${label(user, file)}]`);
      lines.push(`  ${from} ${blockedBy ? `-.->|${label(blockedBy.reason)}|` : "-->"} ${id}`);
    }
    for (const blocker of own) {
      const rank = edits.findIndex((edit) => blockerKey(edit) === blockerKey(blocker));
      const texts = [blocker.reason, `${blocker.file}, line ${String(blocker.line)}`];
      if (rank >= 0) texts.push(`Edit ${String(rank + 1)}, ${blocker.next}`);
      lines.push(`  ${id} --x ${idOf(blockers, "b", blockerKey(blocker), `{{${label(...texts)}}}`)}`);
    }
  }
  const strokes = { moves: "green", partial: "orange", stays: "red", skipped: "gray" };
  return [
    ...lines,
    ...Object.entries(strokes).map(([status, color]) => `  classDef ${status} stroke:${color},stroke-width:2px`),
  ].join("\n");
}

/** Mermaid reads HTML, Markdown, icons and directives within quotes too, so all but plain characters become entities. */
function label(...lines: string[]): string {
  const special = /[^\p{L}\p{N} ./,()_-]|(?<![\p{L}\p{N}])_|_(?![\p{L}\p{N}])|^[ -]|(?<=^\d+)[.)]/gu;
  const escaped = lines.map((line) => printable(line).replace(special, (each) => `#${String(each.codePointAt(0))};`));
  return `"${escaped.join("<br/>")}"`;
}
