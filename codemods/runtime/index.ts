// `lazy-init fix` copies the declarations of this folder into other people's packages. So they import nothing from
// outside it, and need only ES2015's syntax and library. State lives in closures: `#private` fails under an ES5 target
// and behind a reactive proxy. Each call fits in 80 columns without its types, or Prettier would end its arguments with
// a comma, which ES2015 lacks.
//
// A later run appends to a user's copy, and what it appends calls the declarations that are there. A change to the name
// or signature of one therefore needs a new format (see codemods/workspace/runtime/copy.ts).

export { OnceEvent } from "./once-event.js";
export { OnceMap } from "./once-map.js";
export type { Finished, OnceOptions } from "./once-run.js";
export { Once, onceFunc, onceValue, type OnceFunc, type OnceValue } from "./once-value.js";
export { SingleFlight, type FlightRun } from "./single-flight.js";
