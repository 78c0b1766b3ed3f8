import ts from "typescript";
import { append } from "../../../rules/analysis/syntax/collections.js";
import { isOffered } from "../plan/kept.js";
import type { Wire } from "../plan/wire.js";
import { expressionAt } from "../program/expressions.js";
import { constructorOf, modifierOf, restrictionOf } from "../program/members.js";
import { aliasingAt, isExportsValue } from "../program/references.js";
import { isInside, isJavaScript } from "../program/syntax.js";
import { instanceTypeAround } from "../program/types.js";
import { isReadForInstance } from "../singletons/singleton.js";
import type { RewriteContext } from "./context.js";
import type { CreationCode } from "./creation-code.js";
import { GAP } from "./draft.js";
import { writeFactory, type Factory } from "./factory.js";
import { exportsObjectOf, type ModuleDraft } from "./linker.js";
import { spanOf } from "./text.js";

/** Removes the accessors and slots of all wires, and every import and export that names them. */
export class AccessorRemoval {
  /** Where a comment has outlived its code. */
  readonly strayComments: ts.Node[] = [];
  readonly #context: RewriteContext;
  readonly #dropped = new Map<ts.NodeArray<ts.Node>, ts.Node[]>();
  readonly #removed = new Set<ts.Node>();
  /** The classes whose constructor has been made public. */
  readonly #opened = new Set<ts.Node>();

  constructor(context: RewriteContext) {
    this.#context = context;
  }

