import fs from "node:fs";
import path from "node:path";
import ts from "typescript";
import { append } from "../../../rules/analysis/syntax/collections.js";
import { editList } from "../../../rules/fixes/inject/lists.js";
import { insertAt, type TextEdit } from "../../../rules/fixes/text/edits.js";
import { indented } from "../../../rules/fixes/text/excerpt.js";
import { pathFrom } from "../../workspace/paths.js";
import { specifierOfCopy } from "../../workspace/runtime/specifier.js";
import type { Change } from "../../workspace/source-file.js";
import type { Codebase } from "../program/codebase.js";
import { settingOf } from "../program/framework.js";
import { CONTROLLER_BUILDER } from "../program/tsoa-config.js";
import { controllerListBefore, routeRegistrationsIn } from "../program/tsoa.js";
import type { Callee } from "../singletons/holder.js";
import type { RewriteContext } from "./context.js";
import { listOf, spanOf } from "./text.js";

// Tells tsoa's routes how to build the controllers that now take instances.

const CONTAINER = `import type { RequestHandler } from "express";

type ControllerClass = new (...args: never[]) => object;
type Builder = () => object;

const buildersByRequest = new WeakMap<object, Map<ControllerClass, Builder>>();

/** Says how to build the controllers that take arguments. Use it ahead of the routes. */
export function ${CONTROLLER_BUILDER}(list: [ControllerClass, Builder][]): RequestHandler {
  const builders = new Map(list);
  return (request, _response, next) => {
    buildersByRequest.set(request, builders);
    next();
  };
}

/** The routes that tsoa generates ask this for a new controller on each request. */
export function iocContainer(request: object): { get(type: ControllerClass): object } {
  return { get: (type) => buildersByRequest.get(request)?.get(type)?.() ?? new type() };
}
`;

/** Lists the controllers, each with its arguments in order, before one call of `RegisterRoutes`. */
export function controllerListEdits(
  { code, linker }: RewriteContext,
  registration: ts.CallExpression,
  args: readonly [Callee, string][],
): TextEdit[] {
  const draft = linker.draftOf(registration);
  const { layout } = draft;
  const byController = new Map<string, string[]>();
  for (const [{ declaration }, text] of args)
    append(byController, linker.carry(declaration.name?.getText() ?? "", declaration.getSourceFile(), draft), text);
  const items = [...byController]
    .sort(([a], [b]) => a.localeCompare(b, "en"))
    .map(([name, texts]) => `[${name}, () => new ${name}(${texts.join(", ")})]`);
  const list = controllerListBefore(registration);
  if (list) return editList(layout, listOf(list.elements), { last: items });

  const system = { language: "ts", syntax: "import" } as const;
  const specifier = specifierOfCopy(path.resolve(draft.file.fileName), system, containerPathOf(code));
  const builder = draft.import(specifier, CONTROLLER_BUILDER, CONTROLLER_BUILDER);
  const call = [`${builder}([`, ...indented(items.map((each) => `${each},`)), "]),"];
  const lines = [`${registration.arguments[0]?.getText() ?? ""}.use(`, ...indented(call), `)${layout.semicolon}`];
  const statement = spanOf(registration.parent);
  const indent = layout.indentOf(statement);
  return [insertAt(layout.startWithComments(statement), layout.lines(indent, lines) + layout.newline + indent)];
}

/** The container's module and the edit of tsoa.json, if the plan is the first to need them. */
export function containerFilesOf({ code, wires, linker }: RewriteContext): Change[] {
  const { project } = code;
  const site = wires
    .flatMap(({ thread }) => [...thread.values()].flatMap(({ sites }) => sites))
    .find(({ kind }) => kind === "routes");
  if (!site || !project.tsoa || project.tsoa.container !== undefined) return [];
  const { layout } = linker.draftOf(site.node);
  const file = containerPathOf(code);
  const text = CONTAINER.replace(/^( {2})+/gm, (indent) => layout.step.repeat(indent.length / 2))
    .replace('"express"', layout.quoted("express"))
    .replace(/;$/gm, layout.semicolon)
    .replaceAll("\n", layout.newline);
  const before = project.sourceOf(project.tsoa.path);
  return [
    { path: file, text },
    { path: project.tsoa.path, before, text: withContainer(before.text, pathFrom(project.root, file)) },
  ];
}

/** Beside the file that registers the routes. */
function containerPathOf(code: Codebase): string {
  const { project, modules } = code;
  if (project.tsoa?.container !== undefined) return project.tsoa.container;
  const files = routeRegistrationsIn(code).map((each) => each.getSourceFile());
  const home = files.find((each) => !modules.isTestCode(each)) ?? files[0];
  const folder = home ? path.dirname(path.resolve(home.fileName)) : project.root;
  let name = "ioc";
  const isTaken = (stem: string): boolean =>
    ["", ".ts", ".js"].some((end) => fs.existsSync(path.join(folder, stem + end)));
  for (let count = 2; isTaken(name); count++) name = `ioc${String(count)}`;
  return path.join(folder, `${name}.ts`);
}

/** Adds `iocModule` to `routes`, and leaves the rest of the text as it is. */
function withContainer(text: string, module: string): string {
  const json = ts.parseJsonText("tsoa.json", text);
  const top = json.statements[0]?.expression;
  const routes = top && ts.isObjectLiteralExpression(top) ? settingOf(top, "routes") : undefined;
  const last = routes && ts.isObjectLiteralExpression(routes) ? routes.properties.at(-1) : undefined;
  if (!last) throw new Error("tsoa.json has lost its routes.");
  const gap = /\s*$/.exec(text.slice(last.pos, last.getStart(json)))?.[0] ?? " ";
  return `${text.slice(0, last.end)},${gap}"iocModule": ${JSON.stringify(module)}${text.slice(last.end)}`;
}
