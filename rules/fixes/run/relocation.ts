import { isClass, type Node } from "../../analysis/syntax/ast.js";
import { thisBinderOf } from "../../analysis/syntax/members.js";
import { isVariableUse, keyName } from "../../analysis/syntax/names.js";
import { scopeAt } from "../../analysis/syntax/source.js";
import { ancestorsOf, contains, descendantsOf } from "../../analysis/syntax/tree.js";
import type { FixContext } from "../text/context.js";
import type { Refusal } from "../text/result.js";
import { nodesOfRun, type Run } from "./run.js";

// What keeps a run from moving to the place where its slot is declared.

/** What the run uses that is not there, or means something else, beside the slot's declaration. */
export function outOfReach({ file }: FixContext, run: Run, place: Node, slotName: string): Refusal | undefined {
  const type = ancestorsOf(run.site.fn).find((node) => isClass(node) && !contains(node, place));
  const hidden = new Set(
    isClass(type) ? type.body.body.flatMap((each) => (isHidden(each) && "key" in each ? keyName(each) : [])) : [],
  );
  for (const node of run.nodes.flatMap((each) => descendantsOf(each))) {
    const isSelf =
      node.type === "ThisExpression" ||
      node.type === "Super" ||
      (node.type === "MetaProperty" && node.meta.name === "new") ||
      (node.type === "Identifier" && node.name === "arguments");
    if (isSelf && !contains(run, thisBinderOf(node) ?? file.source.ast) && thisBinderOf(node) !== thisBinderOf(place)) {
      if (place.parent?.type !== "ClassBody" || node.type !== "ThisExpression")
        return { reason: "depends-on-caller", at: node };
    }
    const variable = isVariableUse(node) && node.name !== slotName ? file.variables.of(node) : undefined;
    const isOutside =
      variable && variable !== run.site.guard.snapshot && !variable.identifiers.some((each) => contains(run, each));
    // A class has a second variable of its name inside it.
    if (isOutside && file.variables.named(variable.name, place)?.defs[0]?.node !== variable.defs[0]?.node)
      return { reason: "depends-on-caller", at: node };
    const member =
      node.type === "MemberExpression"
        ? keyName(node)
        : node.type === "NewExpression" && file.functions.classOf(node.callee) === type
          ? "constructor"
          : undefined;
    if (member !== undefined && hidden.has(member)) return { reason: "private-access", at: node };
  }
  const types = (scopeAt(file.source, run.site.fn)?.variables ?? []).filter(({ defs }) => defs[0]?.type === "Type");
  const words = file.source.text.slice(...run.range).split(/[^\w$]+/);
  const local = types.find(
    ({ name, identifiers }) => words.includes(name) && !identifiers.some((each) => contains(run, each)),
  );
  return local && { reason: "unknown-type", at: local.identifiers[0] };
}

/** A function or `var` that the run declares, and that code outside it uses through hoisting. */
export function hoistedOutOf({ file }: FixContext, run: Run): Node | undefined {
  return nodesOfRun(run)
    .filter(({ type }) => type === "FunctionDeclaration" || type === "VariableDeclaration")
    .flatMap((declaration) => file.source.scopes.getDeclaredVariables(declaration))
    .flatMap(({ references }) => references.map(({ identifier }) => identifier))
    .find((use) => !contains(run, use));
}

export function isHidden(member: Node): boolean {
  return (
    ("accessibility" in member && !!member.accessibility && member.accessibility !== "public") ||
    ("key" in member && member.key.type === "PrivateIdentifier")
  );
}
