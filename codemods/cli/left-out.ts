import { counted } from "./terminal.js";

export function leftOutCountOf(files: readonly { leftOutCount: number }[]): number {
  return files.reduce((sum, { leftOutCount }) => sum + leftOutCount, 0);
}

/** A line for the end of a summary; nothing where all findings were shown. */
export function leftOutNote(files: readonly { leftOutCount: number }[]): string {
  const count = leftOutCountOf(files);
  if (count === 0) return "";
  const [verb, them] = count === 1 ? ["repeats", "it"] : ["repeat", "them"];
  return `\nLeft out ${counted(count, "race")} that only ${verb} a read of data; --preset strict includes ${them}.`;
}
