import type { ModelledFile } from "../model/sites.js";

/** The verdict on code that has the shape of a defect and is none. */
export interface Exempt {
  kind: "exempt";
  reason: string;
}

/** Names a reason why a look-alike is safe. A verdict chains these with `??` before it reports. */
export function exemption<Subject extends unknown[]>(
  reason: string,
  applies: (file: ModelledFile, ...subject: Subject) => boolean,
): (file: ModelledFile, ...subject: Subject) => Exempt | undefined {
  const exempt: Exempt = { kind: "exempt", reason };
  return (file, ...subject) => (applies(file, ...subject) ? exempt : undefined);
}

/** The first defect among some paths. An exemption covers only its own path, so it counts only if none has a defect. */
export function firstDefect<Item, Defect extends { kind: string }>(
  items: Iterable<Item>,
  judge: (item: Item) => Defect | Exempt | undefined,
): Defect | Exempt | undefined {
  let exempt: Defect | Exempt | undefined;
  for (const item of items) {
    const verdict = judge(item);
    if (verdict && verdict.kind !== "exempt") return verdict;
    exempt ??= verdict;
  }
  return exempt;
}
