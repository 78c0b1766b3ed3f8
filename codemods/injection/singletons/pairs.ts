import type { FileAnalysis } from "../../../rules/analysis/file.js";
import type { Slot } from "../../../rules/analysis/model/slots.js";
import { accessorsIn, type Accessor } from "../../../rules/analysis/singletons/accessors.js";
import {
  describeSingleton,
  isProgramWide,
  isService,
  singletonsOf,
  type DeclaredSingleton,
} from "../../../rules/analysis/singletons/singletons.js";
import { isFunction, type Node } from "../../../rules/analysis/syntax/ast.js";
import { append } from "../../../rules/analysis/syntax/collections.js";
import { constantOf, isNullishConstant } from "../../../rules/analysis/syntax/constants.js";
import { lastName } from "../../../rules/analysis/syntax/names.js";
import { resultsOf, statementsOf } from "../../../rules/analysis/syntax/statements.js";
import { contains } from "../../../rules/analysis/syntax/tree.js";

/** A singleton whose accessor may have others beside it that only read its slot. */
export interface PairedSingleton extends DeclaredSingleton {
  readers: Accessor[];
  /** The accessor fills the slot without handing out an instance that is there already. */
  isCalledOnce: boolean;
}

/** The file's singletons. Where one function fills a slot and others only read it, the first is the accessor. */
export function pairedSingletonsOf(file: FileAnalysis): PairedSingleton[] {
  const accessors = accessorsIn(file.source.ast);
  const declared = singletonsOf(file);
  const readers = new Map<string, [Slot, Accessor][]>();
  for (const accessor of accessors) {
    const slot = slotReadBy(file, accessor.value);
    if (slot) append(readers, slot.id, [slot, accessor]);
  }
  const pairs = [...readers.values()].flatMap((group): PairedSingleton[] => {
    const [[slot, reader]] = group as [[Slot, Accessor]];
    const fills = file.writes.to(slot).filter(({ value }) => !value || constantOf(value) === undefined);
    const creator = accessors.find(
      ({ value }) => isFunction(value) && fills.every(({ node }) => contains(value, node)),
    );
    const creation = fills[0]?.value;
    if (!creator || !creation) return [];
    const own = group.map(([, each]) => each);
    const lazy = declared.find(({ declaration }) => declaration === creator.declaration);
    if (lazy) return [{ ...lazy, readers: own, isCalledOnce: throwsIfFull(file, creator, slot) }];
    const [making, reading] = [creator, reader].map((each) =>
      describeSingleton(file, each, { slots: [slot], creation }),
    );
    if (!making || !reading || !isService(file, reading)) return [];
    const isGuarded =
      isFunction(creator.value) && file.sites.in(creator.value).some((site) => site.slot.id === slot.id);
    const isCalledOnce = !isGuarded || throwsIfFull(file, creator, slot);
    // `initLocale` and `currentLocale` say what they do, and the class says what they give.
    const name = making.creation.type === "NewExpression" ? lastName(making.creation.callee) : undefined;
    return [{ ...making, name: name ?? reading.name, type: reading.type, readers: own, isCalledOnce }];
  });
  const isPaired = ({ slots }: DeclaredSingleton): boolean =>
    pairs.some((pair) => pair.slots.some(({ id }) => id === slots[0]?.id));
  const single = declared
    .filter((each) => !isPaired(each))
    .map((each) => ({ ...each, readers: [], isCalledOnce: false }));
  return [...single, ...pairs].sort((a, b) => a.id.range[0] - b.id.range[0]);
}

/** The slot that a function returns, if all it does otherwise is to throw while that is empty. */
function slotReadBy(file: FileAnalysis, fn: Node): Slot | undefined {
  if (!isFunction(fn) || fn.async || fn.params.length > 0) return undefined;
  const [result, other] = resultsOf(fn);
  const slot = result && !other ? file.slots.of(result) : undefined;
  if (!slot || !isProgramWide(slot)) return undefined;
  const steps = fn.body.type === "BlockStatement" ? fn.body.body.slice(0, -1) : [];
  return steps.every((step) => stateThatThrows(file, step, slot) === "empty") ? slot : undefined;
}

function throwsIfFull(file: FileAnalysis, { value }: Accessor, slot: Slot): boolean {
  const steps = isFunction(value) ? statementsOf(value.body) : [];
  return steps.some((step) => stateThatThrows(file, step, slot) === "full");
}

/** For `if (!slot) throw …` and `if (slot) throw …`, also spelled as comparisons with `null` or `undefined`. */
export function stateThatThrows(file: FileAnalysis, step: Node, slot: Slot): "empty" | "full" | undefined {
  if (step.type !== "IfStatement" || step.alternate) return undefined;
  const [only, other] = statementsOf(step.consequent);
  if (only?.type !== "ThrowStatement" || other) return undefined;
  return stateTestedBy(file, step.test, slot);
}

/** The state of a slot in which a test is true. */
export function stateTestedBy(file: FileAnalysis, test: Node, slot: Slot): "empty" | "full" | undefined {
  const isSlot = (node: Node): boolean => file.slots.of(node)?.id === slot.id;
  if (test.type === "UnaryExpression") return test.operator === "!" && isSlot(test.argument) ? "empty" : undefined;
  if (test.type !== "BinaryExpression") return isSlot(test) ? "full" : undefined;
  if (!isSlot(test.left) || !isNullishConstant(constantOf(test.right))) return undefined;
  return test.operator.startsWith("!") ? "full" : "empty";
}
