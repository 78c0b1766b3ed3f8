import ts from "typescript";
import { Blocked, Obstacle } from "../obstacles/obstacle.js";
import type { ClassLike } from "../program/hierarchy.js";
import { baseExpressionOf, constructorOf, isJavaScript, isStatic } from "../program/syntax.js";
import type { ClassHolder } from "../singletons/holder.js";
import type { RewriteContext } from "./context.js";
import type { Fields, Member } from "./fields.js";
import { inheritedParameters } from "./inherited.js";
import { moveInitialisers } from "./initialisers.js";
import type { ModuleDraft } from "./linker.js";
import { addParameters, parameterList, parameterText, type NewParameter } from "./parameters.js";

/** Gives a class its new parameters and fields, and a constructor if it has none. Its sites must be edited already. */
export function rewriteClass(context: RewriteContext, fields: Fields, { node: type }: ClassHolder): void {
  const draft = context.linker.draftOf(type);
  const members = fields.of(type);
  const [first] = members;
  if (!first) return;
  const { semicolon } = draft.style;
  const existing = constructorOf(type);
  const kept = members.flatMap(({ field, ...member }) =>
    field?.isNew && field.owner === type ? { ...member, field } : [],
  );
  const modifiersOf = ({ field }: Member): string => `${field?.isShared ? "protected" : "private"} readonly `;
  const asProperty = (member: Member): boolean =>
    kept.some(
      ({ injection, field, name }) => injection === member.injection && field.name === name && !injection.parameter,
    ) && takesProperties(context, type);
  const declared = kept.filter((member) => !asProperty(member));
  const declarations = declared.flatMap((member) => {
    const { name } = member.field;
    if (isJavaScript(draft.file)) return name.startsWith("#") ? name + semicolon : [];
    return `${name.startsWith("#") ? "readonly " : modifiersOf(member)}${name}: ${context.carriedType(member.injection.wire, draft)}${semicolon}`;
  });
  const statements = [
    ...declared.map(({ field, name }) => `this.${field.name} = ${name}${semicolon}`),
    ...moveInitialisers(context, type, members),
  ];
  const parameters = members.map((member): NewParameter => ({
    ...member,
    modifiers: asProperty(member) ? modifiersOf(member) : "",
  }));

  const created = existing ? undefined : newConstructor(context, fields, type, parameters, statements);
  addMembers(draft, type, declarations, created);
  if (!existing?.body) return;
  addParameters(context, existing, parameters);
  if (statements.length === 0) return;
  const superCall = existing.body.statements.find((each) => /^super\s*\(/.test(each.getText()));
  if (superCall && draft.style.startsLine(superCall)) draft.insertAfter(superCall, statements);
  else if (superCall)
    draft.insert(
      superCall.end,
      `${superCall.getText().endsWith(";") ? "" : ";"} ${statements.join(semicolon ? " " : "; ")}${semicolon ? "" : ";"}`,
    );
  else if (!baseExpressionOf(type)) draft.insertFirst(existing, existing.body.statements, statements);
  else
    throw new Blocked(
      [first.injection.wire.singleton],
      new Obstacle("fixed-signature", existing, "it calls `super` conditionally"),
    );
}

/** Parameter properties, where the project can have them and the constructor does not show another habit. */
function takesProperties({ code }: RewriteContext, type: ClassLike): boolean {
  const parameters = constructorOf(type)?.parameters ?? [];
  if (isJavaScript(type.getSourceFile()) || code.project.options.erasableSyntaxOnly) return false;
  if (type.members.filter(ts.isConstructorDeclaration).length > 1) return false;
  return parameters.length === 0 || parameters.some((each) => ts.isParameterPropertyDeclaration(each, each.parent));
}

/** Nothing for a subclass whose inherited constructor does all that is needed. */
function newConstructor(
  context: RewriteContext,
  fields: Fields,
  type: ClassLike,
  added: readonly NewParameter[],
  statements: readonly string[],
): string | undefined {
  const draft = context.linker.draftOf(type);
  const { style } = draft;
  const [base] = context.code.hierarchy.ancestorsOf(type);
  const forBase = added.filter(
    ({ injection }) => base && fields.of(base).some((each) => each.injection.wire === injection.wire),
  );
  if (forBase.length === added.length && statements.length === 0 && added.every(({ modifiers }) => !modifiers))
    return undefined;
  const inherited = inheritedParameters(
    context,
    type,
    added.map(({ name }) => name),
  );
  const texts = [...added.map((each) => parameterText(context, draft, each)), ...inherited.parameters];
  const superCall = `super(${[...forBase.map(({ name }) => name), ...inherited.args].join(", ")})${style.semicolon}`;
  const room = style.width - `${style.indentOf(type)}${style.step}constructor() {}`.length;
  return style.block(`constructor${parameterList(draft, texts, room)}`, [
    ...(baseExpressionOf(type) ? [superCall] : []),
    ...statements,
  ]);
}

/** Fields go after the class's leading fields, and the constructor after those. */
function addMembers(
  draft: ModuleDraft,
  type: ClassLike,
  declarations: readonly string[],
  created: string | undefined,
): void {
  if (declarations.length === 0 && created === undefined) return;
  const isData = (member: ts.Node): boolean =>
    ts.isPropertyDeclaration(member) && !(member.initializer && ts.isFunctionLike(member.initializer));
  const end = type.members.findIndex((member) => !isData(member));
  const last = end === 0 ? undefined : type.members.at(end < 0 ? -1 : end - 1);
  const pieces = [
    ...declarations,
    ...(created === undefined ? [] : [...(declarations.length > 0 ? [""] : []), created]),
  ];
  if (last && draft.style.startsLine(last))
    draft.insertAfter(last, declarations.length === 0 || isStatic(last) ? ["", ...pieces] : pieces);
  else draft.insertFirst(type, type.members, type.members.length > 0 ? [...pieces, ""] : pieces);
}
