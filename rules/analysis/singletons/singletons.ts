import { declarationOf } from "../model/declarations.js";
import { isInitial } from "../model/direct-writes.js";
import type { ResolvedFile } from "../model/resolved-file.js";
import type { ModelledFile, Site } from "../model/sites.js";
import { isKeyed, propertyOf, variableOf, type Slot } from "../model/slots.js";
import type { Wrapper } from "../model/wrappers.js";
import { isCall, isFunction, type FunctionNode, type Node } from "../syntax/ast.js";
import { unwrap, unwrapAwait } from "../syntax/casts.js";
import { firstResult } from "../syntax/collections.js";
import { constantOf } from "../syntax/constants.js";
import { callsOf } from "../syntax/functions.js";
import { lastName, methodCall } from "../syntax/names.js";
import type { ParsedFile } from "../syntax/parsed-file.js";
import type { Variable } from "../syntax/scopes.js";
import { resultsOf, soleResultOf } from "../syntax/statements.js";
import { contains } from "../syntax/tree.js";
import {
  awaitedType,
  isPromiseType,
  presentAlternativesOf,
  returnTypeOf,
  typeName,
  type TypeNode,
} from "../syntax/types.js";
import { isExported, ownerOf } from "../syntax/variables.js";
import { accessorsIn, meansInstance, singletonName, type Accessor } from "./accessors.js";

/** Where the instance is kept, and what fills that place. */
interface Storage {
  /** The first holds the instance or its once wrapper; any other holds a run under way. */
  slots: Slot[];
  creation: Node;
  wrapper?: Wrapper;
  /** Made while the module loads. */
  isEager?: boolean;
}

/** One instance for the whole program, handed out by an accessor. */
export interface DeclaredSingleton extends Accessor, Storage {
  /** `Config` for `Config.getInstance()`, `Db` for `getDb()`. */
  name: string;
  /** Read as `Config.instance` rather than called. */
  isProperty: boolean;
  isAsync: boolean;
  /** Whether code in this file empties or replaces the instance. */
  isResettable: boolean;
  /** The instance's type where the file writes it down, without `Promise` and `undefined`. */
  type: TypeNode | undefined;
}

const PLAIN_TYPE = /^TS(String|Number|Boolean|BigInt|Symbol|Void)Keyword$|^TS(Literal|Function)Type$/;
const PLAIN_CLASS = /^(RegExp|Date|URL|Promise|Text(En|De)coder|\w+Array|ArrayBuffer|\w+Format|Collator|Segmenter)$/;

export function singletonsOf(file: ModelledFile): readonly DeclaredSingleton[] {
  return file.memo(findSingletons);
}

function findSingletons(file: ModelledFile): DeclaredSingleton[] {
  const found: DeclaredSingleton[] = [];
  for (const accessor of accessorsIn(file.source.ast)) {
    const storage = storageOf(file, accessor);
    if (storage) found.push(describeSingleton(file, accessor, storage));
  }
  if (found.length === 0) return found;
  // A wrapper or field that stands behind another accessor is only that accessor's slot.
  const behind = new Set(
    found.flatMap(({ slots, declaration }) =>
      slots.map((slot) => declarationOf(file, slot).node).filter((node) => node !== declaration),
    ),
  );
  return found.filter((each) => !behind.has(each.declaration as never) && isService(file, each));
}

export function isProgramWide(slot: Slot): boolean {
  const { root } = slot;
  return !isKeyed(slot) && root.kind !== "instance" && (root.kind !== "variable" || !ownerOf(root.variable));
}

