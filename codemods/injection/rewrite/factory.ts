import ts from "typescript";
import { append } from "../../../rules/analysis/syntax/collections.js";
import { blockLines } from "../../../rules/fixes/inject/blocks.js";
import { signatureLines } from "../../../rules/fixes/inject/lists.js";
import { enclosed } from "../../../rules/fixes/text/excerpt.js";
import type { Wire } from "../plan/wire.js";
import { modifierOf } from "../program/members.js";
import { fileStatementOf, isJavaScript } from "../program/syntax.js";
import type { Injection, RewriteContext } from "./context.js";
import type { CreationCode } from "./creation-code.js";
import type { ModuleDraft } from "./linker.js";
import { parameterText } from "./parameters.js";
import type { Supply } from "./sites.js";
import { codeLines, spanOf } from "./text.js";

/** A function that takes the accessor's place and makes a new instance on each call. */
export interface Factory {
  callIn(target: ModuleDraft, supply: Supply, args: readonly string[][]): string[];
}

export function writeFactory(context: RewriteContext, wire: Wire, creating: CreationCode): Factory {
  const { singleton } = wire;
  const { accessor, owner } = singleton;
  const draft = context.linker.draftOf(accessor);
  const { layout } = draft;
  const holder = context.threading.holders.recipeAround(accessor);
  const injections = (holder && context.injections.get(holder)) ?? [];
  const nameOf = (injection: Injection): string => context.parameterName(injection);
  const taken = owner ? draft.staticNamesOf(owner) : draft.names;
  const wishes = [
    ...(owner?.name?.text === singleton.name ? ["create"] : []),
    ...["create", "build", "make"].map((verb) => verb + singleton.name.replace(/^(Create|Build|Make)(?=[A-Z])/, "")),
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
  const signature = signatureLines(
    [head, returns],
    [...texts, ...singleton.parameters.map((each) => each.getText())],
    layout.width - `${layout.indentOf(spanOf(node))} {`.length,
  );
  const ending = result === undefined ? [] : [enclosed("return ", result, layout.semicolon)];
  draft.replaceByLines(node, blockLines(signature, withComments(draft, node, creating, [...statements, ...ending])));
  if (draft.isCommonJs && !owner) draft.offered.add(name);
  return {
    callIn(target, supply, args) {
      const { linker } = context;
      const imported = (): string =>
        target === draft ? name : target.import(linker.specifierOf(draft.file, target), name, name);
      const callee = owner?.name ? `${linker.carry(owner.name.text, owner, target)}.${name}` : imported();
      const all = [...injections.map((each) => supply(each, accessor)), ...args.map((lines) => lines.join("\n"))];
      return codeLines(`${callee}(${all.join(", ")})`);
    },
  };
}

/** Puts each comment of the accessor back before the statement that followed it. */
function withComments(
  draft: ModuleDraft,
  accessor: ts.Node,
  { ranges, recipe }: CreationCode,
  statements: readonly string[][],
): string[] {
  const offset = recipe.declaresLocal ? 1 : 0;
  const before = new Map<number, string[][]>();
  for (const comment of draft.commentsIn(accessor, ranges)) {
    // From the start of its line, so that a trailing comment goes with the statement that it follows.
    const next = ranges.findIndex(([, end]) => end > draft.layout.lineStart(comment[0]));
    append(before, next < 0 ? statements.length - 1 : next + offset, draft.commentLines(comment));
  }
  return statements.flatMap((statement, index) => [...(before.get(index) ?? []).flat(), ...statement]);
}
