import fc from "fast-check";

/** Fills each `$x` of a template from the arbitrary named `x`. */
function fromTemplates(templates: readonly string[], holes: (name: string) => fc.Arbitrary<string>) {
  return fc.oneof(
    ...templates.map((template) => {
      const parts = template.split(/\$(\w)/);
      return fc.tuple(...parts.map((part, i) => (i % 2 ? holes(part) : fc.constant(part)))).map((all) => all.join(""));
    }),
  );
}

const SLOTS = ["db", "ready", "this.db", "this.#db", "Store.db", "globalThis.db", "ref.current", "table[key]", "a.b.c"];
const ATOMS = ["undefined", "null", "true", "false", "0", '"done"', "key", "{}", "[]", "this", "load", "new Map()"];

const EXPRESSIONS = `$v | !$v | ($v = $e) | ($v ??= $e) | ($v ||= $e) | ($v &&= $e) | $v++ | (delete a.b.c) | ([$v] = [$e])
  | ({ db: $v = $e } = $e) | ($e && $e) | ($e || $e) | ($e ?? $e) | ($e ? [$e][0] : $e) | ($e, $e) | ($v === $e) | ($v != $e)
  | (typeof $v === "undefined") | (key in table) | (await $e) | (await load()) | load($e) | load(...$e) | first() | second()
  | this.first() | Store.shared() | new Store($e) | $v?.open?.() | $v.open() | (await $v.open()) | cache.has(key)
  | cache.get(key) | cache.set(key, $e) | cache.set() | cache.delete(key) | load().then($f) | load().then() | $v.catch($f)
  | load().finally($f) | new Promise($f) | Promise.all([$e, $e]) | once($f) | once($f)() | onceValue($f) | once()
  | setTimeout($f) | lock.runExclusive($f) | ({ ...$v }) | Object.assign({}, $e) | structuredClone($e) | import($e)
  | Atomics.load($e, 0) | Atomics.store() | (<p a={$e} />) | tag\`\${$e}\` | (class { db = $a; static { db ??= load(); } })`;

const STATEMENTS = `void $e; | if ($e) $b | if ($e) $b else $b | if (!$v) $b | if ($v) return $e; | return $e; | return; | throw $e;
  | { const held = $e; $s if (!held) $b } | { const { db, ...rest } = $e; $s } | while ($e) $b | do $b while ($e);
  | for (;;) { $s if ($e) break; $s continue; } | for await (const key of $e) $b | for ($v in $e) $b | try $b catch $b
  | try $b finally $b | try $b catch (error) $b finally $b | switch ($e) { case $v: $s case "done": return; default: $s }
  | { out: { if ($e) break out; db = $a; } } | ; | { async function* inner() { yield* $a; db ??= yield; } $s }`;

/** Sites whose guard and write agree, which chance alone would seldom give, with anything at all in between. */
const SITES = `if (!@) { $s @ = await $e; $s } | if (@) return @; $s @ = $e; $s return @; | if (!@) @ = $e; return @;
  | return (@ ??= await $e); | if (@) return; @ = true; await $e; $s | if (!@) { await $e; @ = true; }
  | if (!@) { @ = new Store(); await @.open(); } | @ ??= load().then($f); return @; | if (!@) @ = load(); return @;
  | if (!@) { try { @ = await $e; } catch { $s } } | @ = undefined; | while (!@) await $e;`;

const split = (list: string): string[] => list.split(/\s\|\s/).map((each) => each.trim());

function grammar(depth: number): Record<string, fc.Arbitrary<string>> {
  const [v, a] = [fc.constantFrom(...SLOTS), fc.constantFrom(...ATOMS)];
  if (depth === 0) return { v, a, e: fc.oneof(v, a), s: fc.constant(""), b: fc.constant("{}"), f: fc.constant("load") };
  const inner = grammar(depth - 1);
  const fill = (list: string) => fromTemplates(split(list), (name) => inner[name]);
  const site = fc.tuple(fill(SITES), v).map(([text, slot]) => text.replaceAll("@", slot));
  const s = fc.array(fc.oneof(fill(STATEMENTS), site), { maxLength: 2 }).map((each) => each.join("\n"));
  const f = fill("async () => $b | async (key) => ($e) | async function () $b | () => first() | second");
  return { v, a, e: fc.oneof(fill(EXPRESSIONS), inner.e), s, b: s.map((each) => `{\n${each}\n}`), f };
}

const { b: body } = grammar(3);

/** Programs that parse and are dense in guards, writes and suspensions. They are not meant to be run. */
export const programs = fc.tuple(body, body, body, body).map((bodies) => {
  const [first, second] = bodies.map((each) => each.replaceAll("this.#db", "ready"));
  return `import { once } from "lodash";
import { onceValue } from "eslint-plugin-lazy-init/runtime";
let db, ready = false;
const table = {}, cache = new Map();
export async function first(key) ${first}
const second = async (ref) => ${second};
export class Store {
  #db;
  static db;
  async first(key) ${bodies[2]}
  static async shared() ${bodies[3]}
}
`;
});
