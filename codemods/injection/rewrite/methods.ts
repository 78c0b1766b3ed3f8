import ts from "typescript";
import { cached } from "../../../rules/analysis/syntax/collections.js";
import { insertFirst } from "../../../rules/fixes/inject/blocks.js";
import { injectedName } from "../../../rules/fixes/inject/names.js";
import { assertMayBeWrapped } from "../obstacles/callers.js";
import { concerning, Obstacle } from "../obstacles/obstacle.js";
import { runsOnConstruction } from "../program/construction.js";
import { detachedUsesOf } from "../program/detached.js";
import { accessOn, isAccess, isInvocation } from "../program/expressions.js";
import { thisOwnerOf } from "../program/members.js";
import { isInside, isScopedName, subtreeOf } from "../program/syntax.js";
import type { ClassHolder } from "../singletons/holder.js";
import type { Injection, RewriteContext } from "./context.js";
import type { Member } from "./fields.js";
import type { Supply } from "./sites.js";
import { bracesOf, spanOf } from "./text.js";

/** How the code of a class reaches its instances: by parameter while the object is built, and by field after that. */
export function supplyInClass(
  context: RewriteContext,
  { node: type }: ClassHolder,
  members: readonly Member[],
): Supply {
  const locals = new Map<ts.Node, Map<string, string>>();
  const bound = new Set<ts.Node>();
  return (injection, at) =>
    concerning(injection.wire.singleton, () => {
      const member = members.find((each) => each.injection === injection);
      if (member && runsOnConstruction(at, type)) return member.name;
      const method = type.members.find((each) => isInside(at, each)) ?? type;
      if (ts.isMethodDeclaration(method) && !bound.has(method)) bindDetached(context, method);
      bound.add(method);
      const field = member?.field ? `this.${member.field.name}` : "this";
      const owner = thisOwnerOf(at);
      const isOwnThis = owner === method || owner.parent === method;
      const source = isOwnThis
        ? field
        : cached(
            cached(locals, method, () => new Map<string, string>()),
            field,
            () => captureInLocal(context, method, injection, field),
          );
      return injection.isSelf && injection.isGetter ? `() => ${source}` : source;
    });
}

/** A nested `function` or class has a `this` of its own, so the method hands it the instance in a variable. */
function captureInLocal(
  { linker }: RewriteContext,
  method: ts.Node,
  { wire, isSelf, isGetter }: Injection,
  field: string,
): string {
  const fn = ts.isPropertyDeclaration(method) ? method.initializer : method;
  const body = fn && "body" in fn ? (fn.body as ts.Node | undefined) : undefined;
  if (!body || !ts.isBlock(body)) throw new Obstacle("fixed-signature", method, "a nested function has its own `this`");
  const used = new Set(
    subtreeOf(method)
      .filter(isScopedName)
      .map(({ text }) => text),
  );
  const name = injectedName(wire.singleton.name, !isSelf && isGetter, (each) => !used.has(each));
  const draft = linker.draftOf(method);
  draft.add(
    ...insertFirst(draft.layout, { ...bracesOf(body, body.statements), owner: spanOf(method) }, [
      `const ${name} = ${field}${draft.layout.semicolon}`,
    ]),
  );
  return name;
}

/** A method that did without `this` could be passed around bare. Now that it needs `this`, each such use binds it. */
function bindDetached({ code, linker }: RewriteContext, method: ts.MethodDeclaration): void {
  for (const node of detachedUsesOf(code, method)) {
    const isUnsure = !code.references.resolve(node);
    if (isUnsure || !isAccess(node) || accessOn(node) || node.questionDotToken || subtreeOf(node).some(isInvocation)) {
      throw new Obstacle("fixed-signature", node, "a method that would need `this` is used without its object");
    }
    assertMayBeWrapped(code, node);
    const draft = linker.draftOf(node);
    const text = `.bind(${node.expression.getText()})`;
    if (!draft.textOf(node).endsWith(text)) draft.insert(node.end, text);
  }
}
