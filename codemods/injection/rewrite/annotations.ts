import ts from "typescript";
import { blockAt, concerning } from "../obstacles/obstacle.js";
import { isProvided, type ProvidedWire, type Wire } from "../plan/wire.js";
import type { ClassLike } from "../program/hierarchy.js";
import { baseExpressionOf, constructorOf } from "../program/members.js";
import { recipeNodesOf } from "../singletons/singleton.js";
import type { Injection, RewriteContext } from "./context.js";
import type { ModuleDraft } from "./linker.js";
import { spanOf } from "./text.js";
import { frameworkImport } from "./tokens.js";

// The decorators by which a container learns what a constructor's new parameters are.

/** The `@Inject(DB) ` before a parameter, or nothing where its type tells the container enough. */
export function parameterDecorator(context: RewriteContext, type: ClassLike, { wire, isGetter }: Injection): string {
  const { application } = context.threading;
  const isBuilt =
    application?.builds(type) === true ||
    context.wires.some((each) => isBuiltAsIs(context, each) && each.provision?.class === type);
  if (!application || !isBuilt || !isProvided(wire)) return "";
  concerning(wire.singleton, () => {
    blockAt("cycle", isGetter !== (wire.laziness !== undefined) && type);
  });
  // This also imports the token as a value, which the type alone would not be.
  const decorator = injectDecorator(context, type, wire);
  return isToldByType(context, type, wire) && !application.mayLoadAfter(wire.singleton.accessor, type)
    ? ""
    : `${decorator} `;
}

/** `@Inject(DB)`, for a parameter or a property of a class. */
export function injectDecorator(context: RewriteContext, type: ClassLike, wire: ProvidedWire): string {
  const { singleton, provision } = wire;
  const draft = context.linker.draftOf(type);
  const call = (name: string, argument: string): string =>
    `${frameworkImport(draft, provision.framework, name)}(${argument})`;
  const token = context.tokens.of(wire, draft);
  if (!context.threading.application?.mayLoadAfter(singleton.accessor, type)) return `@${call("Inject", token)}`;
  // The compiler's metadata names the class too, and only CommonJS lets that pass before it is defined.
  const mayWait = isCommonJsOutput(context, draft.file) && draft.file !== singleton.file;
  concerning(singleton, () => {
    blockAt("import-cycle", !mayWait && type);
  });
  return `@${call("Inject", call("forwardRef", `() => ${token}`))}`;
}

/** Whether the container can build the instance from its class alone, without a factory. */
export function isBuiltAsIs({ injections, threading }: RewriteContext, { singleton, provision, kept }: Wire): boolean {
  const type = provision?.class;
  if (!type || kept || provision.bridge || provision.maker === "entry" || baseExpressionOf(type)) return false;
  const [only, other] = recipeNodesOf(singleton);
  const isPlain = !other && [type.name?.text, "this"].some((name) => only?.getText() === `new ${name ?? ""}()`);
  const needsOthers = injections.get(threading.holders.class(type))?.some(({ isSelf }) => !isSelf);
  return isPlain && !constructorOf(type)?.parameters.length && (provision.framework === "nest" || !needsOthers);
}

function isToldByType({ code, tokens }: RewriteContext, type: ClassLike, wire: ProvidedWire): boolean {
  const parameters = constructorOf(type)?.parameters ?? [];
  // Angular's compiler reads the types itself. A parameter that has no decorator shows that it is in use.
  const hasTypes =
    code.project.options.emitDecoratorMetadata === true || parameters.some((each) => !ts.getDecorators(each));
  return hasTypes && tokens.isClass(wire) && wire.singleton.type === wire.provision.class?.name?.text;
}

function isCommonJsOutput({ code: { project } }: RewriteContext, file: ts.SourceFile): boolean {
  const { module } = project.options;
  const followsPackage = module !== undefined && ts.ModuleKind.Node16 <= module && module <= ts.ModuleKind.NodeNext;
  return (followsPackage ? file.impliedNodeFormat : module) === ts.ModuleKind.CommonJS;
}

/** Sees to it that the container reads a class's changed constructor rightly. `isNew` if the rewrite writes one. */
export function annotateConstructor(context: RewriteContext, type: ClassLike, isNew: boolean): void {
  const { application } = context.threading;
  if (!application?.builds(type)) return;
  const { hierarchy, checker } = context.code;
  const base = baseExpressionOf(type);
  const inherited = base ? checker.getTypeAtLocation(base.expression).getConstructSignatures() : [];
  const ownBase = hierarchy.ancestorsOf(type).find(constructorOf);
  const isMixin = base && ts.isCallExpression(base.expression);
  const takesArguments = inherited.some(({ parameters }) => parameters.length > 0) || (isMixin && !ownBase);
  blockAt("fixed-signature", isNew && takesArguments && base, "the container fills the constructor that it inherits");
  if (!isNew && !constructorOf(type)) return;
  // NestJS lets a class inherit its base's `@Inject()` by position, and the new parameters shift the positions.
  const byPosition =
    application.framework === "nest" && ownBase && constructorOf(ownBase)?.parameters.find(ts.getDecorators);
  blockAt("fixed-signature", byPosition, "a subclass inherits this decorator by its position");
  if (ts.getDecorators(type)) return;
  blockAt(
    "framework",
    application.framework === "angular" && type,
    "Angular injects only into a class that has a decorator",
  );
  const draft = context.linker.draftOf(type);
  decorateClass(draft, type, [`@${frameworkImport(draft, "nest", "Injectable")}()`]);
}

/** Below the class's comments. */
export function decorateClass(draft: ModuleDraft, type: ClassLike, lines: readonly string[]): void {
  const { layout } = draft;
  const indent = layout.indentOf(spanOf(type));
  draft.insertFirst(type.getStart(), layout.lines(indent, lines) + layout.newline + indent);
}
