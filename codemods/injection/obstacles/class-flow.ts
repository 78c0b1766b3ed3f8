import ts from "typescript";
import type { Codebase } from "../program/codebase.js";
import { accessOn, callTaking, finalName, invocationOf, isAssignedTo } from "../program/expressions.js";
import { constructorOf } from "../program/members.js";
import { selvesOf } from "../program/mentions.js";
import { isFunctionValue, isScopedName, subtreeOf, withCasts } from "../program/syntax.js";
import { isFromTsoa, packageBehind } from "../program/tsoa.js";
import { isInType } from "../program/types.js";
import { valuesOf } from "../program/value-flow.js";

/** Packages whose decorators neither construct a class nor read its constructor's parameters. */
const HARMLESS_PACKAGES =
  /^(mobx|autobind-decorator|bind-decorator|core-decorators|lodash-decorators|typescript-memoize)$/;
const ONLY_MARKS =
  /^(Object\.(seal|freeze|preventExtensions|defineProperty|getOwnPropertyNames)|Reflect\.\w*Metadata)$/;
const GIVES_NO_KEY = /^(get|has|delete|clear|size)$/;

/** The places that a class reaches next. Nothing if it may be constructed from there, or is lost from sight. */
type Next = readonly ts.Node[] | undefined;

export function isHarmlessLibrary(code: Codebase, callee: ts.Node): boolean {
  return HARMLESS_PACKAGES.test(packageBehind(code, callee) ?? "") || isFromTsoa(code, callee);
}

/** Follows a class that is used as a value, to learn whether it is only looked at, labelled, used as a key or extended. */
export class ClassFlow {
  /** The expressions that are the class, its prototype or a subclass that passes all arguments on. */
  readonly values = new Set<ts.Node>();
  /** The parameters, variables and collections that it passes through. */
  readonly declarations = new Set<ts.Node>();
  readonly #code: Codebase;
  readonly #decorator: ts.Node | undefined;

  /** What a `decorator` returns takes the class's place, and is followed from the class's name. */
  constructor(code: Codebase, decorator?: ts.Node) {
    this.#code = code;
    this.#decorator = decorator;
  }

  /** Whether nothing constructs the class from these expressions. */
  follow(starts: Next): boolean {
    for (const each of starts ?? []) this.values.add(each);
    for (const node of this.values) {
      const next = this.#step(withCasts(node));
      if (!next) return false;
      for (const each of next) this.values.add(each);
    }
    return starts !== undefined;
  }

  /** The expressions by which a function reads one of its arguments. */
  argumentAt(fn: ts.SignatureDeclaration, index: number): Next {
    if (subtreeOf(fn).some((node) => isScopedName(node) && node.text === "arguments")) return undefined;
    const parameters = fn.parameters.filter(({ name }) => name.getText() !== "this");
    const rest = parameters.findIndex(({ dotDotDotToken }) => dotDotDotToken);
    const parameter = parameters[rest >= 0 ? Math.min(rest, index) : index];
    if (!parameter) return [];
    if (!ts.isIdentifier(parameter.name)) return undefined;
    const mentions = this.#mentionsOf(parameter);
    if (!parameter.dotDotDotToken) return mentions;
    return joined(mentions.map((list) => this.#elementOf(withCasts(list), index - rest)));
  }

  #mentionsOf(declaration: ts.NamedDeclaration): ts.Node[] {
    this.declarations.add(declaration);
    return this.#code.references.to(declaration).filter((name) => !isInType(name));
  }

  #elementOf({ parent }: ts.Node, index: number): Next {
    if (ts.isElementAccessExpression(parent) && ts.isNumericLiteral(parent.argumentExpression))
      return Number(parent.argumentExpression.text) === index ? [parent] : [];
    if (ts.isPropertyAccessExpression(parent)) return parent.name.text === "length" ? [] : undefined;
    if (ts.isSpreadElement(parent)) {
      const call = callTaking(parent);
      return call && isHarmlessLibrary(this.#code, call.expression) ? [call] : undefined;
    }
    if (!ts.isVariableDeclaration(parent) || !ts.isArrayBindingPattern(parent.name)) return undefined;
    const { elements } = parent.name;
    const element = elements[index];
    if (elements.some((each) => ts.isBindingElement(each) && each.dotDotDotToken)) return undefined;
    if (!element || !ts.isBindingElement(element)) return [];
    return ts.isIdentifier(element.name) ? this.#mentionsOf(element) : undefined;
  }

  #step(node: ts.Node): Next {
    const { parent } = node;
    const [access, call] = [accessOn(node), callTaking(node)];
    if (access) {
      const key = finalName(access);
      if (key === "prototype" || key === "constructor") return [access];
      return key === "name" || isAssignedTo(access) ? [] : undefined;
    }
    if (call) return ts.isCallExpression(call) ? this.#passedTo(call, node) : undefined;
    if (ts.isExpressionStatement(parent) || ts.isTypeOfExpression(parent)) return [];
    if (ts.isBinaryExpression(parent))
      return /^([=!]==?|instanceof)$/.test(parent.operatorToken.getText()) ? [] : undefined;
    if (ts.isVariableDeclaration(parent)) {
      const isLocal = ts.isIdentifier(parent.name) && !!ts.findAncestor(parent, ts.isFunctionLike);
      return isLocal ? this.#mentionsOf(parent) : undefined;
    }
    if (ts.isReturnStatement(parent) || ts.isArrowFunction(parent))
      return ts.findAncestor(parent, ts.isFunctionLike) === this.#decorator ? [] : undefined;
    const heir = ts.isExpressionWithTypeArguments(parent) ? parent.parent.parent : undefined;
    const isWrapper = heir && ts.isClassExpression(heir) && this.#forwardsArguments(heir);
    return isWrapper ? [heir, ...selvesOf(heir), ...this.#mentionsOf(heir)] : undefined;
  }

  /** Without a constructor, or with one that takes `...args` and uses them only in `super(...args)`. */
  #forwardsArguments(heir: ts.ClassExpression): boolean {
    const initialiser = constructorOf(heir);
    if (!initialiser) return true;
    const [rest] = initialiser.parameters;
    const calls = subtreeOf(initialiser)
      .filter(ts.isCallExpression)
      .filter(({ expression }) => expression.kind === ts.SyntaxKind.SuperKeyword);
    const forwards = ({ arguments: args }: ts.CallExpression): boolean =>
      args.length === 1 && args[0]?.getText() === `...${rest?.name.getText() ?? ""}`;
    return !!rest?.dotDotDotToken && calls.every(forwards) && this.#mentionsOf(rest).length === calls.length;
  }

