import ts from "typescript";
import {
  extendClass,
  keepInFields,
  leading,
  type ClassShape,
  type KeptParameter,
} from "../../../rules/fixes/inject/constructor.js";
import { concerning, Obstacle } from "../obstacles/obstacle.js";
import type { ClassLike } from "../program/hierarchy.js";
import { baseExpressionOf, constructorOf, isStatic } from "../program/members.js";
import { isFunctionValue, isJavaScript } from "../program/syntax.js";
import type { ClassHolder } from "../singletons/holder.js";
import { annotateConstructor, parameterDecorator } from "./annotations.js";
import type { RewriteContext } from "./context.js";
import type { Fields } from "./fields.js";
import { inheritedParameters } from "./inherited.js";
import { moveInitialisers } from "./initialisers.js";
import { addParameters, parameterText } from "./parameters.js";
import { bracesOf, listOf, spanOf } from "./text.js";

/** Gives a class its new parameters and fields, and a constructor if it has none. Its sites must be edited already. */
export function rewriteClass(context: RewriteContext, fields: Fields, { node: type }: ClassHolder): void {
  const draft = context.linker.draftOf(type);
  const members = fields.of(type);
  const [first] = members;
  if (!first) return;
  const shape = shapeOf(context, type);
  const existing = constructorOf(type);
  const kept = members.flatMap(({ field, name, injection }): KeptParameter[] => {
    if (!field?.isNew || field.owner !== type) return [];
    const access = field.isShared ? "protected" : "private";
    return [
      {
        name,
        field: field.name,
        access,
        mayBeProperty: !injection.parameter,
        type: () => context.carriedType(injection, draft),
      },
    ];
  });
  const { modifiers, declarations, assignments } = keepInFields(draft.layout, shape, kept);
  const statements = [...assignments, ...moveInitialisers(context, type, members)];
  if (existing && shape.isDerived && !shape.initialiser?.superCall && statements.length > 0)
    throw new Obstacle("fixed-signature", existing, "it calls `super` conditionally").stopping(
      first.injection.wire.singleton,
    );
  const parameters = members.map((member) => ({
    ...member,
    modifiers: parameterDecorator(context, type, member.injection) + (modifiers.get(member.name) ?? ""),
  }));
  const [base] = context.code.hierarchy.ancestorsOf(type);
  const forBase = members.filter(
    ({ injection }) => base && fields.of(base).some((each) => each.injection.wire === injection.wire),
  );
  const inheritsAll = forBase.length === members.length && statements.length + modifiers.size === 0;
  const isChanged = members.some(({ injection }) => !injection.isGiven);
  if (isChanged)
    concerning(first.injection.wire.singleton, () => {
      annotateConstructor(context, type, !existing && !inheritsAll);
    });
  const inherited =
    existing || inheritsAll
      ? undefined
      : inheritedParameters(
          context,
          type,
          members.map(({ name }) => name),
        );
  const created = inherited && {
    parameters: [...parameters.map((each) => parameterText(context, draft, each)), ...inherited.parameters],
    superArguments: [...forBase.map(({ name }) => name), ...inherited.args],
  };
  draft.add(...extendClass(draft.layout, shape, { declarations, statements, created }));
  if (existing) addParameters(context, existing, parameters);
}

function shapeOf({ code }: RewriteContext, type: ClassLike): ClassShape {
  const existing = constructorOf(type);
  const isData = (member: ts.Node): boolean => ts.isPropertyDeclaration(member) && !isFunctionValue(member.initializer);
  const superCall = existing?.body?.statements.find((each) => /^super\s*\(/.test(each.getText()));
  const hasOtherHabit =
    !!existing?.parameters.length &&
    !existing.parameters.some((each) => ts.isParameterPropertyDeclaration(each, existing));
  const isOverloaded = type.members.filter(ts.isConstructorDeclaration).length > 1;
  return {
    body: bracesOf(type, type.members),
    leadingFields: leading(type.members, isData).map((each) => ({ ...spanOf(each), static: isStatic(each) })),
    isTypeScript: !isJavaScript(type.getSourceFile()),
    isDerived: baseExpressionOf(type) !== undefined,
    takesProperties: !hasOtherHabit && !isOverloaded && !code.project.options.erasableSyntaxOnly,
    initialiser: existing?.body && {
      body: bracesOf(existing, existing.body.statements),
      superCall: superCall && spanOf(superCall),
      parameters: listOf(existing.parameters),
    },
  };
}
