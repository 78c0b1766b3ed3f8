import ts from "typescript";
import { MAX_CALL_DEPTH } from "../../../rules/analysis/syntax/limits.js";
import type { Codebase } from "./codebase.js";
import { accessOn, callTaking, finalName, invocationOf } from "./expressions.js";
import {
  decoratorCallOf,
  frameworkNameOf,
  isFrameworkCall,
  mentionsFramework,
  optionsOf,
  propertyNamed,
  settingOf,
  type Framework,
} from "./framework.js";
import { classAt, type ClassLike } from "./hierarchy.js";
import { bare, isFunctionValue, isInside, withCasts } from "./syntax.js";
import { valuesOf } from "./value-flow.js";

export type Inlet =
  | { kind: "metadata"; node: ts.ObjectLiteralExpression }
  | { kind: "providers"; node: ts.ArrayLiteralExpression }
  | { kind: "root-module" | "config"; node: ts.Node }
  | { kind: "last-config" | "last-providers"; node: ts.CallExpression };

/** A call that makes a container with no parent: `NestFactory.create(…)`, `bootstrapApplication(…)`, a testing module. */
export interface Container {
  framework: Framework;
  call: ts.CallExpression;
  /** The object that lists its `imports` or `providers`, if that is written out. For NestJS, in the root module. */
  metadata: ts.ObjectLiteralExpression | undefined;
  /** Where the call can be given an instance: an object with lists, a list of providers, a root module, or one more argument. */
  inlet: Inlet | undefined;
  /** What leads from the call's result to the object that has `get`. */
  path: "" | ".injector";
  /** An Angular injector that is not marked as the root, and so knows nothing that is `providedIn: "root"`. */
  isBare: boolean;
}

const MAY_START = /^(create\w*|run\w*|repl|bootstrap\w+|renderModule|configureTestingModule)$/;

export function containersIn(code: Codebase): Container[] {
  const files = new Set(code.project.files.filter(mentionsFramework));
  if (files.size === 0) return [];
  return code.references.calls
    .filter((call) => MAY_START.test(finalName(call.expression) ?? "") && files.has(call.getSourceFile()))
    .flatMap((call) => nestContainerAt(code, call) ?? angularContainerAt(code, call) ?? []);
}

function nestContainerAt(code: Codebase, call: ts.CallExpression): Container | undefined {
  const found = { framework: "nest", call, path: "", isBare: false } as const;
  const {
    expression,
    arguments: [first],
  } = call;
  const named = frameworkNameOf(code, expression);
  if (named?.framework === "nest" && named.name === "createTestingModule")
    return { ...found, metadata: optionsOf(call), inlet: metadataInlet(call, 0) };
  const owner = ts.isPropertyAccessExpression(expression) ? frameworkNameOf(code, expression.expression) : undefined;
  const module = first && moduleAt(code, first);
  const callee = code.references.resolve(expression);
  // Other packages start an application from its root module too, as those for commands do.
  const isStarted = owner?.name === "NestFactory" || (module && !(callee && code.project.owns(callee)));
  if (!isStarted) return undefined;
  // `app.select(AppModule)` would not find a root module that has become a dynamic one.
  const isSelected = code.references
    .spelled("select")
    .some((name) => isFrameworkCall(code, invocationOf(name.parent), /^select$/));
  const inlet =
    module && ts.isIdentifier(first) && !isSelected ? ({ kind: "root-module", node: first } as const) : undefined;
  return { ...found, inlet, metadata: module && optionsOf(decoratorCallOf(code, module, /^Module$/)) };
}

/** The NestJS module in `AppModule` or `AppModule.forRoot(…)`. */
export function moduleAt(code: Codebase, whole: ts.Node): ClassLike | undefined {
  const node = bare(whole);
  const isDynamic = ts.isCallExpression(node) && ts.isPropertyAccessExpression(node.expression);
  const type = classAt(code.references.resolve(isDynamic ? node.expression.expression : node));
  return type && code.project.owns(type) && decoratorCallOf(code, type, /^Module$/) ? type : undefined;
}

