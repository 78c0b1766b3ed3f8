import ts from "typescript";
import { ClassFlow } from "../obstacles/class-flow.js";
import { handoversOf } from "../program/container-classes.js";
import { classAt, type ClassLike } from "../program/hierarchy.js";
import { subtreeOf } from "../program/syntax.js";
import { isControllerKey } from "../program/tsoa.js";
import type { RewriteContext } from "./context.js";

/**
 * A subclass that takes other instances than its base no longer fits `typeof Base`. Where it is passed under that type
 * and never constructed, the type becomes one that any subclass fits.
 */
export function widenClassTypes({ code, injections, linker, threading }: RewriteContext): void {
  const takenBy = (type: ClassLike): string =>
    (injections.get(threading.holders.class(type)) ?? [])
      .filter(({ isSelf, isGiven }) => !isSelf && !isGiven)
      .map(({ wire, isGetter }) => `${wire.singleton.name} ${String(isGetter)}`)
      .join();
  const widened = new Map<ts.TypeQueryNode, ClassLike>();
  for (const { kind, node: type } of [...injections.keys()]) {
    if (kind !== "class") continue;
    const bases = code.hierarchy.ancestorsOf(type).filter((base) => takenBy(base) !== takenBy(type));
    const flow = new ClassFlow(code);
    if (bases.length === 0 || !flow.follow(handoversOf(code, type).filter((each) => !isControllerKey(code, each))))
      continue;
    const written = [...flow.declarations].filter((each) => code.project.owns(each) && !ts.isClassLike(each));
    for (const query of written.flatMap((each) => subtreeOf(each)).filter(ts.isTypeQueryNode)) {
      const named = ts.isIdentifier(query.exprName) ? classAt(code.references.resolve(query.exprName)) : undefined;
      if (named && bases.includes(named)) widened.set(query, named);
    }
  }
  for (const [query, base] of widened) {
    const args = query.typeArguments?.map((each) => each.getText()) ?? base.typeParameters?.map(() => "any");
    const text = `abstract new (...args: never[]) => ${query.exprName.getText()}${args ? `<${args.join(", ")}>` : ""}`;
    const isOperand =
      ts.isTypeNode(query.parent) && !ts.isTypeReferenceNode(query.parent) && !ts.isParenthesizedTypeNode(query.parent);
    linker.draftOf(query).replace(query, isOperand ? `(${text})` : text);
  }
}
