import type { ResolvedFile } from "../model/resolved-file.js";
import type { ModelledFile } from "../model/sites.js";
import type { ScannedFile } from "../scan/outline.js";
import { isCall, isClass, isFunction, type ClassNode, type FunctionNode, type Node } from "../syntax/ast.js";
import { consumerOf, outermost, unwrap } from "../syntax/casts.js";
import { importOf } from "../syntax/imports.js";
import { keyName, lastName, methodCall } from "../syntax/names.js";
import type { ParsedFile } from "../syntax/parsed-file.js";
import { textOf } from "../syntax/source.js";
import { ancestorsOf, contains } from "../syntax/tree.js";
import { readsOf } from "../syntax/variables.js";
import { meansInstance } from "./accessors.js";
import { singletonsOf, type DeclaredSingleton } from "./singletons.js";

/** What decides how a singleton can be injected. */
export interface SingletonFacts {
  /** Equal for two fetches only if they give one instance. A name cannot tell: `Pool.getPrimary()` and `Pool.getReplica()` are both a `Pool`. */
  identity: unknown;
  name: string;
  /** Whether fetching it on construction could give something else than fetching it on use. */
  needsGetter: boolean;
  /** The type of a fetch, where this file can name it. */
  type?: string | undefined;
}

/** An expression that gets a singleton from its accessor: `Config.getInstance()`, `Config.instance`, `getDb()`. */
export interface Fetch extends SingletonFacts {
  node: Node;
}

/** The fetches of one singleton within one outermost class or function. */
export interface HiddenDependency {
  holder: ClassNode | FunctionNode;
  fetches: [Fetch, ...Fetch[]];
}

/** Of singletons in this file, and of imported ones whose accessor has a telling name. */
export function fetchesOf(file: ModelledFile): Fetch[] {
  const fetches = mayFetchImported(file) ? importedFetches(file) : [];
  for (const singleton of singletonsOf(file)) fetches.push(...fetchesOfOwn(file, singleton));
  return fetches.sort((a, b) => a.node.range[0] - b.node.range[0]);
}

function fetchesOfOwn(file: ParsedFile, singleton: DeclaredSingleton): Fetch[] {
  const { id, owner, name, isAsync, isResettable, isProperty, type, declaration } = singleton;
  const [declared] = file.source.scopes.getDeclaredVariables(owner ?? declaration);
  const named = (declared ? readsOf(declared) : []).flatMap((read) => {
    const access = consumerOf(read);
    return !owner ? read : access.type === "MemberExpression" && keyName(access) === id.name ? access : [];
  });
  const written = type ? textOf(file.source, type) : owner?.id?.name === name ? name : undefined;
  return named
    .flatMap((node) => (isProperty ? (isRead(node) ? node : []) : (plainCallOf(node) ?? [])))
    .filter((node) => !contains(owner ?? declaration, node))
    .map((node) => ({
      node,
      identity: singleton,
      name,
      needsGetter: isAsync || isResettable,
      type: written && (isAsync ? `Promise<${written}>` : written),
    }));
}

/** `.getInstance`, `.shared` and the like, on anything but `this`. */
const TELLING_ACCESS =
  /\.(?:_*(?:get_?)?(?:the|shared|default|global)?_?(?:instance|singleton)|shared)\b(?<!\bthis\.\w+)/i;

/** A first look, several times as fast. */
const MAY_TELL = /nstance(?!of)|ingleton|\.shared|INSTANCE/;

function mayFetchImported({ outline, source }: ScannedFile): boolean {
  return outline.modules.length > 0 && MAY_TELL.test(source.text) && TELLING_ACCESS.test(source.text);
}

function importedFetches(file: ResolvedFile): Fetch[] {
  const imports = file.source.scopes.scopes
    .slice(0, 2)
    .flatMap(({ variables }) => variables)
    .filter(({ identifiers: [name] }) => name && importOf(file, name));
  return imports.flatMap(readsOf).flatMap((read) => {
    const first = consumerOf(read);
    // `Config` itself, or `infra.Config`.
    const type = first.type === "MemberExpression" && /^[A-Z]\w*[a-z]/.test(keyName(first) ?? "") ? first : read;
    const access = consumerOf(type);
    const name = lastName(type) ?? "";
    if (access.type !== "MemberExpression" || unwrap(access.object) !== type || !/^[A-Z]/.test(name)) return [];
    const accessor = keyName(access) ?? "";
    const consumer = consumerOf(access);
    const isCalled = isCall(consumer) && unwrap(consumer.callee) === access;
    const node = isCalled || accessor.startsWith("get") ? plainCallOf(access) : isRead(access) ? access : undefined;
    if (!node || !meansInstance(accessor)) return [];
    // The path starts at an import, so within this file its text stands for one accessor.
    const identity = [lastName(read), type === read ? "" : name, accessor].join(".");
    return { node, identity, name, needsGetter: isAwaited(node) || isResetHere(file, name) };
  });
}

function plainCallOf(callee: Node): Node | undefined {
  const call = consumerOf(callee);
  return call.type === "CallExpression" && call.callee === outermost(callee) && call.arguments.length === 0
    ? call
    : undefined;
}

function isRead(node: Node): boolean {
  const consumer = consumerOf(node);
  return consumer.type !== "AssignmentExpression" || consumer.left !== outermost(node);
}

function isAwaited(node: Node): boolean {
  const consumer = consumerOf(node);
  return consumer.type === "AwaitExpression" || (consumer.type === "MemberExpression" && keyName(consumer) === "then");
}

function isResetHere(file: ResolvedFile, type: string): boolean {
  return file.functions.allCalls.some((call) => {
    const { receiver, method = "" } = methodCall(call) ?? {};
    return receiver && lastName(receiver) === type && /^_*(reset|set|clear|destroy|dispose)/.test(method);
  });
}

/** Groups the fetches that no signature shows. One in a parameter's default, or at the top level, is in plain sight. */
export function hiddenDependencies(fetches: readonly Fetch[]): HiddenDependency[] {
  const found: HiddenDependency[] = [];
  for (const fetch of fetches) {
    const ancestors = ancestorsOf(fetch.node);
    const holder = ancestors.findLast((each) => isClass(each) || isFunction(each));
    const isDefault = ancestors.some(
      (each) => isFunction(each) && each.params.some((parameter) => contains(parameter, fetch.node)),
    );
    const runsOnLoad =
      isClass(holder) &&
      !ancestors.some(isFunction) &&
      !ancestors.some((each) => each.type === "PropertyDefinition" && !each.static);
    if (!holder || isDefault || runsOnLoad) continue;
    const known = found.findLast((each) => each.holder === holder && each.fetches[0].identity === fetch.identity);
    if (known) known.fetches.push(fetch);
    else found.push({ holder, fetches: [fetch] });
  }
  return found;
}
