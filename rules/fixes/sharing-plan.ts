import {
  contains,
  descendantsOf,
  dottedCallee,
  isCall,
  isVariableUse,
  ownNodesOf,
  type Node,
} from "../analysis/ast.js";
import { isLogging } from "../analysis/intent.js";
import { isParameter, ownerOf } from "../analysis/variables.js";
import type { FixContext } from "./context.js";
import type { TextEdit } from "./edits.js";
import type { Entry } from "./pending.js";
import { nodesIn, type Run } from "./run.js";

/** What the in-place rewrites of one site have in common. */
export interface Plan {
  context: FixContext;
  run: Run;
  entry: Entry;
  /** Statements that must come before `entry` is used: a key that could change during the run is read once. */
  prelude: string[];
  /** The name of a local that holds this run's promise. */
  own: string;
  /** Set where a reset can overtake the run: the test that it has not. */
  isCurrent: string | undefined;
  /** Whether the slot is filled before the run ends, so that callers must wait although it is full. */
  waitsForEnd: boolean;
  /** The statement that empties the slot after a failure. */
  rollback: string | undefined;
}

export interface Rewrite {
  edits: TextEdit[];
  /** The type of the pending promise. */
  type: string;
}

/** A statement that only the current run may perform. */
export function ifCurrent({ isCurrent, context }: Plan, expression: string): string {
  return `${isCurrent ? `if (${isCurrent}) ` : ""}${expression}${context.layout.semicolon}`;
}

/**
 * Whether a caller that finds the slot full does something that the run does in its own way, such as adding its rows
 * to a table that the run creates with them. A caller that merely joined the run would do neither.
 */
export function hitDoesMore({ context, run }: Plan): boolean {
  const { guard, fn } = run.site;
  const exits = run.form === "block" && !guard.exit && nodesIn(run).some(({ type }) => type === "ReturnStatement");
  const after = exits ? ownNodesOf(fn.body).filter((node) => node.range[0] >= run.statement.range[1]) : [];
  const acts = (node: Node): boolean => {
    if (!isCall(node)) return /^(Assignment|Update|Await)Expression$/.test(node.type);
    return !context.file.slots.of(node) && dottedCallee(node) !== "Promise.resolve" && !isLogging(node);
  };
  return [...(guard.skipped ? ownNodesOf(guard.skipped) : []), ...after].some(acts);
}

/** A use of a parameter in some code, apart from those that make the key. Locals stand for what they are made from. */
export function parameterIn({ file }: FixContext, { site }: Run, code: Node): Node | undefined {
  const rootsOf = (node: Node, seen = new Set<Node>()): Node[] =>
    descendantsOf(node).flatMap((each) => {
      const variable = isVariableUse(each) ? file.variables.of(each) : undefined;
      if (!variable || ownerOf(variable) !== site.fn || variable === site.guard.snapshot) return [];
      if (isParameter(variable)) return each;
      const values = file.variables
        .assignedTo(variable)
        .filter((value) => !seen.has(value) && !contains(site.guard, value));
      for (const value of values) seen.add(value);
      return values.flatMap((value) => rootsOf(value, seen));
    });
  const keyParts = new Set((site.slot.key ? rootsOf(site.slot.key) : []).map((each) => file.variables.of(each)));
  return rootsOf(code).find((each) => !keyParts.has(file.variables.of(each)));
}
