import type { TSESTree } from "@typescript-eslint/utils";
import { isCall, isClass, type Node } from "../syntax/ast.js";
import { unwrap } from "../syntax/casts.js";
import { firstResult } from "../syntax/collections.js";
import { memberOf } from "../syntax/members.js";
import { keyName, lastName } from "../syntax/names.js";
import type { ParsedFile } from "../syntax/parsed-file.js";
import { annotationOf, declaratorOf } from "../syntax/variables.js";
import { statePairOf } from "./access.js";
import type { ResolvedFile } from "./resolved-file.js";
import { GLOBAL, isField, variableOf, type Slot } from "./slots.js";

/** What the file says about a slot where it introduces it. */
export interface Declaration {
  node?: TSESTree.VariableDeclarator | TSESTree.PropertyDefinition;
  initial?: Node | undefined;
  type?: TSESTree.TypeNode | undefined;
  /** Marked with `?`, or an entry of a `Map`. */
  optional?: boolean;
}

const CELL = /^(ref|shallowRef|signal|atom|BehaviorSubject)$/;

export function declarationOf(file: ResolvedFile, slot: Slot): Declaration {
  const { root, holder, name } = slot;
  if (!holder) {
    const variable = variableOf(slot);
    const node = declaratorOf(variable);
    const type = annotationOf(variable);
    if (slot.form === "state") return { initial: statePairOf(file, variable)?.initial };
    return node?.id.type === "Identifier" ? { node, initial: node.init ?? undefined, type } : { type };
  }
  if (isField(slot) && "owner" in root && isClass(root.owner)) {
    const node = memberOf(root.owner, name, root.kind === "static");
    const initial = file.writes.initialValueOf(slot);
    if (node?.type !== "PropertyDefinition") return { initial };
    return { node, initial: node.value ?? initial, type: node.typeAnnotation?.typeAnnotation, optional: node.optional };
  }
  if (root.kind === "global" && !holder.holder && !slot.key) return globalDeclarationOf(file, name);
  const outer = declarationOf(file, holder);
  if (slot.key) return { type: tableTypesOf(outer)?.value, optional: slot.inMap ?? false };
  const value = outer.initial ? unwrap(outer.initial) : "owner" in root ? root.owner : undefined;
  if (isRef(value))
    return { initial: value.arguments[0], type: value.typeArguments?.params[0], optional: !value.arguments[0] };
  // Vue's `ref(initial)`, a signal or an atom.
  if (isCall(value) && (name === "value" || slot.form === "accessor") && CELL.test(lastName(value.callee) ?? ""))
    return { initial: value.arguments[0] };
  const property = value?.type === "ObjectExpression" ? memberOf(value, name) : undefined;
  const initial = property?.type === "Property" ? property.value : undefined;
  const signature = signatureOf(file, outer.type, name);
  const cast = initial?.type === "TSAsExpression" ? initial.typeAnnotation : undefined;
  return { initial, type: signature?.typeAnnotation?.typeAnnotation ?? cast, optional: signature?.optional ?? false };
}

/** A global as `declare global` types it, or an alias such as `const shared = globalThis as { db?: Db }`. */
function globalDeclarationOf(file: ResolvedFile, name: string): Declaration {
  const declaratorsIn = (statements: readonly Node[]): TSESTree.VariableDeclarator[] =>
    statements.flatMap((each) => (each.type === "VariableDeclaration" ? each.declarations : []));
  const statements = file.isTypeScript ? file.source.ast.body : [];
  const ambient = statements.flatMap((each) =>
    each.type === "TSModuleDeclaration" && each.kind === "global" ? each.body.body : [],
  );
  const declared = declaratorsIn(ambient).find(({ id }) => id.type === "Identifier" && id.name === name);
  if (declared) return { type: declared.id.typeAnnotation?.typeAnnotation };
  const signature = firstResult(declaratorsIn(statements), ({ init }) => {
    if (init?.type !== "TSAsExpression" || file.slots.objectOf(init)?.id !== GLOBAL.id) return undefined;
    const type = init.typeAnnotation;
    return firstResult(type.type === "TSIntersectionType" ? type.types : [type], (part) =>
      signatureOf(file, part, name),
    );
  });
  return { type: signature?.typeAnnotation?.typeAnnotation, optional: signature?.optional ?? false };
}

export function isRef(node: Node | undefined): node is TSESTree.CallExpression {
  return node?.type === "CallExpression" && lastName(node.callee) === "useRef";
}

/** The key and value types of a `Map`, a `Record` or an index signature. */
export function tableTypesOf({
  type,
  initial,
}: Declaration): { key?: TSESTree.TypeNode; value?: TSESTree.TypeNode } | undefined {
  const signature = type?.type === "TSTypeLiteral" ? type.members[0] : undefined;
  if (signature?.type === "TSIndexSignature") {
    const [parameter] = signature.parameters;
    const key = parameter?.type === "Identifier" ? parameter.typeAnnotation?.typeAnnotation : undefined;
    return { key, value: signature.typeAnnotation?.typeAnnotation };
  }
  const generic = type?.type === "TSTypeReference" ? type : isCall(initial) ? initial : undefined;
  const name = generic && lastName("typeName" in generic ? generic.typeName : generic.callee);
  const [key, value] = generic?.typeArguments?.params ?? [];
  return name && /(Map|Record|Set|Cache)$/.test(name) ? { key, value } : undefined;
}

function signatureOf(
  file: ParsedFile,
  type: TSESTree.TypeNode | undefined,
  name: string,
): TSESTree.TSPropertySignature | undefined {
  const named = type?.type === "TSTypeReference" ? file.variables.of(type.typeName)?.defs[0]?.node : type;
  const shape = named?.type === "TSTypeAliasDeclaration" ? named.typeAnnotation : named;
  const signatures =
    shape?.type === "TSInterfaceDeclaration" ? shape.body.body : shape?.type === "TSTypeLiteral" ? shape.members : [];
  return signatures.filter((each) => each.type === "TSPropertySignature").find((each) => keyName(each) === name);
}
