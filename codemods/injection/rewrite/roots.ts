import ts from "typescript";
import { blockLines } from "../../../rules/fixes/inject/blocks.js";
import { injectedName } from "../../../rules/fixes/inject/names.js";
import { enclosed } from "../../../rules/fixes/text/excerpt.js";
import { argumentsOf } from "../obstacles/uses.js";
import type { InjectionSite } from "../plan/thread.js";
import { provided, type Creation, type ProvidedWire, type Wire } from "../plan/wire.js";
import { isJavaScript, rangeOf } from "../program/syntax.js";
import { isReadForInstance, type Singleton } from "../singletons/singleton.js";
import { sharedArgumentsIn } from "./arguments.js";
import type { RewriteContext } from "./context.js";
import type { CreationCode, Rendering } from "./creation-code.js";
import type { Factory } from "./factory.js";
import type { ModuleDraft } from "./linker.js";
import { converted, type Supply } from "./sites.js";

/** The module from which a file imports `onceValue`. */
export type RuntimeFor = (target: ModuleDraft) => string;

function creationIn(wire: Wire, file: ts.SourceFile): Creation | undefined {
  return wire.creations.find(({ root }) => root.node === file);
}

/** How the code of a root file reaches an instance. */
export function supplyInRoot(context: RewriteContext, file: ts.SourceFile): Supply {
  return ({ wire, isGetter }) => {
    if (wire.kept) return converted(fetchIn(context, file, wire.singleton, wire.kept.supplier), false, isGetter);
    const hasGetter = !!wire.laziness || creationIn(wire, file)?.isDeferred === true;
    return converted(context.nameIn(file, wire, hasGetter).name, hasGetter, isGetter);
  };
}

/** The expression with which a root gets an instance from an accessor that stays. */
export function fetchIn(
  { linker, code }: RewriteContext,
  file: ts.SourceFile,
  singleton: Singleton,
  supplier: ts.NamedDeclaration,
): string {
  const draft = linker.draftOf(file);
  const owner = ts.isClassDeclaration(supplier.parent) ? supplier.parent : undefined;
  const name = (owner ?? supplier).name?.getText();
  const bound = draft.bindings.find(({ node }) => code.references.resolve(node) === supplier)?.local;
  const imported = (): string =>
    draft.import(
      linker.specifierOf(supplier.getSourceFile(), draft),
      "default",
      injectedName(singleton.name, false, () => true),
    );
  const outer = name === undefined ? (bound ?? imported()) : linker.carry(name, supplier.getSourceFile(), draft);
  return (
    outer + (owner ? `.${supplier.name?.getText() ?? ""}` : "") + (isReadForInstance(singleton, supplier) ? "" : "()")
  );
}

export interface InstanceSource {
  creating: CreationCode;
  factory: Factory | undefined;
  runtimeFor: RuntimeFor;
}

