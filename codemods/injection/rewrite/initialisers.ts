import ts from "typescript";
import { Blocked, Obstacle } from "../obstacles/obstacle.js";
import { callsOwnMethod, runsOnConstruction } from "../program/construction.js";
import type { ClassLike } from "../program/hierarchy.js";
import {
  constructorOf,
  isInside,
  isInvocation,
  isJavaScript,
  isScopedName,
  isStatic,
  isThis,
  subtreeOf,
} from "../program/syntax.js";
import { writtenTypeOf } from "../program/types.js";
import type { RewriteContext } from "./context.js";
import type { Member } from "./fields.js";

type Initialised = ts.PropertyDeclaration & { initializer: ts.Expression };

/**
 * A field initialiser runs before the constructor's parameters are at hand. So one that needs them moves into the
 * constructor, and with it each later one that could notice the change of order. Gives the new statements.
 */
export function moveInitialisers(context: RewriteContext, type: ClassLike, members: readonly Member[]): string[] {
  const draft = context.linker.draftOf(type);
  const { style, file } = draft;
  const fields = type.members.filter(
    (each): each is Initialised => ts.isPropertyDeclaration(each) && !isStatic(each) && runsOnConstruction(each, type),
  );
  const keepsAny = members.some(({ field }) => field?.owner === type);
  const memberNeededBy = (field: ts.Node): Member | undefined =>
    members.find(({ injection }) => injection.sites.some(({ node }) => isInside(node, field))) ??
    (keepsAny && callsOwnMethod(field, type) ? members[0] : undefined);
  const first = fields.findIndex(memberNeededBy);
  const cause = fields[first] && memberNeededBy(fields[first]);
  if (!cause) return [];
  const moved = fields
    .slice(first)
    .filter((field) => memberNeededBy(field) ?? subtreeOf(field.initializer).some(mayNoticeOrder));
  return moved.map((field) => {
    const clash = shadowedName(context, field, constructorOf(type));
    if (clash) throw new Blocked([cause.injection.wire.singleton], new Obstacle("name-clash", clash));
    const equals = field.getChildren().find(({ kind }) => kind === ts.SyntaxKind.EqualsToken) ?? field.name;
    const value = style.shifted(draft.textOf([equals.end, field.initializer.end]).trim(), style.indentOf(field), "");
    const annotation = field.type || isJavaScript(file) ? undefined : typeOf(context, field, members);
    draft.replace([equals.pos, field.initializer.end], annotation === undefined ? "" : `: ${annotation}`);
    const key = ts.isMemberName(field.name)
      ? `.${field.name.text}`
      : ts.isComputedPropertyName(field.name)
        ? field.name.getText()
        : `[${field.name.getText()}]`;
    return `this${key} = ${value}${style.semicolon}`;
  });
}

function mayNoticeOrder(node: ts.Node): boolean {
  return isThis(node) || (isInvocation(node) && !/^((Weak)?(Map|Set)|Array)$/.test(node.expression.getText()));
}

function shadowedName(
  { code }: RewriteContext,
  field: Initialised,
  initialiser: ts.ConstructorDeclaration | undefined,
): ts.Node | undefined {
  const body = initialiser?.body;
  if (!body) return undefined;
  const declaredAt = (name: string, at: ts.Node): ts.Node | undefined =>
    code.checker.resolveName(name, at, ts.SymbolFlags.Value, true)?.valueDeclaration;
  return subtreeOf(field.initializer)
    .filter(isScopedName)
    .find((name) => {
      const [now, there] = [declaredAt(name.text, name), declaredAt(name.text, body)];
      return there !== undefined && isInside(there, initialiser) && !(now && isInside(now, field));
    });
}

/** Nothing where the type has no name in this file: the compiler then infers it from the constructor. */
function typeOf(context: RewriteContext, field: Initialised, members: readonly Member[]): string | undefined {
  const { code, linker } = context;
  const { initializer } = field;
  const fetched = members.find(({ injection }) =>
    injection.sites.some(({ kind, node }) => kind === "fetch" && node === initializer),
  );
  const singleton = fetched?.injection.wire.singleton;
  if (singleton && !singleton.isAsync) return context.instanceType(singleton, linker.draftOf(field));
  return writtenTypeOf(code.checker, field);
}
