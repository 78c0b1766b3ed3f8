import type { TSESTree } from "@typescript-eslint/utils";
import { declarationOf, isRef, tableTypesOf } from "../../analysis/model/declarations.js";
import type { Site } from "../../analysis/model/sites.js";
import { isKeyed, type Slot } from "../../analysis/model/slots.js";
import { isCall, isClass, type ClassNode, type Node } from "../../analysis/syntax/ast.js";
import { unwrap } from "../../analysis/syntax/casts.js";
import { dottedCallee, isVariableUse, keyName } from "../../analysis/syntax/names.js";
import { isModuleBody, listedStatementOf, topStatementOf } from "../../analysis/syntax/statements.js";
import { contains, descendantsOf, enclosingFunction, ownNodesOf } from "../../analysis/syntax/tree.js";
import { declaratorOf, ownerOf } from "../../analysis/syntax/variables.js";
import { isHidden } from "../run/relocation.js";
import { isFinal, mayDifferBySubclass } from "../run/subclasses.js";
import type { FixContext } from "../text/context.js";
import { insertAt, type TextEdit } from "../text/edits.js";
import { capitalised, wordFor } from "../text/names.js";
import type { Refusal } from "../text/result.js";

/** The place beside a slot where the promise of its run is kept while that run is under way. */
export interface Pending {
  /** The place as spelled beside a use of the slot, if code at `from` can reach it so. For a table, a `Map`. */
  at: (use: Node, from?: Node) => string | undefined;
  /** Declares the place for promises of a type. */
  declare: (type: string) => TextEdit[];
  /** What else adding the place changes. */
  caveat?: string | undefined;
}

/** The pending run of one guard, as expressions. */
export interface Entry {
  read: string;
  /** Tests whether a run is pending. */
  has: string;
  /** What goes before and after a promise to store it. */
  store: [before: string, after: string];
  clear: string;
  isKeyed: boolean;
}

export function entryOf(place: string, key: string | undefined): Entry {
  if (key === undefined)
    return { read: place, has: place, store: [`${place} = `, ""], clear: `${place} = undefined`, isKeyed: false };
  return {
    read: `${place}.get(${key})`,
    has: `${place}.has(${key})`,
    store: [`${place}.set(${key}, `, ")"],
    clear: `${place}.delete(${key})`,
    isKeyed: true,
  };
}

export function pendingName(slot: Slot): string {
  return `pending${capitalised(wordFor(slot).replace(/^(is|has|cached)(?=[A-Z])/, ""))}`;
}

export function pendingFor(context: FixContext, site: Site): Pending | Refusal {
  const { slot, guard, fn } = site;
  const refusal: Refusal = { reason: "no-place", at: guard.read };
  const path = context.text(guard.read);
  if ((slot.holder && isKeyed(slot.holder)) || /\.constructor\b/.test(path)) return refusal;
  const viaThis = descendantsOf(guard.read).some(({ type }) => type === "ThisExpression");
  if (slot.root.kind === "static" && viaThis && mayDifferBySubclass(context, slot.root.owner, fn))
    return { reason: "per-subclass", at: guard.read };
  const wish = pendingName(slot);
  if (!("owner" in slot.root) && !viaThis) return pendingVariable(context, site, wish) ?? refusal;
  // The methods of an object literal may serve other objects, as a mixin's or a prototype's do, so a field is better.
  const field = pendingField(context, site, wish);
  const variable = !field && slot.root.kind === "variable" ? pendingVariable(context, site, wish) : undefined;
  return (
    field ?? (variable ? { ...variable, caveat: "A copy of this object now joins a run of the original." } : refusal)
  );
}

function newTable(context: FixContext, { holder, inMap }: Slot, type: string): string {
  if (!context.file.isTypeScript) return "new Map()";
  const key = holder && tableTypesOf(declarationOf(context.file, holder))?.key;
  // A plain object takes numbers for its string keys too, and a `Map` does not.
  return `new Map<${key && inMap ? context.text(key) : "unknown"}, ${type}>()`;
}

