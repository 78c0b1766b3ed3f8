import ts from "typescript";
import { firstResult } from "../../../rules/analysis/syntax/collections.js";
import { fieldsToMove, moveInitialiser } from "../../../rules/fixes/inject/constructor.js";
import { Obstacle } from "../obstacles/obstacle.js";
import { callsOwnMethod, runsOnConstruction } from "../program/construction.js";
import { isInvocation } from "../program/expressions.js";
import type { ClassLike } from "../program/hierarchy.js";
import { constructorOf, isStatic, isThis } from "../program/members.js";
import { isInside, isJavaScript, isScopedName, subtreeOf } from "../program/syntax.js";
import { writtenTypeOf } from "../program/types.js";
import type { RewriteContext } from "./context.js";
import type { Member } from "./fields.js";
import { spanOf } from "./text.js";

type Initialised = ts.PropertyDeclaration & { initializer: ts.Expression };

/** Moves the field initialisers that need an instance into the constructor. Gives their lines. */
export function moveInitialisers(context: RewriteContext, type: ClassLike, members: readonly Member[]): string[] {
  const draft = context.linker.draftOf(type);
  const fields = type.members.filter(
    (each): each is Initialised => ts.isPropertyDeclaration(each) && !isStatic(each) && runsOnConstruction(each, type),
  );
  const keepsAny = members.some(({ field }) => field?.owner === type);
  const memberNeededBy = (field: ts.Node): Member | undefined =>
    members.find(({ injection }) => injection.sites.some(({ node }) => isInside(node, field))) ??
    (keepsAny && callsOwnMethod(field, type) ? members[0] : undefined);
  const cause = firstResult(fields, memberNeededBy);
  if (!cause) return [];
  const noticesOrder = ({ initializer }: Initialised): boolean => subtreeOf(initializer).some(mayNoticeOrder);
  return fieldsToMove(fields, (field) => !!memberNeededBy(field), noticesOrder).flatMap((field) => {
    const clash = shadowedName(context, field, constructorOf(type));
    if (clash) throw new Obstacle("name-clash", clash).stopping(cause.injection.wire.singleton);
    const name = field.name.getText();
    const key = ts.isMemberName(field.name) ? `.${name}` : name.replace(/^[^[].*/, "[$&]");
    const written = field.type || isJavaScript(draft.file) ? undefined : typeOf(context, field, members);
    const moved = { ...spanOf(field), headEnd: (field.type ?? field.name).end, key, type: written };
    const { edit, statement } = moveInitialiser(draft.layout, moved, (range) => draft.linesIn(range));
    draft.add(edit);
    return statement;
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
