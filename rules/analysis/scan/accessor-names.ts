import type { ScannedFile } from "./outline.js";

/** What a function's name says that it does to a store. `getToken` and `saveToken` have one noun; `get` and `putItem` have none. */
export interface AccessorName {
  role: "read" | "ask" | "write" | "remove";
  noun: string;
}

const WRITE_VERB =
  /^_?(?:(?:set|put|save|store|write|cache|persist|remember)(?![a-z])|(?:setex|update|register|next)$)/;

const VERBS: [AccessorName["role"], RegExp][] = [
  ["write", WRITE_VERB],
  ["read", /^_?(?:(?:get|read|load|retrieve|lookup|peek)(?![a-z])|match$)/],
  ["ask", /^_?(?:has|contains|exists)(?![a-z])/],
  ["remove", /^_?(?:del|delete|remove|clear|evict|invalidate|unset|forget)(?![a-z])/],
];
const FILLER_WORDS =
  /^_|^(Cached|Stored|Saved|Current)|((From|To|In|Into)?(Cache|Storage|Store)|Item|Object|Entry|Value|Ex)?(Async|Sync)?$/g;
/** These belong to one message or element, or lie outside the program. */
const NO_STORE = /^(header|attribute|property|file|json|timeout|interval|prototypeof|time|u?int\d+\w*)s?$/;

const ANY_VERB = new RegExp(VERBS.map(([, { source }]) => source).join("|"));

function parse(name: string): AccessorName | undefined {
  const [role, verb] = (ANY_VERB.test(name) ? VERBS.find(([, pattern]) => pattern.test(name)) : undefined) ?? [];
  const noun = verb && name.replace(verb, "").replace(FILLER_WORDS, "").toLowerCase();
  return role && noun !== undefined && !NO_STORE.test(noun) ? { role, noun } : undefined;
}

const NONE: ReadonlyMap<string, AccessorName> = new Map();

/** The names that a file calls in pairs: one reads what the other writes. Without a suspension no such pair can race. */
export function accessorNamesOf({ outline }: ScannedFile): ReadonlyMap<string, AccessorName> {
  const { calls } = outline;
  const names = outline.suspends ? [...calls.keys()] : [];
  const writers = names.filter((name) => WRITE_VERB.test(name));
  const written = new Set(writers.flatMap((name) => parse(name)?.noun ?? []));
  if (written.size === 0) return NONE;
  const named: [string, AccessorName][] = [];
  const read = new Set<string>();
  for (const name of names) {
    const accessor = parse(name);
    if (!accessor || !written.has(accessor.noun)) continue;
    named.push([name, accessor]);
    if (accessor.role === "read" || accessor.role === "ask") read.add(accessor.noun);
    // `token()` beside `saveToken()`.
    const bare = accessor.role === "write" && name.replace(/^_?[a-z]+(.?)/, (_, first: string) => first.toLowerCase());
    if (bare && accessor.noun && calls.has(bare)) {
      named.push([bare, { role: "read", noun: accessor.noun }]);
      read.add(accessor.noun);
    }
  }
  return new Map(named.filter(([, { noun }]) => read.has(noun)));
}