function pendingVariable(context: FixContext, site: Site, wish: string): Pending | undefined {
  const { layout, file } = context;
  const { slot, fn } = site;
  const variable = slot.root.kind === "variable" ? slot.root.variable : undefined;
  const declarator = declaratorOf(variable);
  const owner = variable && ownerOf(variable);
  const name = context.freshName(wish, slot.family);
  const ref =
    declarator?.init && isRef(unwrap(declarator.init))
      ? (unwrap(declarator.init) as TSESTree.CallExpression)
      : undefined;
  const statement =
    declarator &&
    (declarator.parent.parent.type === "ExportNamedDeclaration" ? declarator.parent.parent : declarator.parent);
  const scope = owner?.body ?? topStatementOf(fn)?.parent;
  const body: Node[] = scope?.type === "BlockStatement" || isModuleBody(scope) ? scope.body : [];
  const isListed = statement && listedStatementOf(statement) === statement && !declarator.parent.declare;
  const first = body.find(
    (each) => each.type !== "ImportDeclaration" && !(each.type === "ExpressionStatement" && each.directive),
  );
  if (!isListed && (!first || (declarator && !declarator.parent.declare))) return undefined;
  const keyword = declarator?.parent.kind === "var" && isListed ? "var" : undefined;
  const declare = (type: string): TextEdit[] => {
    const typed = (text: string): string => (file.isTypeScript ? text : "");
    let line = `${keyword ?? "let"} ${name}${typed(`: ${type} | undefined`)}`;
    if (slot.key) line = `${keyword ?? "const"} ${name} = ${newTable(context, slot, type)}`;
    if (ref)
      line = `const ${name} = ${context.text(ref.callee)}${slot.key ? `(${newTable(context, slot, type)})` : `${typed(`<${type} | undefined>`)}(undefined)`}`;
    // A later declarator of the same statement may call the getter.
    if (isListed && ownNodesOf(statement).some((node) => isCall(node) && node.range[0] > declarator.range[1]))
      return [layout.insertBefore(statement, [line + layout.semicolon])];
    if (isListed) return [layout.insertAfter(statement, [line + layout.semicolon])];
    return first ? [insertBelowHeader(context, first, line + layout.semicolon)] : [];
  };
  return { at: () => (ref ? `${name}.current` : name), declare };
}

/** A file's first statement can have the file's header above it, which has to stay on top. */
function insertBelowHeader(context: FixContext, first: Node, line: string): TextEdit {
  const { layout } = context;
  const start = layout.startWithComments(first);
  const isHeader =
    layout.comments.codeEndBefore(first.range[0]) === 0 && !context.file.source.text.startsWith("/**", start);
  return insertAt(
    isHeader ? first.range[0] : start,
    layout.lines(layout.indentOf(first), [line, "", ""]) + layout.indentOf(first),
  );
}