function storageOf(file: ModelledFile, { value, id, owner }: Accessor): Storage | undefined {
  if (isFunction(value)) {
    const sites = file.suspects.length > 0 ? file.sites.in(value).filter(({ slot }) => isProgramWide(slot)) : [];
    if (sites.length > 0) return lazyStorage(file, value, sites);
    if (value.params.length > 0 && !meansInstance(id.name)) return undefined;
    return storageBehind(file, value) ?? (meansInstance(id.name) ? storageFilledElsewhere(file, value) : undefined);
  }
  if (!isCall(value) || !(value.type === "NewExpression" ? owner : file.wrappers.at(value))) return undefined;
  const holder = owner?.id && file.slots.objectOf(owner.id);
  const slot = holder ? propertyOf(holder, id.name) : file.slots.of(id);
  if (!slot) return undefined;
  const isOwnInstance = value.type === "NewExpression" && owner && file.functions.classOf(value.callee) === owner;
  if (isOwnInstance) return meansInstance(id.name) ? { slots: [slot], creation: value, isEager: true } : undefined;
  return wrapperStorage(file, slot, value);
}

function wrapperStorage(file: ResolvedFile, slot: Slot, value: Node | undefined): Storage | undefined {
  const wrapper = file.wrappers.at(value && unwrap(value));
  if (!wrapper || (wrapper.keysOn !== "nothing" && wrapper.fn?.params.length !== 0)) return undefined;
  const creation = wrapper.fn ? resultsOf(wrapper.fn).at(-1) : wrapper.wrapped;
  return creation && { slots: [slot], creation, wrapper };
}

/** For a function that only returns an instance made beforehand, or only calls a once wrapper. */
function storageBehind(file: ResolvedFile, fn: FunctionNode): Storage | undefined {
  const sole = soleResultOf(fn);
  const result = sole && unwrapAwait(sole);
  const isForwarded = result?.type === "CallExpression" && result.arguments.length === 0;
  const slot = result && file.slots.of(isForwarded ? result.callee : result);
  if (!slot || !isProgramWide(slot)) return undefined;
  const { node, initial } = declarationOf(file, slot);
  if (!node || !initial) return undefined;
  if (isForwarded) {
    // A wrapper that others call as well is the accessor itself.
    const variable = variableOf(slot);
    const isOpen = variable !== undefined && (isShared(variable) || callsOf(variable).length > 1);
    return isOpen ? undefined : wrapperStorage(file, slot, initial);
  }
  const made = unwrap(initial);
  const hasMethods =
    made.type === "ObjectExpression" && made.properties.some((each) => "value" in each && isFunction(each.value));
  return isCall(made) || hasMethods ? { slots: [slot], creation: initial, isEager: true } : undefined;
}

/** For a `getInstance()` that only hands out what an `init()` has made. */
function storageFilledElsewhere(file: ResolvedFile, fn: FunctionNode): Storage | undefined {
  const [result, other] = resultsOf(fn);
  const slot = result && !other ? file.slots.of(result) : undefined;
  const values = slot && isProgramWide(slot) ? file.writes.to(slot).flatMap(({ value }) => value ?? []) : [];
  const creation = values.find((value) => constantOf(value) === undefined);
  return slot && creation && { slots: [slot], creation };
}

function lazyStorage(file: ResolvedFile, fn: FunctionNode, sites: readonly Site[]): Storage | undefined {
  const slots = [...new Map(sites.map(({ slot }) => [slot.id, slot])).values()];
  const stored = sites.flatMap(({ fills }) => fills.flatMap(({ write }) => write.value ?? []));
  const handsOut = (result: Node): boolean => {
    const node = unwrapAwait(result);
    if (sites.some(({ guard }) => guard.branch === node)) return true;
    const slot = file.slots.of(node.type === "AssignmentExpression" ? node.left : node);
    return (
      slots.some(({ id }) => id === slot?.id) || stored.some((each) => slot && file.slots.of(each)?.id === slot.id)
    );
  };
  const results = resultsOf(fn);
  const creation = stored.find((value) => constantOf(value) === undefined);
  return creation && results.length > 0 && results.every(handsOut) ? { slots, creation } : undefined;
}

