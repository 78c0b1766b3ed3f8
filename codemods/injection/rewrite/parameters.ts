import ts from "typescript";
import { editParameters, signatureLines } from "../../../rules/fixes/inject/lists.js";
import { isJavaScript, type FunctionLike } from "../program/syntax.js";
import type { Injection, RewriteContext } from "./context.js";
import type { ModuleDraft } from "./linker.js";
import { listOf, spanOf } from "./text.js";

export interface NewParameter {
  injection: Injection;
  name: string;
  /** `private readonly `, for a parameter property. */
  modifiers?: string;
}

/** Whether the compiler checks a JavaScript file, so that a new parameter needs a type in a comment. */
export function isCheckedJavaScript({ code }: RewriteContext, file: ts.SourceFile): boolean {
  return isJavaScript(file) && (code.project.options.checkJs === true || /^\/\/ *@ts-check/m.test(file.text));
}

export function parameterText(
  context: RewriteContext,
  draft: ModuleDraft,
  { injection, name, modifiers = "" }: NewParameter,
  isDocumented = false,
): string {
  const existing = injection.parameter?.node;
  const head = existing ? draft.file.text.slice(existing.getStart(), existing.name.end) : modifiers + name;
  if (!isJavaScript(draft.file))
    return `${head}: ${existing?.type?.getText() ?? context.carriedType(injection, draft)}`;
  const isBare = isDocumented || !isCheckedJavaScript(context, draft.file);
  return isBare ? head : `/** @type {${context.carriedType(injection, draft)}} */ ${head}`;
}

/**
 * New parameters go first, where optional and rest parameters, spread arguments and callbacks cannot get in their way.
 * One that defaulted to the singleton loses its default, and joins them unless a caller passes it.
 */
export function addParameters(context: RewriteContext, fn: FunctionLike, added: readonly NewParameter[]): void {
  const draft = context.linker.draftOf(fn);
  const leading = added.filter(({ injection }) => !injection.parameter?.isPassed);
  const isDocumented = documentParameters(context, fn, leading);
  for (const each of added) {
    const { parameter } = each.injection;
    if (!parameter?.isPassed || each.injection.isGiven) continue;
    draft.replace(parameter.node, parameterText(context, draft, each, isDocumented));
    for (const earlier of fn.parameters.slice(0, fn.parameters.indexOf(parameter.node)))
      requireOptional(draft, earlier, added);
  }
  if (leading.length === 0) return;
  const texts = leading.map((each) => parameterText(context, draft, each, isDocumented));
  const dropped = leading.flatMap(({ injection }) => injection.parameter?.node ?? []);
  for (const signature of signaturesOf(fn)) prepend(draft, signature, texts, dropped);
}

/** Turns `const handle: Handler = value` into `const handle = (db: Db): Handler => value`. */
export function curry(context: RewriteContext, value: ts.Node, added: readonly NewParameter[]): void {
  const { linker, code } = context;
  const draft = linker.draftOf(value);
  const declaration = value.parent as ts.VariableDeclaration;
  const { name, type } = declaration;
  const returns = !type ? "" : ts.isFunctionTypeNode(type) ? `: (${type.getText()})` : `: ${type.getText()}`;
  const texts = added.map((each) => parameterText(context, draft, each));
  const { layout } = draft;
  const head = signatureLines(
    [" = ", `${returns} =>`],
    texts,
    layout.width - (name.end - layout.lineStart(name.end)) - " ({".length,
  );
  draft.replace([name.end, value.pos], layout.lines("", head));
  if (value.getText().startsWith("{")) {
    draft.insert(value.getStart(), "(");
    draft.insert(value.end, ")");
  }
  for (const each of code.references.to(declaration)) {
    const query = ts.findAncestor(each, ts.isTypeQueryNode);
    if (!query) continue;
    const members = query
      .getText()
      .slice(each.end - query.getStart())
      .replace(/\.([\w$]+)/g, (_, key: string) => `[${draft.layout.quoted(key)}]`);
    linker
      .draftOf(query)
      .replace(query, `ReturnType<${query.getText().slice(0, each.end - query.getStart())}>${members}`);
  }
}

/** A required parameter cannot follow one with a `?`. */
function requireOptional(draft: ModuleDraft, parameter: ts.ParameterDeclaration, added: readonly NewParameter[]): void {
  const { questionToken, type } = parameter;
  if (!questionToken || added.some(({ injection }) => injection.parameter?.node === parameter)) return;
  draft.replace(questionToken, "");
  if (type) draft.replace(type, `${ts.isFunctionTypeNode(type) ? `(${type.getText()})` : type.getText()} | undefined`);
}

/** The function and its overloads. */
function signaturesOf(fn: FunctionLike): FunctionLike[] {
  if (ts.isArrowFunction(fn) || ts.isFunctionExpression(fn)) return [fn];
  const siblings: ts.Node[] = [];
  fn.parent.forEachChild((each) => void siblings.push(each));
  const isOverload = (each: ts.Node): each is FunctionLike =>
    each.kind === fn.kind &&
    !(each as FunctionLike).body &&
    (each as FunctionLike).name?.getText() === fn.name?.getText();
  return [...siblings.filter(isOverload), fn];
}

function prepend(draft: ModuleDraft, fn: FunctionLike, texts: readonly string[], dropped: readonly ts.Node[]): void {
  const { parameters } = fn;
  const [first] = parameters;
  const close = fn.getChildren().find(({ kind }) => kind === ts.SyntaxKind.CloseParenToken);
  if (first && !close) {
    draft.replace(first, `(${[...texts, first.getText()].join(", ")})`);
  } else if (first?.name.getText() === "this") {
    draft.insert(first.end, texts.map((each) => `, ${each}`).join(""));
    draft.editList(parameters, { dropped });
  } else {
    const edit = { first: texts, dropped: dropped.map(spanOf) };
    draft.add(
      ...editParameters(draft.layout, listOf(parameters, close?.getStart()), edit, ({ range }) => draft.textOf(range)),
    );
  }
}

/** In JavaScript, adds to a comment that lists the parameters. Says whether there is one. */
function documentParameters(context: RewriteContext, fn: FunctionLike, added: readonly NewParameter[]): boolean {
  const draft = context.linker.draftOf(fn);
  const tag = isJavaScript(draft.file) ? ts.getJSDocTags(fn).find(ts.isJSDocParameterTag) : undefined;
  if (!tag) return false;
  const lead = draft.file.text.slice(draft.layout.lineStart(tag.pos), tag.pos);
  const separator = lead.includes("/**") ? " " : draft.layout.newline + lead;
  for (const { injection, name } of added) {
    if (!injection.parameter)
      draft.insert(tag.pos, `@param {${context.carriedType(injection, draft)}} ${name}${separator}`);
  }
  return true;
}
