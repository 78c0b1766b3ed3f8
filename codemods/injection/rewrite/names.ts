import ts from "typescript";
import { injectedName } from "../../../rules/fixes/inject/names.js";
import type { InjectionSite } from "../plan/thread.js";
import type { Wire } from "../plan/wire.js";
import type { Codebase } from "../program/codebase.js";
import { modifierOf } from "../program/members.js";
import { isInside, isScopedName, subtreeOf } from "../program/syntax.js";

export interface Naming {
  name: string;
  /** Statements such as `const db = getDb()`, which the new name makes redundant. */
  aliases: ts.VariableStatement[];
}

export interface Wish {
  wire: Wire;
  isGetter: boolean;
  /** The code in which the name will be visible. */
  scope: readonly ts.Node[];
  /** Code within the scope that is about to go. */
  leaving: readonly ts.Node[];
  sites: readonly InjectionSite[];
  preferred?: string | undefined;
  isFree: (name: string) => boolean;
}

/** A name for an instance that means nothing else in its scope. The code's own name for it comes first. */
export function chooseName({ checker, references }: Codebase, wish: Wish): Naming {
  const { wire, isGetter, scope, leaving, sites } = wish;
  const aliases = isGetter ? [] : sites.flatMap(aliasAt).filter((alias) => scope.some((each) => isInside(alias, each)));
  const mentions = scope.flatMap((each) => subtreeOf(each, (node) => !leaving.includes(node))).filter(isScopedName);
  const isAlias = (name: ts.Identifier): boolean => {
    const symbol = checker.resolveName(name.text, name, ts.SymbolFlags.Value, true);
    return aliases.some((alias) => alias === symbol?.valueDeclaration);
  };
  const { accessor, forwarders } = wire.singleton;
  const goes = (name: ts.Identifier): boolean =>
    sites.some(({ node, kind }) => node === name && kind === "fetch") ||
    (!wire.kept && [accessor, ...forwarders].some((each) => each === references.resolve(name)));
  const isFree = (name: string): boolean =>
    wish.isFree(name) && mentions.every((each) => each.text !== name || isAlias(each) || goes(each));
  const [first] = sites.filter(({ kind }) => kind === "fetch").sort((a, b) => a.node.pos - b.node.pos);
  const own = aliases.find(({ initializer }) => initializer === first?.node)?.name.getText();
  const read =
    first && !isGetter && ts.isIdentifier(first.node) && /^[a-z]/.test(first.node.text) ? first.node.text : undefined;
  const name =
    [wish.preferred, own, read].find((each) => each !== undefined && each.length > 1 && isFree(each)) ??
    injectedName(wire.singleton.name, isGetter, isFree);
  return {
    name,
    aliases: aliases
      .filter((each) => each.name.getText() === name)
      .map(({ parent }) => parent.parent as ts.VariableStatement),
  };
}

function aliasAt({ kind, node: { parent } }: InjectionSite): ts.VariableDeclaration[] {
  if (kind !== "fetch" || !ts.isVariableDeclaration(parent) || !ts.isIdentifier(parent.name)) return [];
  const list = parent.parent;
  const isConstant = ts.isVariableDeclarationList(list) && list.getText().startsWith("const");
  const isAlone = isConstant && list.declarations.length === 1 && ts.isVariableStatement(list.parent);
  return isAlone && !modifierOf(list.parent, ts.SyntaxKind.ExportKeyword) ? [parent] : [];
}