function pendingField(context: FixContext, site: Site, wish: string): Pending | undefined {
  const { file, layout } = context;
  const { slot, guard } = site;
  const { kind } = slot.root;
  const owner = "owner" in slot.root ? slot.root.owner : undefined;
  const seals = ["seal", "freeze", "preventExtensions"].flatMap((name) => file.functions.callsNamed(name));
  if (seals.some((call) => call.arguments[0]?.type === "ThisExpression" && contains(owner ?? site.fn, call)))
    return undefined;
  let field = slot;
  while (field.holder?.holder) field = field.holder;
  const declared = declarationOf(file, field).node;
  const isHash = field.name.startsWith("#") && !(kind === "static" && /^this\b/.test(context.text(guard.read)));
  const isInherited = isClass(owner) && !!owner.superClass && !declared && !file.writes.initialValueOf(field);
  // The base's constructor, which makes the table, may use it before a field of this class exists.
  if (isInherited && slot.key) return undefined;
  // A base class in another file may get a pending field for the same slot.
  const qualified =
    isInherited || (isClass(owner) && /\bsuper\./.test(context.text(site.fn)))
      ? `${wish}In${owner.id?.name ?? "Subclass"}`
      : wish;
  const name =
    (isHash ? "#" : "") + context.freshName((field.name.startsWith("_") ? "_" : "") + qualified, slot.family);
  const at = (use: Node, from = use): string | undefined => {
    const receiver = receiverIn(context, use, from, slot);
    return receiver && `${receiver}.${name}`;
  };
  if (!isClass(owner)) return file.isTypeScript || slot.key ? undefined : { at, declare: () => [] };
  const users = [...file.writes.to(slot), ...file.writes.around(slot)];
  const canBePrivate = file.isTypeScript && !isHash && users.every(({ node }) => contains(owner, node));
  const declare = (type: string): TextEdit[] => {
    if (!file.isTypeScript && !isHash && !slot.key && !declared) return [];
    // An optional public field keeps a class with no private member compatible with its test doubles.
    const isPrivate = canBePrivate && (!!slot.key || context.shared(owner, () => hasPrivateMembers(owner)));
    const head = `${isPrivate ? "private " : ""}${kind === "static" ? "static " : ""}${slot.key && file.isTypeScript ? "readonly " : ""}${name}`;
    const annotation = file.isTypeScript ? `${isPrivate || isHash ? "" : "?"}: ${type} | undefined` : "";
    const line = (slot.key ? `${head} = ${newTable(context, slot, type)}` : head + annotation) + layout.semicolon;
    const anchor = declared ?? owner.body.body.findLast((each) => each.type === "PropertyDefinition");
    const [firstMember] = owner.body.body;
    return anchor
      ? [layout.insertAfter(anchor, [line])]
      : firstMember
        ? [layout.insertBefore(firstMember, [line, ""])]
        : [];
  };
  const isFirstPrivate = canBePrivate && !!slot.key && !context.shared(owner, () => hasPrivateMembers(owner));
  const isInheritable = kind === "static" && at(guard.read)?.startsWith("this.") && !isFinal(owner);
  const mayBeMissing = !!slot.key && kind === "instance" && isMadeByHand(context, owner);
  const caveat = [
    isFirstPrivate && "The class gains a private member, so a plain object no longer passes for it.",
    isInheritable && "A subclass now joins a run of this class.",
    mayBeMissing && "An object that is copied from JSON or made without the constructor lacks the new table.",
  ].find((each) => typeof each === "string");
  return { at, declare, caveat };
}

/** Whether the file builds objects of a class from its prototype, or overwrites the fields of a new one. */
function isMadeByHand({ file }: FixContext, type: ClassNode): boolean {
  const isOfType = (node: Node | undefined): boolean =>
    node?.type === "NewExpression"
      ? file.functions.classOf(node.callee) === type
      : node?.type === "MemberExpression" &&
        keyName(node) === "prototype" &&
        file.functions.classOf(node.object) === type;
  return ["assign", "create", "setPrototypeOf"]
    .flatMap((name) => file.functions.callsNamed(name))
    .some((call) => dottedCallee(call)?.startsWith("Object.") && call.arguments.some(isOfType));
}

function hasPrivateMembers({ body }: ClassNode): boolean {
  return body.body.some((member) => {
    const parameters = member.type === "MethodDefinition" && member.kind === "constructor" ? member.value.params : [];
    return isHidden(member) || parameters.some(isHidden);
  });
}

/** `this`, an alias of it or the class's name, as some code that uses the slot spells it. */
function receiverIn({ file }: FixContext, use: Node, from: Node, slot: Slot): string | undefined {
  let root = slot;
  while (root.holder) root = root.holder;
  const isInScope = (name: TSESTree.Identifier): boolean => {
    const variable = file.variables.of(name);
    if (!variable || file.variables.named(name.name, from) !== variable) return false;
    return (
      ownerOf(variable) !== enclosingFunction(from) ||
      variable.identifiers.every(({ range }) => range[1] <= from.range[0])
    );
  };
  const named = descendantsOf(use)
    .filter(isVariableUse)
    .find((each) => file.slots.objectOf(each)?.id === root.id && isInScope(each));
  // An alias of the slot's holder can be used in a function that has a `this` of its own.
  return named?.name ?? (file.slots.thisAt(from)?.id === root.id ? "this" : undefined);
}
