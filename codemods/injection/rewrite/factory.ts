import ts from "typescript";
import { append } from "../../../rules/analysis/syntax/collections.js";
import type { Wire } from "../plan/wire.js";
import { fileStatementOf, isJavaScript, modifierOf } from "../program/syntax.js";
import type { RewriteContext } from "./context.js";
import type { CreationCode } from "./creation-code.js";
import { commentsIn } from "./draft.js";
import type { ModuleDraft } from "./linker.js";
import { parameterList, parameterText } from "./parameters.js";
import type { Supply } from "./sites.js";

/** A function that takes the accessor's place and makes a new instance on each call. */
export interface Factory {
  callIn(target: ModuleDraft, supply: Supply): string;
}

export function writeFactory(context: RewriteContext, wire: Wire, creating: CreationCode): Factory {
  const { singleton } = wire;
  const { accessor, owner } = singleton;
  const draft = context.linker.draftOf(accessor);
  const { style } = draft;
  const holder = context.threading.holders.recipeAround(accessor);
  const injections = (holder && context.injections.get(holder)) ?? [];
  const nameOf = ({ wire: each }: { wire: Wire }): string =>
    context.nameIn(accessor, each, each.laziness !== undefined).name;
  const taken = owner ? draft.staticNamesOf(owner) : draft.names;
  const wishes = [
    ...(owner?.name?.text === singleton.name ? ["create"] : []),
    ...["create", "build", "make"].map((verb) => verb + singleton.name),
  ];
  const name = wishes.find((each) => !taken.has(each)) ?? `createNew${singleton.name}`;
  taken.add(name);
  draft.names.add(name);

  const { statements, result } = creating.render(
    draft,
    creating.localName((each) => injections.map(nameOf).includes(each)),
    nameOf,
  );
  const type = isJavaScript(draft.file) ? undefined : context.instanceType(singleton, draft);
  const returns =
    type === undefined || type.includes(`typeof ${name}`) ? "" : `: ${singleton.isAsync ? `Promise<${type}>` : type}`;
  const keyword = `${creating.recipe.isAsync ? "async " : ""}${owner ? "" : "function "}`;
  const visibility = owner
    ? `${modifierOf(accessor, ts.SyntaxKind.PublicKeyword) ? "public " : ""}static `
    : draft.isCommonJs
      ? ""
      : "export ";
  const head = visibility + keyword + name;
  const node = owner ? accessor : fileStatementOf(accessor);
  const texts = injections.map((injection) => parameterText(context, draft, { injection, name: nameOf(injection) }));
  const list = parameterList(draft, texts, style.width - `${style.indentOf(node)}${head}()${returns} {`.length);
  const body = withComments(draft, node, creating, [
    ...statements,
    ...(result === undefined ? [] : [`return ${result}${style.semicolon}`]),
  ]);
  draft.replace(node, style.lines(style.indentOf(node), [style.block(head + list + returns, body)]));
  if (draft.isCommonJs && !owner) draft.offered.add(name);
  return {
    callIn(target, supply) {
      const { linker } = context;
      const imported = (): string =>
        target === draft ? name : target.import(linker.specifierOf(draft.file, target), name, name);
      const callee = owner?.name ? `${linker.carry(owner.name.text, owner, target)}.${name}` : imported();
      return `${callee}(${injections.map((each) => supply(each, accessor)).join(", ")})`;
    },
  };
}

/** Puts each comment of the accessor back before the statement that followed it. */
function withComments(
  { file, style }: ModuleDraft,
  accessor: ts.Node,
  { ranges, recipe }: CreationCode,
  statements: readonly string[],
): string[] {
  const offset = recipe.declaresLocal ? 1 : 0;
  const before = new Map<number, string[]>();
  for (const [start, end] of commentsIn(accessor)) {
    if (ranges.some((range) => range[0] <= start && end <= range[1])) continue;
    const isTrailing = style.lineBefore(start).trim() !== "";
    const next = ranges.findIndex((range) => range[1] > (isTrailing ? start - style.lineBefore(start).length : start));
    const text = style.shifted(file.text.slice(start, end), /^\s*/.exec(style.lineBefore(start))?.[0] ?? "", "");
    append(before, next < 0 ? statements.length - 1 : next + offset, text);
  }
  return statements.flatMap((statement, index) => [...(before.get(index) ?? []), statement]);
}
