import { ownerEndsWithCall } from "../exemptions/not-shared.js";
import { mayReach } from "../model/call-paths.js";
import { declarationOf } from "../model/declarations.js";
import { isInitial } from "../model/direct-writes.js";
import type { ResolvedFile } from "../model/resolved-file.js";
import type { ModelledFile, Site } from "../model/sites.js";
import { propertyOf, variableOf } from "../model/slots.js";
import { isCall, isFunction, type FunctionNode, type Node } from "../syntax/ast.js";
import { isListening, isTimer, receiverOf } from "../syntax/callbacks.js";
import { consumerOf, outermost } from "../syntax/casts.js";
import { cached } from "../syntax/collections.js";
import { constantOf, isEmptyConstant } from "../syntax/constants.js";
import { keyName, lastName } from "../syntax/names.js";
import { runsBefore } from "../syntax/order.js";
import type { Variable } from "../syntax/scopes.js";
import { textOf } from "../syntax/source.js";
import { isModuleBody, isReturned, statementsOf, topStatementOf } from "../syntax/statements.js";
import { contains, descendantsOf, enclosingFunction, ownNodesOf } from "../syntax/tree.js";
import { isParameter, ownerOf, readsOf } from "../syntax/variables.js";

/** A lazy variable whose value is exported or returned before anything can have filled it. */
export interface FrozenValue {
  how: "exported" | "returned";
  read: Node;
  site: Site;
}

export function findFrozenValues(file: ModelledFile): FrozenValue[] {
  const found = new Map<Node, FrozenValue>();
  const escapes = new Map<Variable, Omit<FrozenValue, "site">[]>();
  for (const suspect of file.suspects) {
    const variable = variableOf(suspect.slot);
    if (!variable || isParameter(variable)) continue;
    const owner = ownerOf(variable);
    for (const { read, how } of cached(escapes, variable, () => escapesOf(file, variable))) {
      if (found.has(read) || ownerEndsWithCall(file, suspect)) continue;
      const site = file.sites.at(suspect);
      if (!site?.fills.length) continue;
      const scope = owner?.body ?? topStatementOf(read)?.parent ?? file.source.ast;
      if (isStillEmpty(file, site, read, scope)) found.set(read, { how, read, site });
    }
  }
  return [...found.values()];
}

function escapesOf(file: ResolvedFile, variable: Variable): Omit<FrozenValue, "site">[] {
  return readsOf(variable).flatMap((read) => {
    const how = enclosingFunction(read) === ownerOf(variable) ? escapeOf(file, read) : undefined;
    return how ? { read, how } : [];
  });
}

function escapeOf(file: ResolvedFile, read: Node): FrozenValue["how"] | undefined {
  const property = consumerOf(read);
  const isProperty = property.type === "Property" && property.parent.type === "ObjectExpression";
  const value = isProperty ? property.parent : read;
  const consumer = consumerOf(value);
  if (consumer.type === "ExportDefaultDeclaration" || consumer.type === "TSExportAssignment") return "exported";
  if (consumer.type === "VariableDeclarator") {
    if (consumer.parent.parent.type === "ExportNamedDeclaration") return "exported";
    const holder = isProperty ? file.variables.of(consumer.id) : undefined;
    const slot = holder && isProperty && file.slots.objectOf(consumer.id);
    const isUpdated = slot && file.writes.has(propertyOf(slot, keyName(property) ?? ""));
    const escapes =
      holder && !isUpdated ? readsOf(holder).filter((each) => enclosingFunction(each) === enclosingFunction(read)) : [];
    return escapes.some(
      (each) =>
        consumerOf(each).type === "ExportSpecifier" ||
        (consumerOf(each).type !== "Property" && escapeOf(file, each) === "exported"),
    )
      ? "exported"
      : undefined;
  }
  if (consumer.type === "AssignmentExpression" && consumer.right === outermost(value)) {
    return /^(module\.)?exports\b/.test(textOf(file.source, consumer.left)) ? "exported" : undefined;
  }
  return isProperty && isReturned(value) && value.type === "ObjectExpression" && value.properties.length > 1
    ? "returned"
    : undefined;
}

function isStillEmpty(file: ModelledFile, site: Site, read: Node, scope: Node): boolean {
  const { initial } = declarationOf(file, site.slot);
  if (initial && !isEmptyConstant(constantOf(initial))) return false;
  const owner = enclosingFunction(read);
  if (file.writes.to(site.slot).some((write) => (owner ? write.fn === owner : isInitial(write) && !write.fn)))
    return false;
  const statements: Node[] = isModuleBody(scope) ? scope.body : statementsOf(scope);
  const earlier = statements.filter((statement) => contains(statement, read) || runsBefore(statement, read));
  // A function that was handed to someone may have run already.
  const variable = file.functions.variableFor(site.fn);
  const isHandedOver = (use: Node): boolean =>
    runsBefore(use, read) && consumerOf(use).type === "CallExpression" && enclosingFunction(use) === owner;
  const mayHaveRun = variable ? readsOf(variable).some(isHandedOver) : receiverOf(site.fn) !== undefined;
  // So may the callbacks of a function's earlier calls. Those of a module's mostly wait for events.
  const callbacks = owner ? earlier.flatMap(ownNodesOf).flatMap(callbacksOf) : [];
  if (mayHaveRun || callbacks.includes(site.fn)) return false;
  return !mayReach(file, [...earlier, ...callbacks.map(({ body }) => body)], site);
}

/** The functions written in a call's arguments, at any depth, unless they wait for a timer or an event. */
function callbacksOf(call: Node): FunctionNode[] {
  if (!isCall(call) || isListening(call) || isTimer(lastName(call.callee))) return [];
  return call.arguments.flatMap((each) => descendantsOf(each)).filter(isFunction);
}
