import { mentionsElsewhere } from "../model/mentions.js";
import type { LinkedFile } from "../model/other-files.js";
import type { ModelledFile } from "../model/sites.js";
import type { ClassNode, Node } from "../syntax/ast.js";
import { consumerOf } from "../syntax/casts.js";
import { exportsOf } from "../syntax/exports.js";
import { callOn } from "../syntax/functions.js";
import { MAX_HOPS } from "../syntax/limits.js";
import { decoratorsOf } from "../syntax/members.js";
import { keyName, lastName } from "../syntax/names.js";
import type { Variable } from "../syntax/scopes.js";
import { isReturned } from "../syntax/statements.js";
import { enclosingFunction, nodesMentioning } from "../syntax/tree.js";
import { isExported, readsOf } from "../syntax/variables.js";
import { unknown, yes, type Fact } from "./fact.js";

/**
 * Is a class's object used only through its members' names? Code that gets the whole of it can spread, clone, compare or
 * proxy it, and so can see a `private` field or go around it.
 */
export function staysOpaque(file: ModelledFile, type: ClassNode): Fact {
  const [variable] = type.type === "ClassDeclaration" ? file.source.scopes.getDeclaredVariables(type) : [];
  const framework = type.superClass ?? decoratorsOf(type)[0];
  if (framework ?? !variable) return unknown(framework ?? type);
  const selves = nodesMentioning(file.source.text, type, "this").filter((node) => node.type === "ThisExpression");
  const exposure = selves.find((self) => !isUsedByName(file, self, 0));
  if (exposure) return unknown(consumerOf(exposure));
  const isMadeOpaque = (owner: LinkedFile, use: Node): boolean => {
    const consumer = consumerOf(use);
    if (consumer.type === "NewExpression" && callOn(use)) return isUsedByName(owner, consumer, 0);
    return consumer.type === "MemberExpression" ? keyName(consumer) !== "prototype" : isOnlyTested(consumer);
  };
  const open = firstUseThatFails(file, variable, isMadeOpaque);
  return open ? unknown(open) : yes(type);
}

function isOnlyTested({ type }: Node): boolean {
  return /^(Binary|Unary)Expression$|^(If|Expression)Statement$|^TS/.test(type);
}

/** Follows a value through variables and results, to where it is used. */
function isUsedByName(file: LinkedFile, value: Node, hops: number): boolean {
  const consumer = consumerOf(value);
  if (hops > MAX_HOPS) return false;
  if (consumer.type === "MemberExpression") {
    // `hasOwnProperty` looks into the object, and `method.call(other)` runs on one that lacks the new field.
    const name = keyName(consumer);
    return (
      name !== undefined && !(name in Object.prototype) && !/^(call|apply)$/.test(lastName(consumerOf(consumer)) ?? "")
    );
  }
  if (consumer.type === "AwaitExpression") return isUsedByName(file, consumer, hops + 1);
  const isUsedSo = (owner: LinkedFile, use: Node): boolean => isUsedByName(owner, use, hops + 1);
  const holder = consumer.type === "VariableDeclarator" ? file.variables.of(consumer.id) : undefined;
  if (holder) return !firstUseThatFails(file, holder, isUsedSo);
  const fn = isReturned(value) ? enclosingFunction(value) : undefined;
  const maker = fn && file.functions.variableFor(fn);
  if (!maker) return isOnlyTested(consumer);
  return !firstUseThatFails(file, maker, (owner, use) => {
    const call = callOn(use);
    return !!call && isUsedSo(owner, call);
  });
}

/** Of an exported variable, the uses in other files count too. If they fail or are out of sight, its name is blamed. */
function firstUseThatFails(
  file: LinkedFile,
  variable: Variable,
  holds: (file: LinkedFile, use: Node) => boolean,
): Node | undefined {
  const inner =
    variable.defs[0]?.type === "ClassName" ? file.source.scopes.getDeclaredVariables(variable.defs[0].node) : [];
  const own = [variable, ...inner].flatMap(readsOf).find((read) => !holds(file, read));
  if (own ?? !isExported(variable)) return own && consumerOf(own);
  const isNamedExport = file.memo(exportsOf).byName.has(variable.name) && !!file.project?.isApplication;
  const others = isNamedExport ? mentionsElsewhere(file, variable.name, false) : undefined;
  return others?.every((use) => holds(use.file, use.node)) ? undefined : variable.identifiers[0];
}
