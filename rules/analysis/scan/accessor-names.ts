import type { ScannedFile } from "./outline.js";

/** What a function's name says that it does to a store. `getToken` and `saveToken` have one noun; `get` and `putItem` have none. */
export interface AccessorName {
  role: "read" | "ask" | "write" | "remove";
  noun: string;
}

const VERBS: [AccessorName["role"], RegExp][] = [
  ["write", /^_?(?:(?:set|put|save|store|write|cache|persist|remember)(?![a-z])|(?:setex|update|register|next)$)/],
  ["read", /^_?(?:(?:get|read|load|retrieve|lookup|peek)(?![a-z])|match$)/],
  ["ask", /^_?(?:has|contains|exists)(?![a-z])/],
  ["remove", /^_?(?:del|delete|remove|clear|evict|invalidate|unset|forget)(?![a-z])/],
];
const FILLER_WORDS =
  /^_|^(Cached|Stored|Saved|Current)|((From|To|In|Into)?(Cache|Storage|Store)|Item|Object|Entry|Value|Ex)?(Async|Sync)?$/g;
/** These belong to one message or element, or lie outside the program. */
const NO_STORE = /^(header|attribute|property|file|json|timeout|interval|prototypeof|time|u?int\d+\w*)s?$/;

const parsed = new Map<string, AccessorName | null>();

function parse(name: string): AccessorName | null {
  let found = parsed.get(name);
  if (found === undefined) {
    const [role, verb] = VERBS.find(([, pattern]) => pattern.test(name)) ?? [];
    const noun = verb && name.replace(verb, "").replace(FILLER_WORDS, "").toLowerCase();
    found = role && noun !== undefined && !NO_STORE.test(noun) ? { role, noun } : null;
    // An editor keeps this module loaded for days.
    if (parsed.size > 50_000) parsed.clear();
    parsed.set(name, found);
  }
  return found;
}

/** The names that a file calls in pairs: one reads what the other writes. Without a suspension no such pair can race. */
export function accessorNamesOf({ outline: { calls }, source }: ScannedFile): ReadonlyMap<string, AccessorName> {
  const paired = new Map<string, AccessorName>();
  if (!calls.has("then") && !source.text.includes("await") && !source.text.includes("yield")) return paired;
  const named: [string, AccessorName][] = [];
  const [written, read] = [new Set<string>(), new Set<string>()];
  for (const name of calls.keys()) {
    const accessor = parse(name);
    if (!accessor) continue;
    named.push([name, accessor]);
    if (accessor.role !== "remove") (accessor.role === "write" ? written : read).add(accessor.noun);
    // `token()` beside `saveToken()`.
    const bare = accessor.role === "write" && name.replace(/^_?[a-z]+(.?)/, (_, first: string) => first.toLowerCase());
    if (bare && accessor.noun && calls.has(bare)) {
      named.push([bare, { role: "read", noun: accessor.noun }]);
      read.add(accessor.noun);
    }
  }
  for (const [name, accessor] of named)
    if (written.has(accessor.noun) && read.has(accessor.noun)) paired.set(name, accessor);
  return paired;
}
