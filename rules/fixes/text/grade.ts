import type { Fact } from "../../analysis/facts/fact.js";
import { isCall, type Node } from "../../analysis/syntax/ast.js";
import { keyName } from "../../analysis/syntax/names.js";
import { positionAt, textOf, type Source } from "../../analysis/syntax/source.js";
import type { Fix } from "./result.js";

/** What an unsafe fix may change. Each is given the code in question with its line, as in "`open()` on line 7". */
export const CAVEATS = {
  // A condition of the form is not known to hold.
  reentry: (at) => `If ${at} leads back to this function, the run would wait for itself.`,
  ownReset: (at) => `If ${at} sets off a reset, the run would no longer store its result.`,
  proxied: (at) =>
    `An object and its proxy from ${at} count as two owners, so a reset through one misses a run through the other.`,
  thenable: (at) => `If ${at} has a \`then\` method, the caller now awaits it.`,
  writers: (at) => `Other code may write or reset ${at}, and a later caller would still join the old run.`,
  inputs: (at) => `${at} can change during a run, and a later caller would get a result made from its old value.`,
  caller: (at) => `Overlapping callers now share the first one's ${at}, and the failure that it may cause.`,
  early: (at) => `If ${at} calls this function before the new declaration has run, that call throws.`,
  readAfter: (at) => `${at} is read a moment later than before, and other code may have changed it by then.`,
  empty: (at) => `${at} may leave the slot empty, and overlapping callers now share that result.`,
  realm: (at) => `If ${at} sends this function elsewhere as text, it cannot see the new variable.`,
  reentryThrows: (at) => `If ${at} leads back to this function, that inner call now throws.`,
  slotGone: (at) => `The slot goes away, and other code may read or write it through ${at}.`,
  keepsEmpty: (at) => `If ${at} gives an empty result, that is now kept instead of being made again.`,
  promiseValue: (at) => `If ${at} gives a promise, it is now watched, and made again after it rejects.`,
  inspected: (at) => `The object now has a function in place of the field, which ${at} may see, copy or go around.`,
  otherArray: (at) => `${at} is now evaluated before the test, or converted to the array's type.`,
  // The fix changes more, in a way that most code wants.
  guard: (at) =>
    `${at} asks more than whether there is a value, and a caller that fails it now joins any run under way.`,
  hit: (at) => `A caller that joins the run does not do ${at}, as a later caller would.`,
  repeats: (at) => `Overlapping callers now each do ${at} with one and the same value.`,
  caught: (at) => `The \`try\` around the run now also covers the promise of ${at}.`,
  result: (at) => `Overlapping callers now get one and the same result from ${at}.`,
  otherRun: (at) => `A caller can now join the different run behind ${at}.`,
  waits: (at) => `Callers now wait for ${at} too, and a failure there is tried again.`,
  waitsAfterFlag: (at) => `A caller that comes while the run is at ${at} still goes on at once.`,
  storedLast: (at) =>
    `The value is now stored only after ${at}, so other code finds the slot empty until then, and a failure there is tried again.`,
  setUpFails: (at) => `The value is now stored only after ${at}, and a failure there is tried again.`,
  yields: (at) => `${at} now always runs after an \`await\`, also when the value is there.`,
  readBefore: (at) => `${at} now gives the value that the call began with, although a reset may have come since.`,
  subclasses: (at) => `Subclasses now always share the value of ${at}.`,
  retries: (at) => `A failure of ${at} is now tried again.`,
  keepsFalsy: (at) => `A falsy result of ${at} is now kept.`,
  flagLast: (at) =>
    `${at} now comes after the work, so a failed run is tried again, and one that calls back in would recurse.`,
  remembered: (at) =>
    `The result of ${at} is now remembered between calls, and so is a rejection unless the wrapper retries.`,
  readOnly: (at) => `${at} can no longer be assigned.`,
  stillStores: (at) => `A run that ${at} overtakes still stores its result, as it did before.`,
  dropsResult: (at) => `A run that ${at} overtakes no longer stores its result, though its other effects stay.`,
  emptyReset: (at) => `While a run is under way ${at} used to do nothing, and now makes the next caller start another.`,
  missedReset: (at) => `A caller that comes after ${at} can still join a run from before it.`,
  taken: (at) => `If ${at} uses the value up, overlapping callers now get the same one.`,
  timeout: (at) => `A caller that gives up at ${at} and asks again now joins the same run.`,
  keepsRejection: (at) => `${at} still keeps its promise if that rejects.`,
  nativePromise: (at) => `Callers now get a native promise in place of that of ${at}.`,
  syncThrow: (at) => `An error that ${at} throws at once now comes as a rejection.`,
  neverEnds: (at) => `If ${at} never settles, later callers now wait for good.`,
  verbose: (at) => `Without a runtime, ${at} needs bookkeeping by hand: \`lazy-init fix\` writes it in fewer lines.`,
} satisfies Record<string, (at: string) => string>;

/** One reason why a fix is not safe. */
export interface Doubt {
  caveat: (at: string) => string;
  at: Node;
}

/** A condition of a form. It leaves a doubt unless the fact has the wanted answer, so `unknown` always does. */
export function unless(fact: Fact, wanted: "yes" | "no", caveat: Doubt["caveat"]): Doubt | undefined {
  return fact.answer === wanted ? undefined : { caveat, at: fact.at };
}

/** A doubt if there is such a node. */
export function doubtAt(at: Node | false | undefined, caveat: Doubt["caveat"]): Doubt | undefined {
  return at ? { caveat, at } : undefined;
}

const MAX_CAVEATS = 3;
const MAX_CITED = 40;

/** Safe only if no doubt is left. The caveat gives the first few, so list the gravest first. */
export function graded(
  source: Source,
  conditions: readonly (Doubt | undefined)[],
): Pick<Fix, "grade" | "caveat" | "doubtCount"> {
  const doubts = conditions.filter((each) => each !== undefined);
  const distinct = doubts.filter((each, index) => doubts.findIndex(({ caveat }) => caveat === each.caveat) === index);
  const sentences = distinct.slice(0, MAX_CAVEATS).map(({ caveat, at }) => caveat(cited(source, at)));
  return doubts.length === 0
    ? { grade: "safe" }
    : { grade: "unsafe", caveat: sentences.join(" "), doubtCount: distinct.length };
}

function cited(source: Source, node: Node): string {
  const line = briefly(source, node)
    .replace(/\s*\n\s*(?=\.)/g, "")
    .replace(/\s+/g, " ");
  const short = line.length > MAX_CITED ? `${line.slice(0, MAX_CITED - 1)}…` : line;
  return `\`${short}\` on line ${String(positionAt(source, node.range[0]).line)}`;
}

function briefly(source: Source, node: Node): string {
  if (isCall(node)) return `${node.type === "NewExpression" ? "new " : ""}${briefly(source, node.callee)}()`;
  if (node.type === "MemberExpression" && isCall(node.object))
    return `${briefly(source, node.object)}.${keyName(node) ?? ""}`;
  if (node.type === "VariableDeclarator") return briefly(source, node.id);
  if (node.type === "PropertyDefinition") return briefly(source, node.key);
  return node.type === "Identifier"
    ? node.name
    : textOf(source, node).replace(/;$|(?<= \{)\s*\n[^]*/, (cut) => (cut === ";" ? "" : " … }"));
}