function angularContainerAt(code: Codebase, call: ts.CallExpression): Container | undefined {
  const found = { framework: "angular", call, metadata: undefined, path: "", isBare: false } as const;
  const named = frameworkNameOf(code, call.expression);
  const name = named?.framework === "angular" ? named.name : undefined;
  const started = { ...found, path: ".injector" } as const;
  if (finalName(call.expression) === "bootstrapModule") return { ...started, inlet: platformInlet(code, call) };
  if (/^(bootstrap|create)Application$/.test(name ?? ""))
    return { ...started, inlet: configInlet(call, name === "createApplication" ? 0 : 1) };
  if (name === "renderModule") return { ...started, inlet: undefined };
  const metadata = optionsOf(call);
  if (name === "configureTestingModule") return { ...found, metadata, inlet: metadataInlet(call, 0) };
  const isInjector =
    name === "createEnvironmentInjector" || (name === "create" && /\bInjector\b/.test(call.expression.getText()));
  const parent = metadata ? (settingOf(metadata, "parent") ?? propertyNamed(metadata, "parent")) : call.arguments[1];
  if (!isInjector || (parent && !/^(null|undefined|Injector\.NULL)$/.test(bare(parent).getText()))) return undefined;
  const inlet = metadataInlet(call, 0) ?? providersInlet(call);
  return { ...found, metadata, inlet, isBare: !call.getSourceFile().text.includes("INJECTOR_SCOPE") };
}

function metadataInlet(call: ts.CallExpression, index: number): Inlet | undefined {
  const node = optionsOf(call, index);
  return node && !node.properties.some(ts.isSpreadAssignment) ? { kind: "metadata", node } : undefined;
}

function providersInlet({ arguments: [node] }: ts.CallExpression): Inlet | undefined {
  return node && ts.isArrayLiteralExpression(node) ? { kind: "providers", node } : undefined;
}

function configInlet(call: ts.CallExpression, index: number): Inlet | undefined {
  const node = call.arguments[index];
  if (!node) return { kind: "last-config", node: call };
  return ts.isIdentifier(node) ? { kind: "config", node } : metadataInlet(call, index);
}

/** An NgModule application takes providers from outside through its platform, as in `platformBrowser([…])`. */
function platformInlet(code: Codebase, { expression }: ts.CallExpression): Inlet | undefined {
  const node = ts.isPropertyAccessExpression(expression) ? expression.expression : undefined;
  if (!node || !ts.isCallExpression(node) || !isFrameworkCall(code, node, /^platform/)) return undefined;
  return node.arguments.length === 0 ? { kind: "last-providers", node } : providersInlet(node);
}

/** Whether one run of the program evaluates a node at most once. */
export function runsOncePerProgram(code: Codebase, node: ts.Node, depth = 0): boolean {
  const repeats = (each: ts.Node): boolean =>
    ts.isIterationStatement(each, false) || ts.isFunctionLike(each) || ts.isClassLike(each);
  const around = ts.findAncestor(node.parent, repeats);
  if (!around) return true;
  if (!ts.isFunctionLike(around) || depth > MAX_CALL_DEPTH) return false;
  const named = isFunctionValue(around) && ts.isVariableDeclaration(around.parent) ? around.parent : around;
  const isNamed = ts.isVariableDeclaration(named) || ts.isFunctionDeclaration(named) || ts.isMethodDeclaration(named);
  const [only, other] = isNamed ? valuesOf(code, named) : [around];
  if (!only || other) return false;
  const isCalled = invocationOf(only) ?? /^(then|finally)$/.test(finalName(callTaking(only)?.expression ?? only) ?? "");
  return !!isCalled && runsOncePerProgram(code, only, depth + 1);
}

/** The variable or parameter that holds a container for the code from `statement` on. */
export function handleAt(code: Codebase, { call }: Container, statement: ts.Node): ts.Identifier | undefined {
  const { parent } = withCasts(call);
  const holder = withCasts(ts.isAwaitExpression(parent) ? parent : call).parent;
  const then = accessOn(call);
  const [callback] = (then && finalName(then) === "then" ? invocationOf(then)?.arguments : undefined) ?? [];
  const declaration = isFunctionValue(callback)
    ? callback.parameters[0]
    : ts.isVariableDeclaration(holder)
      ? holder
      : undefined;
  if (!declaration || !ts.isIdentifier(declaration.name) || statement.pos < declaration.end) return undefined;
  if (!isInside(statement, call.getSourceFile())) return undefined;
  const visible = code.checker.resolveName(declaration.name.text, statement, ts.SymbolFlags.Value, true);
  return visible?.valueDeclaration === declaration ? declaration.name : undefined;
}