export function describeSingleton(file: ResolvedFile, accessor: Accessor, storage: Storage): DeclaredSingleton {
  const { declaration, id, value, owner } = accessor;
  const { slots, wrapper, isEager } = storage;
  const fn = isFunction(value) ? value : undefined;
  const written =
    returnTypeOf(fn) ??
    wrapper?.call.typeArguments?.params[0] ??
    returnTypeOf(wrapper?.fn) ??
    (wrapper ? undefined : firstResult(slots, (slot) => declarationOf(file, slot).type));
  const [present, other] = written ? presentAlternativesOf(written) : [];
  const creation = file.variables.follow(unwrapAwait(storage.creation));
  const made = creation.type === "NewExpression" ? lastName(creation.callee) : undefined;
  const makesItself = creation.type === "NewExpression" && creation.callee.type === "ThisExpression";
  const isOwn =
    owner && (makesItself || made === owner.id?.name || typeName(present && awaitedType(present)) === owner.id?.name);
  const isReplaced = (slot: Slot): boolean =>
    file.writes.to(slot).some((write) => !isInitial(write) && !contains(value, write.node));
  const isWrapperReset = (slot: Slot): boolean =>
    ["reset", "set"].some((method) =>
      file.functions.callsNamed(method).some((call) => {
        const receiver = methodCall(call)?.receiver;
        return receiver && file.slots.of(receiver)?.id === slot.id;
      }),
    );
  const fallback = meansInstance(id.name) ? (made ?? typeName(present && awaitedType(present))) : undefined;
  return {
    ...accessor,
    ...storage,
    creation,
    name: (isOwn ? owner.id?.name : fallback) ?? singletonName(id.name, owner?.id?.name),
    isProperty: "kind" in declaration ? declaration.kind === "get" : !fn && isEager === true,
    isAsync: fn?.async === true || wrapper?.fn?.async === true || isPromiseType(written),
    isResettable: slots.some(wrapper ? isWrapperReset : isReplaced),
    type: other ? written : present && awaitedType(present),
  };
}

/** Whether the instance is something that other code depends on, as opposed to a cached value or a private detail. */
export function isService(file: ParsedFile, singleton: DeclaredSingleton): boolean {
  const { id, owner, declaration, creation, type, name, slots, isAsync } = singleton;
  const made = creation.type === "NewExpression" ? (lastName(creation.callee) ?? "this") : undefined;
  if ((type && PLAIN_TYPE.test(type.type)) || PLAIN_CLASS.test(typeName(type) ?? made ?? "")) return false;
  if (/Literal$|^(Binary|Unary|Import)Expression$/.test(creation.type) || isFunction(creation)) return false;
  // A list that starts empty is a store that others fill; any other is data.
  const isList = creation.type === "ArrayExpression" || type?.type === "TSArrayType" || type?.type === "TSTypeOperator";
  if (isList && !isAsync && (creation.type !== "ArrayExpression" || creation.elements.length > 0)) return false;
  if (creation.type === "CallExpression" && lastName(creation.callee) === "require") return false;
  if (slots[0]?.root.kind === "global" && made === undefined) return false;
  if (owner) {
    const isHidden = "accessibility" in declaration && declaration.accessibility === "private";
    return name === owner.id?.name || !isHidden;
  }
  const variable = file.variables.of(id);
  return (variable !== undefined && isShared(variable)) || (made !== undefined && !/^(Weak)?(Map|Set)$/.test(made));
}

function isShared(variable: Variable): boolean {
  return isExported(variable) || variable.references.some(isCommonJsExport);
}

function isCommonJsExport({ identifier }: { identifier: Node }): boolean {
  const { parent } = identifier;
  const assignment = parent?.type === "Property" ? parent.parent.parent : parent;
  if (assignment?.type !== "AssignmentExpression" || assignment.left.type !== "MemberExpression") return false;
  return [assignment.left, assignment.left.object].some((each) => lastName(each) === "exports");
}
