import type { Functions } from "./functions.js";
import type { ConfiguredFile } from "./settings.js";
import type { Slots } from "./slots.js";
import type { Wrappers } from "./wrappers.js";
import type { Writes } from "./writes.js";

/** A file whose names are resolved: to slots, to the functions that calls run, and to the writes of each slot. */
export interface ResolvedFile extends ConfiguredFile {
  readonly slots: Slots;
  readonly functions: Functions;
  readonly writes: Writes;
  readonly wrappers: Wrappers;
}
