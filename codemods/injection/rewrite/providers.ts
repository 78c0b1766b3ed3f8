import ts from "typescript";
import { blockLines } from "../../../rules/fixes/inject/blocks.js";
import { injectedName } from "../../../rules/fixes/inject/names.js";
import { enclosed, indented } from "../../../rules/fixes/text/excerpt.js";
import type { ProvidedWire } from "../plan/wire.js";
import { fileStatementOf } from "../program/syntax.js";
import { decorateClass, isBuiltAsIs } from "./annotations.js";
import type { RewriteContext } from "./context.js";
import type { ModuleDraft } from "./linker.js";
import { addToList } from "./metadata.js";
import { factoryOf, type ProviderFactory } from "./provider-factory.js";
import type { InstanceSource } from "./roots.js";
import { spanOf } from "./text.js";
import { frameworkImport } from "./tokens.js";

/** Writes a singleton's provider into its own file. There is no `source` if its accessor stays. */
export function writeProvider(context: RewriteContext, wire: ProvidedWire, source: InstanceSource | undefined): void {
  const { singleton, provision } = wire;
  const draft = context.linker.draftOf(singleton.file);
  const { bridge } = provision;
  if (bridge && !source) return;
  const isNeeded = provision.maker === "container" && !isBuiltAsIs(context, wire);
  const factory = isNeeded ? factoryOf(context, wire, draft, source) : undefined;
  if (bridge && factory) {
    draft.replaceByLines(bridge.factory.initializer, factory.lines);
    if (factory.needs.length > 0) addToList(draft, bridge.factory.parent, "inject", { first: factory.needs });
  } else if (provision.framework === "nest") {
    writeModule(context, wire, draft, factory);
  } else {
    writeRootProvider(context, wire, draft, factory);
  }
}

/** An object's text, on one line if it fits. */
function objectLines(
  draft: ModuleDraft,
  [open, close]: [string, string],
  properties: readonly string[][],
  depth = 0,
): string[] {
  const line = `${open}{ ${properties.map((each) => each.join(" ")).join(", ")} }${close}`;
  const fits =
    line.length + depth * draft.layout.step.length <= draft.layout.width &&
    properties.every(({ length }) => length === 1);
  return fits ? [line] : [`${open}{`, ...indented(properties.flatMap((each) => enclosed("", each, ","))), `}${close}`];
}

/** Angular: `providedIn: "root"` on the class, or on a token. */
function writeRootProvider(
  context: RewriteContext,
  wire: ProvidedWire,
  draft: ModuleDraft,
  factory: ProviderFactory | undefined,
): void {
  const { singleton, provision } = wire;
  const { layout } = draft;
  const scope = [`providedIn: ${layout.quoted("root")}`];
  if (provision.class) {
    if (provision.maker === "entry") return;
    const properties = factory ? [scope, enclosed("useFactory: ", factory.lines, "")] : [scope];
    decorateClass(
      draft,
      provision.class,
      objectLines(draft, [`@${frameworkImport(draft, "angular", "Injectable")}(`, ")"], properties),
    );
    return;
  }
  const type = context.carriedType({ wire, isGetter: !!wire.laziness }, draft);
  const token = `new ${frameworkImport(draft, "angular", "InjectionToken")}<${type}>(${layout.quoted(singleton.name)}`;
  const head = `export const ${context.tokens.of(wire, draft)} = ${token}`;
  const close = `)${layout.semicolon}`;
  declare(
    draft,
    wire,
    factory
      ? objectLines(draft, [`${head}, `, close], [scope, enclosed("factory: ", factory.lines, "")])
      : [head + close],
  );
}

/** NestJS: a global module, so that guards, pipes and every feature module get the one instance without an import each. */
function writeModule(
  context: RewriteContext,
  wire: ProvidedWire,
  draft: ModuleDraft,
  factory: ProviderFactory | undefined,
): void {
  const { singleton, provision } = wire;
  const { layout } = draft;
  const nest = (name: string): string => frameworkImport(draft, "nest", name);
  const [token, module] = [context.tokens.of(wire, draft), context.tokens.moduleOf(wire, draft)];
  const lines = provision.class
    ? []
    : [`export const ${token} = Symbol(${layout.quoted(singleton.name)})${layout.semicolon}`, ""];
  const exports = [`exports: [${token}]`];
  if (provision.maker === "entry") {
    const name = injectedName(singleton.name, !!wire.laziness, (each) => each !== token && each !== module);
    const properties = [[`module: ${module}`], [`providers: [{ provide: ${token}, useValue: ${name} }]`], exports];
    const signature = `static of(${name}: ${context.carriedType({ wire, isGetter: !!wire.laziness }, draft)}): ${nest("DynamicModule")}`;
    const method = blockLines([signature], objectLines(draft, ["return ", layout.semicolon], properties, 2));
    declare(draft, wire, [
      ...lines,
      `@${nest("Global")}()`,
      `@${nest("Module")}({})`,
      ...blockLines([`export class ${module}`], method),
    ]);
    return;
  }
  if (!factory && provision.class && !ts.getDecorators(provision.class))
    decorateClass(draft, provision.class, [`@${nest("Injectable")}()`]);
  const needs = factory?.needs.length ? [[`inject: [${factory.needs.join(", ")}]`]] : [];
  const settings = factory && [[`provide: ${token}`], enclosed("useFactory: ", factory.lines, ""), ...needs];
  const short = settings ? objectLines(draft, ["providers: [", "],"], settings, 1) : [`providers: [${token}],`];
  const providers =
    short.length === 1 || !settings
      ? short.map((line) => line.slice(0, -1))
      : ["providers: [", ...indented(objectLines(draft, ["", ","], settings, 2)), "]"];
  const decorator = objectLines(draft, [`@${nest("Module")}(`, ")"], [providers, exports]);
  declare(draft, wire, [...lines, `@${nest("Global")}()`, ...decorator, `export class ${module} {}`]);
}

/** After the accessor and the instance's class, whichever comes later. */
function declare(draft: ModuleDraft, { singleton }: ProvidedWire, lines: readonly string[]): void {
  const { statements } = singleton.file;
  const own = fileStatementOf(singleton.accessor);
  const last =
    statements.findLast(
      (each) => each === own || (ts.isClassDeclaration(each) && each.name?.text === singleton.type),
    ) ?? own;
  const { layout } = draft;
  draft.insert(layout.endWithComments(spanOf(last)), layout.newline + layout.lines("", ["", ...lines]));
}
