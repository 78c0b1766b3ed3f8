import ts from "typescript";
import { append } from "../../../rules/analysis/syntax/collections.js";
import { constructorOf } from "../program/members.js";
import { isScopedName, subtreeOf } from "../program/syntax.js";
import { isPreamble } from "../program/top-level.js";
import { bindingsOf, usagesIn, type Binding, type Import } from "./bindings.js";
import { Draft } from "./draft.js";
import { spanOf } from "./text.js";

export interface Tidying {
  original: ts.SourceFile;
  wanted: readonly Import[];
  /** Names whose export is gone, so that they go even if they were not in use. */
  dead: ReadonlySet<string>;
  /** Names that count as values wherever they stand. */
  values: ReadonlySet<string>;
  isCommonJs: boolean;
  /** Whether a name that is only a type must say so. */
  marksTypes: boolean;
  /** Whether the file has to go on loading a module from which it no longer takes a value. */
  mustLoad: (specifier: string, stillLoaded: readonly string[]) => boolean;
}

/** The types of decorated classes' constructor parameters, by which a container finds what to pass. */
function injectedTypesIn({ statements }: ts.SourceFile): string[] {
  return statements
    .filter(ts.isClassDeclaration)
    .flatMap((type) => (ts.getDecorators(type) && constructorOf(type)?.parameters) ?? [])
    .flatMap(({ type }) => type?.getText() ?? []);
}

/** Adds the imports that a rewritten text needs, and drops or marks as types those that it has stopped needing. */
export function tidyImports(text: string, tidying: Tidying): string {
  const { original, dead, marksTypes } = tidying;
  const draft = new Draft(ts.createSourceFile(original.fileName, text, ts.ScriptTarget.Latest, true));
  const bindings = bindingsOf(draft.file);
  const [before, after] = [usagesIn(original, bindingsOf(original)), usagesIn(draft.file, bindings)];
  const injected = injectedTypesIn(draft.file).filter((name) => before.get(name) === "value");
  for (const name of [...tidying.values, ...injected]) if (after.has(name)) after.set(name, "value");
  const isGone = ({ local }: Import): boolean => dead.has(local) || (!after.has(local) && before.has(local));
  const isType = ({ local, isTypeOnly }: Import & { isTypeOnly?: boolean }): boolean =>
    after.get(local) === "type"
      ? isTypeOnly !== false || (marksTypes && before.get(local) !== "type")
      : !after.has(local) && isTypeOnly === true;
  const wanted = new Set(
    tidying.wanted
      .filter(({ local }) => after.has(local))
      .sort((a, b) => a.specifier.localeCompare(b.specifier) || a.local.localeCompare(b.local)),
  );
  const byStatement = new Map<ts.Statement, Binding[]>();
  for (const binding of bindings) append(byStatement, binding.statement, binding);
  const isLoading = (each: Import): boolean => !isGone(each) && after.get(each.local) !== "type";
  const stillLoaded = [...bindings.filter((each) => !each.isTypeOnly), ...wanted]
    .filter(isLoading)
    .map(({ specifier }) => specifier);

  for (const [statement, own] of byStatement) {
    const [{ specifier, source }] = own as [Binding];
    const isOpen = own.every(({ imported }) => imported !== "*" && imported !== "export=");
    const added = isOpen ? [...wanted].filter((each) => each.specifier === specifier && isListed(each)) : [];
    for (const each of added) wanted.delete(each);
    const kept = own.filter((each) => !isGone(each));
    const wasLoading = own.some(({ isTypeOnly, local }) => !isTypeOnly && before.get(local) === "value");
    if (wasLoading && !stillLoaded.includes(specifier) && tidying.mustLoad(specifier, stillLoaded)) {
      const load = ts.isImportDeclaration(statement) ? `import ${source.getText()}` : `require(${source.getText()})`;
      draft.insertAfter(statement, [`${load}${draft.layout.semicolon} // Loaded for its side effects.`]);
    }
    if (kept.length + added.length === 0) draft.remove(statement);
    else if (added.length > 0 || own.some((each) => isGone(each) || isType(each) !== each.isTypeOnly)) {
      editImport(draft, own, { kept, added, isType, marksTypes });
    }
  }
  addImports(draft, [...wanted], isType, tidying);
  return draft.toString();
}

function isListed({ imported }: Import): boolean {
  return imported !== "*" && imported !== "default" && imported !== "export=";
}

function listed({ imported, local }: Import, isCommonJs: boolean): string {
  return imported === local ? local : `${imported}${isCommonJs ? ":" : " as"} ${local}`;
}

interface ImportEdit {
  kept: readonly Binding[];
  added: readonly Import[];
  isType: (name: Import) => boolean;
  marksTypes: boolean;
}