  #passedTo(call: ts.CallExpression, argument: ts.Node): Next {
    const { references, project, hierarchy } = this.#code;
    if (ONLY_MARKS.test(call.expression.getText())) return ts.isExpressionStatement(call.parent) ? [] : undefined;
    if (isHarmlessLibrary(this.#code, call.expression)) return [call];
    const index = call.arguments.findIndex((each) => each === argument);
    if (call.arguments.slice(0, index).some(ts.isSpreadElement)) return undefined;
    const keys = index === 0 ? this.#keysOf(call) : undefined;
    if (keys) return keys;
    const declaration = references.resolve(call.expression);
    const isConstant =
      declaration && ts.isVariableDeclaration(declaration) && declaration.parent.flags & ts.NodeFlags.Const;
    const fn = isConstant ? declaration.initializer : declaration;
    if (
      !fn ||
      !project.owns(fn) ||
      !(isFunctionValue(fn) || ts.isFunctionDeclaration(fn) || ts.isMethodDeclaration(fn))
    )
      return undefined;
    const heirs = ts.isMethodDeclaration(fn) && ts.isClassLike(fn.parent) ? hierarchy.descendantsOf(fn.parent) : [];
    const isOverridden = heirs.some(({ members }) =>
      members.some(({ name }) => name?.getText() === fn.name?.getText()),
    );
    return fn.body && !isOverridden ? this.argumentAt(fn, index) : undefined;
  }

  /** For a call that looks its first argument up in a map or a set, or puts it there: where the keys come out again. */
  #keysOf({ expression: callee }: ts.CallExpression): Next {
    const { checker, references } = this.#code;
    if (!ts.isPropertyAccessExpression(callee)) return undefined;
    const kind = checker.getTypeAtLocation(callee.expression).getSymbol()?.name ?? "";
    if (!/^(Weak|Readonly)?(Map|Set)$/.test(kind)) return undefined;
    const collection = references.resolve(callee.expression);
    if (collection) this.declarations.add(collection);
    if (kind.startsWith("Weak") || GIVES_NO_KEY.test(callee.name.text)) return [];
    if (!collection || !(ts.isVariableDeclaration(collection) || ts.isPropertyDeclaration(collection)))
      return undefined;
    if (!collection.initializer || !ts.isNewExpression(collection.initializer)) return undefined;
    return joined(valuesOf(this.#code, collection).map((mention) => this.#keysAt(mention, kind)));
  }

  #keysAt(collection: ts.Node, kind: string): Next {
    const method = accessOn(collection);
    const name = (method && finalName(method)) ?? "";
    const call = method && invocationOf(method);
    if (GIVES_NO_KEY.test(name)) return [];
    if (/^(set|add)$/.test(name)) return call && ts.isExpressionStatement(call.parent) ? [] : undefined;
    const [visit] = call?.arguments ?? [];
    if (name !== "forEach" || !isFunctionValue(visit) || this.argumentAt(visit, 2)?.length !== 0) return undefined;
    return joined([this.argumentAt(visit, 1), kind.endsWith("Set") ? this.argumentAt(visit, 0) : []]);
  }
}

function joined(parts: readonly Next[]): Next {
  return parts.every((each) => each !== undefined) ? parts.flat() : undefined;
}
