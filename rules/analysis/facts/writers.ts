import { changeOf, isContainer } from "../model/changes.js";
import { isPrivateMember } from "../model/class-members.js";
import { declarationOf } from "../model/declarations.js";
import { isOnlyUsedElsewhere } from "../model/mentions.js";
import { ownMemberOf } from "../model/namesakes.js";
import type { ResolvedFile } from "../model/resolved-file.js";
import type { ModelledFile, Site } from "../model/sites.js";
import { isField, variableOf, type Slot } from "../model/slots.js";
import { isAssigned, usesOf } from "../model/uses.js";
import { globalCalleeOf } from "../model/values.js";
import { isCall, type Node } from "../syntax/ast.js";
import { consumerOf, outermost, unwrap } from "../syntax/casts.js";
import { isSeenByMarkup } from "../syntax/components.js";
import { decoratorsOf } from "../syntax/members.js";
import { dottedCallee, methodCall } from "../syntax/names.js";
import { declaratorOf, isExported, ownerOf } from "../syntax/variables.js";
import { unknown, yes, type Fact } from "./fact.js";

/** Are all the slot's writers and resets in this file, where `writersOf` finds them? */
export function hasKnownWriters(file: ModelledFile, site: Site): Fact {
  const table = site.slot.inMap ? methodCall(site.guard.read)?.receiver : undefined;
  const opening = openingOf(file, site.slot, table ?? site.guard.read);
  return opening ? unknown(opening) : yes(site.guard.read);
}

/** The code that lets others write a slot: a field that is not private, or a use that hands its holder out. */
export function openingOf(file: ResolvedFile, slot: Slot, use: Node, isSlot = true): Node | undefined {
  const { root, holder, name } = slot;
  if (root.kind === "global") return use;
  if (!holder) {
    const declarator = root.kind === "variable" ? declaratorOf(root.variable) : undefined;
    // A script's top-level variables are globals, and a component's are open to its template.
    const isGlobal = root.kind === "variable" && root.variable.scope.type === "global";
    const isInComponent =
      root.kind === "variable" && !ownerOf(root.variable) && isSeenByMarkup(file.filename, file.source, name);
    return isGlobal || isInComponent || declarator?.parent.declare ? (declarator?.id ?? use) : undefined;
  }
  if (isField(slot) && "owner" in root) {
    const member = ownMemberOf(file, root.owner, name);
    const isPlain = member?.type !== "MethodDefinition" && decoratorsOf(member).length === 0;
    // Others may read the slot itself, but not get hold of an object or a table that has it.
    const isRead = (access: Node): boolean => isSlot && !changeOf(access);
    return isPlain && (isPrivateMember(member) || isOnlyUsedElsewhere(file, name, isRead)) ? undefined : use;
  }
  return openingOf(file, holder, use, false) ?? escapeOf(file, holder, use);
}

/** Where an object or table comes from elsewhere, or goes there. */
function escapeOf(file: ResolvedFile, holder: Slot, use: Node): Node | undefined {
  const { initial, node } = declarationOf(file, holder);
  const variable = variableOf(holder);
  const isMadeHere = (value: Node | undefined): boolean =>
    !!value && isContainer(value) && (!isCall(unwrap(value)) || globalCalleeOf(file, unwrap(value)) !== undefined);
  if (!isMadeHere(initial) || (variable && isExported(variable))) return node ?? use;
  return usesOf(file, holder, file.source.ast).find((each) => {
    const consumer = consumerOf(each);
    if (consumer.type === "AssignmentExpression" && isAssigned(each)) return !isMadeHere(consumer.right);
    if (consumer.type === "MemberExpression") return consumer.object !== outermost(each);
    const isRead = /^(ForInStatement|ForOfStatement|BinaryExpression|SpreadElement)$/.test(consumer.type);
    const isInspected = /^(Object\.(keys|values|entries|hasOwn)|Array\.from|JSON\.stringify)$/.test(
      dottedCallee(consumer) ?? "",
    );
    return !isRead && !isInspected && consumer !== node;
  });
}