  /** Gives the factory if the code that makes the instance stays in its file. */
  clear(wire: Wire, creating: CreationCode): Factory | undefined {
    const { code, linker } = this.#context;
    const { accessor, accessorCode, forwarders, owner, kind } = wire.singleton;
    const factory = creating.isMovable ? undefined : writeFactory(this.#context, wire, creating);
    // The steps of a constant are statements of its file, and have gone into the factory with their comments.
    const moved = kind === "derived" && factory ? creating.recipe.steps : [];
    for (const { range } of moved) linker.draftOf(accessor).replace(range, GAP);
    for (const part of accessorCode.slice(moved.length))
      if (!factory || !isInside(accessor, part)) this.#remove(part, creating);
    for (const forwarder of forwarders) this.#remove(forwarder);
    const named = [...new Set([accessor, ...accessorCode, ...forwarders])].filter(
      (part) => !ts.isClassElement(part) || !isReadForInstance(wire.singleton, part),
    );
    for (const name of named.flatMap((part) => code.references.to(part as ts.NamedDeclaration))) {
      const aliasing = aliasingAt(name);
      if (aliasing && !accessorCode.some((part) => isInside(name, part))) this.#removeAliasing(aliasing);
    }
    for (const each of [accessor, ...forwarders]) {
      const isRead = isReadForInstance(wire.singleton, each);
      for (const name of code.references.to(each)) this.#spellOutType(wire, instanceTypeAround(name, isRead));
    }
    const isOwnClass = owner && wire.singleton.names.some((name) => name === owner.name?.text);
    const initialiser = isOwnClass && !this.#opened.has(owner) ? constructorOf(owner) : undefined;
    if (isOwnClass) this.#opened.add(owner);
    const overloads = initialiser ? initialiser.parent.members.filter(ts.isConstructorDeclaration) : [];
    const isPointless =
      initialiser &&
      restrictionOf(initialiser) &&
      initialiser.getText().replace(/\s/g, "").endsWith("constructor(){}") &&
      !this.#context.injections
        .get(this.#context.threading.holders.class(initialiser.parent))
        ?.some(({ isSelf }) => !isSelf);
    if (isPointless && !this.#hasComments(initialiser)) this.#remove(initialiser);
    else for (const each of overloads) publish(linker.draftOf(each), each);
    for (const member of factory ? [] : new Set(creating.hiddenMembers)) publish(linker.draftOf(member), member);
    return factory;
  }

  /** For an accessor that stays: the imports and private aliases whose uses have all moved, to a parameter of that name. */
  dropUnusedNames({ singleton, thread }: Wire): void {
    const { code, linker } = this.#context;
    const moved = new Set([...thread.values()].flatMap(({ sites }) => sites.map(({ node }) => node)));
    const areMoved = (names: readonly ts.Node[]): boolean =>
      names.length > 0 && names.every((name) => moved.has(expressionAt(name)));
    for (const declaration of [singleton.accessor, ...singleton.aliases]) {
      const names = code.references.to(declaration);
      if (declaration !== singleton.accessor && !isOffered(code, declaration) && areMoved(names))
        this.#remove(declaration);
      for (const file of new Set([...moved].map((node) => node.getSourceFile()))) {
        const draft = linker.draftOf(file);
        const here = names.filter((name) => name.getSourceFile() === file);
        const binding = draft.bindings.find(({ node }) => here.some((name) => isInside(name, node)));
        if (binding && areMoved(here.filter((name) => !isInside(name, binding.node)))) draft.dead.add(binding.local);
      }
    }
  }

  /** Takes a property out of an object, or a name out of a pattern. */
  drop(list: ts.NodeArray<ts.Node>, element: ts.Node): void {
    if (!this.#dropped.get(list)?.includes(element)) append(this.#dropped, list, element);
  }

  /** Edits the lists that lose elements, each once, and adds CommonJS exports. Call it last. */
  finish(): void {
    const { linker } = this.#context;
    for (const draft of linker.drafts.values()) {
      const object = exportsObjectOf(draft.file);
      const last = draft.file.statements.at(-1);
      if (object) {
        draft.editList(object.properties, {
          dropped: this.#dropped.get(object.properties) ?? [],
          last: [...draft.offered],
        });
        this.#dropped.delete(object.properties);
      } else if (last && draft.offered.size > 0) {
        draft.insertAfter(
          last,
          [...draft.offered].map((name) => `module.exports.${name} = ${name}${draft.layout.semicolon}`),
        );
      }
    }
    for (const [list, dropped] of this.#dropped) {
      const [first] = dropped as [ts.Node];
      const statement = ts.findAncestor(first, ts.isStatement);
      const isSole =
        !ts.isBindingElement(first) ||
        (ts.isVariableDeclaration(first.parent.parent) &&
          first.parent.parent.parent.getChildAt(1).getChildCount() === 1);
      const isEmptied = dropped.length === list.length;
      if (isEmptied && ts.isObjectLiteralExpression(first.parent) && !isExportsValue(first.parent))
        linker.draftOf(first).replace(first.parent, "{}");
      else if (!isEmptied || !statement || !isSole) linker.draftOf(first).editList(list, { dropped });
      else this.#remove(statement);
    }
  }

  /** `ReturnType<typeof getDb>` becomes `Db`. */
  #spellOutType({ singleton }: Wire, derived: ts.Node | undefined): void {
    if (!derived) return;
    const draft = this.#context.linker.draftOf(derived);
    const type = this.#context.instanceType(singleton, draft);
    if (derived.parent.getText().startsWith("Awaited<")) draft.replace(derived.parent, type);
    else draft.replace(derived, singleton.isAsync ? `Promise<${type}>` : type);
  }

  #remove(part: ts.Node, creating?: CreationCode): void {
    const siblings =
      ts.isVariableDeclaration(part) && ts.isVariableDeclarationList(part.parent)
        ? part.parent.declarations
        : undefined;
    if (siblings && siblings.length > 1) {
      append(this.#dropped, siblings, part);
      return;
    }
    const node = siblings ? part.parent.parent : part;
    if (this.#removed.has(node)) return;
    this.#removed.add(node);
    const draft = this.#context.linker.draftOf(node);
    const moved = creating?.ranges ?? [];
    const doc = isJavaScript(draft.file) ? ts.getLeadingCommentRanges(draft.file.text, node.pos)?.at(-1) : undefined;
    const docText = doc && draft.file.text.slice(doc.pos, doc.end);
    // In JavaScript a doc comment is a type annotation, and would pass to the next declaration.
    if (doc && docText && /^\/\*\*[^]*@(type|returns?|private)\b/.test(docText))
      draft.replace([doc.pos, doc.pos + "/**".length], "/*");
    if (this.#hasComments(node, moved)) this.strayComments.push(node);
    draft.remove(node, moved);
  }

  #hasComments(node: ts.Node, moved: CreationCode["ranges"] = []): boolean {
    const draft = this.#context.linker.draftOf(node);
    const { layout } = draft;
    const isCommented =
      layout.startWithComments(spanOf(node)) < node.getStart() || layout.endWithComments(spanOf(node)) > node.end;
    return isCommented || draft.commentsIn(node, moved).length > 0;
  }

  #removeAliasing(node: ts.Node): void {
    const draft = this.#context.linker.draftOf(node);
    const binding = draft.bindings.find(
      (each) => each.node === node || each.node === (node as ts.NamedDeclaration).name,
    );
    const { parent } = node;
    const list = "elements" in parent ? parent.elements : "properties" in parent ? parent.properties : undefined;
    if (binding) draft.dead.add(binding.local);
    else if (!list) this.#remove(node);
    else this.drop(list as ts.NodeArray<ts.Node>, node);
  }
}

function publish(draft: ModuleDraft, member: ts.Node): void {
  const restriction = restrictionOf(member);
  const saysPublic = (member.parent as ts.ClassLikeDeclaration).members.some((each) =>
    modifierOf(each, ts.SyntaxKind.PublicKeyword),
  );
  if (restriction) draft.replace([restriction.getStart(), restriction.end + 1], saysPublic ? "public " : "");
}