function editImport(draft: Draft, own: readonly Binding[], { kept, added, isType, marksTypes }: ImportEdit): void {
  const [{ statement, node }] = own as [Binding];
  const dropped = own.filter((each) => !kept.includes(each)).map((each) => each.node);
  const clause = ts.isImportDeclaration(statement) ? statement.importClause : undefined;
  if (!clause) {
    draft.editList((node.parent as ts.ObjectBindingPattern).elements, {
      dropped,
      last: added.map((each) => listed(each, true)),
    });
    return;
  }
  const wasAllTypes = clause.phaseModifier !== undefined;
  const [inList, apart] = [
    [...kept, ...added].filter(
      (each) => isListed(each) || ("node" in each && ts.isImportSpecifier(each.node as ts.Node)),
    ),
    kept.filter((each) => !ts.isImportSpecifier(each.node)),
  ];
  const isAllTypes =
    [...kept, ...added].every(isType) && (inList.length === 0 || apart.length === 0) && apart.length < 2;
  const spell = (each: Import): string =>
    `${!isAllTypes && isType(each) && (marksTypes || "node" in each) ? "type " : ""}${listed(each, false)}`;
  const head = `${isAllTypes ? "type " : ""}${apart.map((each) => each.node.getText()).join(", ")}`;
  const list = clause.namedBindings && ts.isNamedImports(clause.namedBindings) ? clause.namedBindings : undefined;
  const joint = apart.length > 0 && inList.length > 0 ? ", " : "";
  if (!list || inList.length === 0) {
    draft.replace(clause, head + joint + (inList.length > 0 ? `{ ${inList.map(spell).join(", ")} }` : ""));
    return;
  }
  if (isAllTypes !== wasAllTypes || clause.name) draft.replace([clause.getStart(), list.getStart()], head + joint);
  for (const each of kept) if (ts.isImportSpecifier(each.node)) draft.replace(each.node, spell(each));
  draft.editList(list.elements, { dropped, last: added.map(spell) });
}

function addImports(
  draft: Draft,
  wanted: readonly Import[],
  isType: (name: Import) => boolean,
  { isCommonJs, marksTypes }: Tidying,
): void {
  const { layout, file } = draft;
  const groups = new Map<string, Import[]>();
  for (const each of wanted) {
    const mayShare = isListed(each) || (each.imported === "default" && !isType(each));
    append(groups, mayShare ? each.specifier : `${each.specifier} ${each.local}`, each);
  }
  const statements = [...groups.values()].flatMap((group) => {
    const [first] = group as [Import];
    const isAllTypes = group.every(isType);
    const names = group
      .filter(isListed)
      .map((each) => `${!isAllTypes && marksTypes && isType(each) ? "type " : ""}${listed(each, isCommonJs)}`);
    const apart = group.filter((each) => !isListed(each));
    const clause = [
      ...apart.map(({ imported, local }) => (imported === "*" ? `* as ${local}` : local)),
      ...(names.length > 0 ? [`{ ${names.join(", ")} }`] : []),
    ].join(", ");
    const from = layout.quoted(first.specifier);
    const head = isCommonJs
      ? `const ${clause} = require(${from})`
      : `import ${isAllTypes ? "type " : ""}${clause} from ${from}`;
    // An import that only loads the module keeps its place and gains the names.
    const loading = file.statements.find(
      (each) =>
        ts.isImportDeclaration(each) &&
        !each.importClause &&
        each.moduleSpecifier.getText().slice(1, -1) === first.specifier,
    );
    if (!loading || isAllTypes) return head + layout.semicolon;
    draft.replace(loading, head + layout.semicolon);
    return [];
  });
  if (statements.length === 0) return;
  // A `require` runs where it stands: after the others, but ahead of the first use of what it brings.
  const isUser = (each: ts.Statement): boolean =>
    isCommonJs && subtreeOf(each).some((node) => isScopedName(node) && wanted.some(({ local }) => local === node.text));
  const user = file.statements.findIndex(isUser);
  const last =
    file.statements
      .slice(0, user < 0 ? undefined : user)
      .findLast((each) => (isCommonJs ? isPreamble(each) : ts.isImportDeclaration(each))) ??
    file.statements
      .filter((each, index) => ts.isExpressionStatement(each) && file.statements.slice(0, index + 1).every(isPreamble))
      .at(-1);
  const [first] = file.statements;
  if (last) draft.insertAfter(last, ts.isExpressionStatement(last) ? ["", ...statements] : statements);
  else if (first) draft.insert(startBelowHeader(draft, first), [...statements, "", ""].join(layout.newline));
}

function startBelowHeader({ layout, file }: Draft, first: ts.Statement): number {
  const start = layout.startWithComments(spanOf(first));
  return /copyright|licen[sc]e|SPDX|@(ts-|file|module)|<reference|eslint-disable(?!-)/i.test(
    file.text.slice(start, first.getStart()),
  )
    ? first.getStart()
    : start;
}
