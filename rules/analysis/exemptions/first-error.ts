import type { Guarded } from "../model/suspects.js";
import { meansError } from "../syntax/vocabulary.js";
import { exemption } from "./exemption.js";

/** In a slot for an error, the first one to come is meant to stay. */
export const firstError = exemption("first-error", (_, { slot }: Guarded) => meansError(slot.name));
