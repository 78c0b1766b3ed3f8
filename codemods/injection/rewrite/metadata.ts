import ts from "typescript";
import { append } from "../../../rules/analysis/syntax/collections.js";
import { blockAt, concerning } from "../obstacles/obstacle.js";
import { isProvided } from "../plan/wire.js";
import type { Application } from "../program/application.js";
import type { Inlet } from "../program/containers.js";
import { propertyNamed } from "../program/framework.js";
import { bare } from "../program/syntax.js";
import type { RewriteContext } from "./context.js";
import type { ModuleDraft } from "./linker.js";
import { spanOf } from "./text.js";

// The lists that tell a container what it has: `imports`, `providers` and `inject`.

/** Makes each container import the providers that its classes may ask for, and take the instances that it is handed. */
export function rewriteContainers(context: RewriteContext, application: Application): void {
  const { linker, tokens } = context;
  const additions = new Map<ts.ObjectLiteralExpression, string[]>();
  for (const wire of context.wires.filter(isProvided).filter(({ provision }) => provision.maker === "container")) {
    for (const metadata of wire.provision.importers) {
      concerning(wire.singleton, () => {
        blockAt("import-cycle", application.mayLoadAfter(wire.singleton.accessor, metadata) && metadata);
      });
      append(additions, metadata, tokens.moduleOf(wire, linker.draftOf(metadata)));
    }
  }
  for (const [{ call, inlet }, handed] of context.handovers) {
    const draft = linker.draftOf(call);
    const gap = draft.layout.newline + draft.layout.indentOf(spanOf(call)) + draft.layout.step;
    const items = handed.flatMap(([wire, value]) => {
      if (application.framework === "angular") return `{ provide: ${tokens.of(wire, draft)}, useValue: ${value} }`;
      if (wire.provision.maker === "entry") return `${tokens.moduleOf(wire, draft)}.of(${value})`;
      draft.insert(call.end, `${gap}.overrideProvider(${tokens.of(wire, draft)}).useValue(${value})`);
      return [];
    });
    if (items.length < handed.length && draft.file.text[call.end] === ".") draft.insert(call.end, gap);
    if (inlet?.kind === "metadata") for (const item of items) append(additions, inlet.node, item);
    else if (inlet && items.length > 0) giveThrough(draft, inlet, items);
  }
  for (const [metadata, items] of additions) {
    // Later providers win in Angular, and NestJS starts its modules in the order of their imports.
    if (application.framework === "nest") addToList(linker.draftOf(metadata), metadata, "imports", { last: items });
    else addToList(linker.draftOf(metadata), metadata, "providers", { first: items });
  }
}

function giveThrough(draft: ModuleDraft, inlet: Inlet, items: string[]): void {
  const list = items.join(", ");
  const name = inlet.node.getText();
  if (inlet.kind === "providers") draft.editList(inlet.node.elements, { first: items });
  else if (inlet.kind === "last-providers") draft.editList(inlet.node.arguments, { last: [`[${list}]`] });
  else if (inlet.kind === "last-config") draft.editList(inlet.node.arguments, { last: [`{ providers: [${list}] }`] });
  else if (inlet.kind === "config")
    draft.replace(inlet.node, `{ ...${name}, providers: [${list}, ...${name}.providers] }`);
  else draft.replace(inlet.node, `{ module: ${name}, imports: [${list}] }`);
}

/** Adds to the list under a key, which need not be there yet or be written out. */
export function addToList(
  draft: ModuleDraft,
  object: ts.ObjectLiteralExpression,
  key: string,
  { first = [], last = [] }: { first?: string[]; last?: string[] },
): void {
  const property = propertyNamed(object, key);
  const value = property && ts.isPropertyAssignment(property) ? property.initializer : undefined;
  const list = value && bare(value);
  const around = (old: string[]): string => `[${[...first, ...old, ...last].join(", ")}]`;
  if (list && ts.isArrayLiteralExpression(list)) {
    draft.editList(list.elements, { first, last });
  } else if (property) {
    draft.replace(property, `${key}: ${around([`...${draft.textOf(value ?? property)}`])}`);
  } else if (object.properties.length === 0 && draft.commentsIn(object).length === 0) {
    draft.replace(object, `{ ${key}: ${around([])} }`);
  } else {
    draft.editList(object.properties, { [key === "imports" ? "first" : "last"]: [`${key}: ${around([])}`] });
  }
}
