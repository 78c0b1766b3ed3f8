import ts from "typescript";
import { blockLines } from "../../../rules/fixes/inject/blocks.js";
import { enclosed } from "../../../rules/fixes/text/excerpt.js";
import type { Creation, Wire } from "../plan/wire.js";
import { isJavaScript } from "../program/syntax.js";
import type { RewriteContext } from "./context.js";
import type { CreationCode, Rendering } from "./creation-code.js";
import type { Factory } from "./factory.js";
import type { ModuleDraft } from "./linker.js";
import type { Supply } from "./sites.js";

/** The module from which a file imports `onceValue`. */
export type RuntimeFor = (target: ModuleDraft) => string;

function creationIn(wire: Wire, file: ts.SourceFile): Creation | undefined {
  return wire.creations.find(({ root }) => root.node === file);
}

/** How the code of a root file reaches an instance. */
export function supplyInRoot(context: RewriteContext, file: ts.SourceFile): Supply {
  return ({ wire }) => {
    const isDeferred = !wire.laziness && creationIn(wire, file)?.isDeferred === true;
    return context.nameIn(file, wire, isDeferred || wire.laziness !== undefined).name + (isDeferred ? "()" : "");
  };
}

export interface InstanceSource {
  creating: CreationCode;
  factory: Factory | undefined;
  runtimeFor: RuntimeFor;
}

/** Writes the statements that make an instance, or its getter, into a root file. */
export function writeCreation(
  context: RewriteContext,
  wire: Wire,
  creation: Creation,
  { creating, factory, runtimeFor }: InstanceSource,
): void {
  const { before, root, isDeferred, holder, sites } = creation;
  const draft = context.linker.draftOf(before);
  const { semicolon } = draft.layout;
  const isGetter = isDeferred || wire.laziness !== undefined;
  const { name, aliases } = context.nameIn(root.node, wire, isGetter);
  // Where the function around `before` takes an instance as a parameter, it has it under the root's own name.
  const inRoot = supplyInRoot(context, root.node);
  const supply: Supply = (injection, at) => {
    const given = holder.kind === "root" ? undefined : injection.wire.thread.get(holder);
    return given
      ? (given.parameter?.node.name.getText() ??
          context.nameIn(root.node, injection.wire, !!injection.wire.laziness).name)
      : inRoot(injection, at);
  };
  const local = isGetter ? creating.localName((each) => each !== creating.recipe.local && draft.names.has(each)) : name;
  const { statements, result = [local] }: Rendering = factory
    ? { statements: [], result: [factory.callIn(draft, supply)] }
    : creating.render(draft, local, supply);
  const type =
    !factory && statements.length === 0 && creating.needsType && !isJavaScript(draft.file)
      ? context.instanceType(wire.singleton, draft)
      : undefined;
  const isUnread = sites.every(({ kind, node }) => kind === "fetch" && ts.isExpressionStatement(node.parent));

  let pieces = statements.flat();
  if (isGetter) {
    const { isAsync, keepsFailure } = creating.recipe;
    const text = result.join("\n");
    const awaits = !factory && isAsync && (statements.length > 0 || /\bawait\b|^new /.test(text) || type !== undefined);
    const returns = type === undefined ? "" : `: ${wire.singleton.isAsync ? `Promise<${type}>` : type}`;
    const head = `${awaits ? "async " : ""}()${returns} =>`;
    const [open, close] = text.startsWith("{") ? ["(", ")"] : ["", ""];
    const init =
      statements.length > 0
        ? blockLines([head], [...pieces, ...enclosed("return ", result, semicolon)])
        : enclosed(`${head} ${open}`, result, close);
    const options = wire.singleton.isAsync && keepsFailure ? `, { onError: ${draft.layout.quoted("remember")} }` : "";
    const once = draft.import(runtimeFor(draft), "onceValue", "onceValue");
    pieces = enclosed(`const ${name} = ${once}(`, init, `${options})${semicolon}`);
  } else if (statements.length === 0) {
    pieces = enclosed(isUnread ? "" : `const ${name}${type === undefined ? "" : `: ${type}`} = `, result, semicolon);
  }
  const isFirstToStay = aliases.some((alias) => alias === before);
  const isLast = context.wires.findLast(({ creations }) => creations.some((each) => each.before === before)) === wire;
  const isSetApart = isLast && !isFirstToStay && before.getText().includes("\n");
  draft.insertBefore(before, isSetApart ? [...pieces, ""] : pieces, isFirstToStay ? before.getStart() : undefined);
}