/** Writes the statements that make an instance, or its getter, into a root file. */
export function writeCreation(context: RewriteContext, wire: Wire, creation: Creation, source: InstanceSource): void {
  const { creating, factory } = source;
  const { before, root, isDeferred, holder, sites, askedOf } = creation;
  const draft = context.linker.draftOf(before);
  const { semicolon } = draft.layout;
  const isGetter = isDeferred || wire.laziness !== undefined;
  const { name, aliases } = context.nameIn(root.node, wire, isGetter);
  // Where the function around `before` takes an instance as a parameter, it has it under the root's own name.
  const inRoot = supplyInRoot(context, root.node);
  const supply: Supply = (injection, at) => {
    const given =
      holder.kind === "root" ? undefined : context.injections.get(holder)?.find((each) => each.wire === injection.wire);
    // A back reference names a variable that is declared further down, so even a getter is only called later.
    const isGetter = injection.isGetter && (!injection.takesGetter || !!creationIn(injection.wire, root.node)?.fake);
    const text = given
      ? converted(context.parameterName(given), given.isGetter, isGetter)
      : inRoot({ ...injection, isGetter }, at);
    return converted(text, isGetter, injection.isGetter);
  };
  const args = creation.call
    ? argumentsOf({ node: creation.call }).map((each) => draft.linesIn(rangeOf(each)))
    : sharedArgumentsIn(context.linker, wire, draft);
  const local = isGetter ? creating.localName((each) => each !== creating.recipe.local && draft.names.has(each)) : name;
  const call =
    askedOf === undefined
      ? factory?.callIn(draft, supply, args)
      : [askContainer(context, provided(wire), draft, askedOf)];
  const { statements, result = [local] }: Rendering = call
    ? { statements: [], result: call }
    : creating.render(draft, local, supply, args);
  const type = askedOf === undefined ? spelledType(context, wire, draft, statements, source) : undefined;
  const onlyCreates = (site: InjectionSite): boolean =>
    site.kind === "creation"
      ? site.of === wire.singleton
      : site.kind === "fetch" && ts.isExpressionStatement(site.node.parent);
  const isUnread = !wire.isReferredBack && sites.every(onlyCreates);

  let pieces = statements.flat();
  if (isGetter && askedOf === undefined) {
    pieces = enclosed(`const ${name} = `, getterLines(context, wire, draft, { statements, result }, source), semicolon);
  } else if (statements.length === 0) {
    pieces = enclosed(isUnread ? "" : `const ${name}${type === undefined ? "" : `: ${type}`} = `, result, semicolon);
  }
  if (isUnread && sites.every(({ kind }) => kind === "creation"))
    pieces.unshift("// Not used here, but creating it has side effects.");
  // A statement that the creation replaces leaves its comments above it.
  const isReplaced = aliases.some((alias) => alias === before) || creation.call?.parent === before;
  const isFirstToStay = isReplaced && !sites.some(({ kind }) => kind === "setup");
  const isLast = context.wires.findLast(({ creations }) => creations.some((each) => each.before === before)) === wire;
  const isSetApart = isLast && !isReplaced && before.getText().includes("\n");
  draft.insertBefore(before, isSetApart ? [...pieces, ""] : pieces, isFirstToStay ? before.getStart() : undefined);
}

/** `onceValue(() => …)` around the code that makes an instance. */
export function getterLines(
  context: RewriteContext,
  wire: Wire,
  draft: ModuleDraft,
  { statements, result }: { statements: string[][]; result: string[] },
  source: InstanceSource,
): string[] {
  const { creating, factory, runtimeFor } = source;
  const type = spelledType(context, wire, draft, statements, source);
  const { isAsync, keepsFailure } = creating.recipe;
  const text = result.join("\n");
  const awaits = !factory && isAsync && (statements.length > 0 || /\bawait\b|^new /.test(text) || type !== undefined);
  const returns = type === undefined ? "" : `: ${wire.singleton.isAsync ? `Promise<${type}>` : type}`;
  const head = `${awaits ? "async " : ""}()${returns} =>`;
  const [open, close] = text.startsWith("{") ? ["(", ")"] : ["", ""];
  const init =
    statements.length > 0
      ? blockLines([head], [...statements.flat(), ...enclosed("return ", result, draft.layout.semicolon)])
      : enclosed(`${head} ${open}`, result, close);
  const options = wire.singleton.isAsync && keepsFailure ? `, { onError: ${draft.layout.quoted("remember")} }` : "";
  const once = draft.import(runtimeFor(draft), "onceValue", "onceValue");
  return enclosed(`${once}(`, init, `${options})`);
}

/** The instance's type, where the code that makes it would not infer it. */
function spelledType(
  context: RewriteContext,
  wire: Wire,
  draft: ModuleDraft,
  statements: readonly string[][],
  { creating, factory }: InstanceSource,
): string | undefined {
  const isNeeded = wire.isReferredBack === true || (!factory && statements.length === 0 && creating.needsType);
  return isNeeded && !isJavaScript(draft.file) ? context.instanceType(wire.singleton, draft) : undefined;
}

/** `app.get(Db)` */
function askContainer(context: RewriteContext, wire: ProvidedWire, draft: ModuleDraft, container: string): string {
  // A NestJS token that is no class says nothing of the type.
  const isUntyped = wire.provision.framework === "nest" && !wire.provision.class && !isJavaScript(draft.file);
  const type = isUntyped ? `<${context.carriedType({ wire, isGetter: !!wire.laziness }, draft)}>` : "";
  return `${container}.get${type}(${context.tokens.of(wire, draft)})`;
}
