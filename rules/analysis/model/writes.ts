import type { Node } from "../syntax/ast.js";
import { unwrap } from "../syntax/casts.js";
import { cached } from "../syntax/collections.js";
import { statementsOf } from "../syntax/statements.js";
import { enclosingFunction } from "../syntax/tree.js";
import { isInitial, type DirectWrites, type Write } from "./direct-writes.js";
import type { Functions } from "./functions.js";
import type { Slot } from "./slots.js";

const NO_CALLS: ReadonlyMap<Node, Write> = new Map();

/** The writes of a file, by node and by slot. A call of a plain setter counts as a write of what the setter assigns. */
export class Writes {
  readonly #direct: DirectWrites;
  readonly #functions: Functions;
  readonly #byFamily = new Map<string, Write[]>();
  readonly #byNode = new Map<Node, readonly Write[]>();
  readonly #bySetter = new Map<Write, Map<Node, Write>>();

  constructor(direct: DirectWrites, functions: Functions) {
    this.#direct = direct;
    this.#functions = functions;
  }

  at(node: Node): readonly Write[] {
    if (node.type !== "CallExpression" || node.arguments.length === 0) return this.#direct.at(node);
    return cached(this.#byNode, node, () => {
      const target = this.#functions.targetOf(node);
      const assigned = (target ? statementsOf(target.body) : []).flatMap((each) =>
        each.type === "ExpressionStatement" && each.expression.type === "AssignmentExpression"
          ? this.#direct.at(each.expression)
          : [],
      );
      return [...this.#direct.at(node), ...assigned.flatMap((write) => this.#callsMaking(write).get(node) ?? [])];
    });
  }

  has(slot: Slot): boolean {
    return this.#direct.to(slot).length > 0;
  }

  hasEntries(table: Slot): boolean {
    return this.#direct.hasEntries(table);
  }

  /** The writes to a slot or to any entry of its table. */
  to(slot: Slot): readonly Write[] {
    return cached(this.#byFamily, slot.family, () =>
      this.#direct.to(slot).flatMap((write) => [write, ...this.#callsMaking(write).values()]),
    );
  }

  /** The writes that replace an object or table around the slot. */
  around(slot: Slot): Write[] {
    const found: Write[] = [];
    for (let { holder } = slot; holder; holder = holder.holder) {
      const isLazy = ({ node }: Write): boolean => node.type === "AssignmentExpression" && node.operator !== "=";
      found.push(...this.to(holder).filter((write) => !isInitial(write) && !isLazy(write)));
    }
    return found;
  }

  initialValueOf(slot: Slot): Node | undefined {
    return this.#direct.initialValueOf(slot);
  }

  /** For the `db = value` of `function setDb(value)`: the write that each call of that function makes. */
  #callsMaking(write: Write): ReadonlyMap<Node, Write> {
    const { node, slot, fn, value, action } = write;
    if (!fn || fn.async || !value || action !== "assign" || slot.key) return NO_CALLS;
    const isPlain = node.type === "AssignmentExpression" && node.operator === "=" && node.parent.parent === fn.body;
    const stored = unwrap(value);
    if (!isPlain || stored.type !== "Identifier") return NO_CALLS;
    const index = fn.params.findIndex((each) => each.type === "Identifier" && each.name === stored.name);
    return cached(this.#bySetter, write, () => {
      const writes = new Map<Node, Write>();
      for (const call of index < 0 ? [] : this.#functions.callsTo(fn)) {
        const argument = call.arguments[index];
        if (argument) writes.set(call, { node: call, slot, action, value: argument, fn: enclosingFunction(call) });
      }
      return writes;
    });
  }
}
