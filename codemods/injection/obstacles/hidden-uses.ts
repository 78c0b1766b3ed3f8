import path from "node:path";
import ts from "typescript";
import { append, cached } from "../../../rules/analysis/syntax/collections.js";
import { pathFrom } from "../../workspace/paths.js";
import {
  accessOn,
  callTaking,
  expressionAt,
  finalName,
  invocationOf,
  isAccess,
  isAssignedTo,
} from "../program/expressions.js";
import { isTokenUse } from "../program/framework.js";
import { isThis, restrictionOf } from "../program/members.js";
import { isFaked, isPlainUse, selvesOf } from "../program/mentions.js";
import { isInside, withCasts } from "../program/syntax.js";
import { authenticatorOf, isControllerKey } from "../program/tsoa.js";
import type { Inventory } from "../singletons/inventory.js";
import { isReadForInstance, type Singleton } from "../singletons/singleton.js";
import { ClassFlow } from "./class-flow.js";
import { mayBecomeFake } from "./fakes.js";
import { INSPECTS, isOnExportsAsThis, isProjectImport, leakOfValueAt, SPIES, type Leak } from "./leaks.js";
import { mayReadArguments } from "./mocks.js";
import { usesOfModuleObject } from "./module-objects.js";
import { Obstacle } from "./obstacle.js";
import { outsiderOf, type Outsider } from "./outsiders.js";

const MOCKS_MODULE =
  /^(vi|jest|mock|t\.mock|td)\.(mock|doMock|unstable_mockModule|module|replace|replaceEsm)$|^(proxyquire|esmock)$/;
const RELOADS = /^(resetModules|isolateModules(Async)?)$/;

/** Knows which declarations are reached in ways that cannot be rewritten. */
export class HiddenUses {
  readonly #code: Inventory;
  readonly #outsiders: Outsider[];
  readonly #leaks = new Map<ts.Node, Leak[]>();
  readonly #mocks = new Map<Singleton, Leak[]>();
  /** An `import()` or `require()` that could load any file. */
  readonly computedLoad: ts.Node | undefined;
  /** The first call in each file that makes it load modules afresh. */
  readonly reloads = new Map<ts.SourceFile, ts.Node>();

  constructor(code: Inventory, entries: readonly ts.SourceFile[]) {
    const { modules, references, project } = code;
    this.#code = code;
    this.#outsiders = project.outsiders.map((file) => outsiderOf(file, project.sourceOf(file).text));
    for (const file of new Set([...modules.published(), ...entries])) {
      this.#leak(file, (declaration) => ({ kind: "published", at: declaration }));
    }
    const authenticator = authenticatorOf(code);
    if (authenticator) append(this.#leaks, authenticator, { kind: "framework", at: authenticator });
    this.computedLoad = references.calls.find(
      (call) =>
        /^(import|require)$/.test(call.expression.getText()) &&
        !/^[`"']/.test(call.arguments[0]?.getText() ?? "") &&
        !modules.isTestCode(call.getSourceFile()),
    );
    for (const call of references.calls) {
      if (RELOADS.test(finalName(call.expression) ?? "")) this.reloads.set(call.getSourceFile(), call);
      const [first] = call.arguments;
      for (const file of modules.matchedBy(call)) this.#leak(file, () => ({ kind: "framework", at: call }));
      const target = first && ts.isCallExpression(first) ? first.arguments[0] : first;
      const isMock = target && ts.isStringLiteralLike(target) && MOCKS_MODULE.test(call.expression.getText());
      const mocked = isMock ? modules.resolve(target) : undefined;
      if (mocked) this.#leak(mocked, () => ({ kind: "mocked", at: call, module: mocked }));
    }
    for (const link of project.files.flatMap((file) => modules.linksFrom(file))) {
      for (const use of usesOfModuleObject(code, link)) {
        this.#leak(link.to, (_, name) => leakOfValueAt(this.#code, use, name));
      }
    }
  }

  /**
   * Throws if code out of sight may use a top-level declaration. If the only change is a new parameter for `callee`,
   * a test may mock it, as long as it does not look at the arguments. The `spared` mocks do not count.
   */
  assertSeen(declaration: ts.NamedDeclaration, callee?: ts.NamedDeclaration, spared: readonly ts.Node[] = []): void {
    const { references, project } = this.#code;
    const leak = this.#leaks
      .get(declaration)
      ?.filter(({ at }) => !spared.includes(at))
      .find(({ module, at }) => !module || !callee || mayReadArguments(this.#code, at as ts.CallExpression, callee));
    if (leak) throw new Obstacle(leak.kind, leak.at);
    const name = declaration.name?.getText();
    if (name === undefined) return;
    const isLost = (node: ts.Node): boolean =>
      ts.isImportSpecifier(node.parent)
        ? isProjectImport(node.parent)
        : node.getSourceFile() === declaration.getSourceFile() && isOnExportsAsThis(node);
    const lost = references.unresolved(name).find(isLost);
    if (lost) throw new Obstacle("unseen-use", lost);
    const stem = path.parse(declaration.getSourceFile().fileName).name;
    const outsider = this.#outsiders.find(({ names, wholes }) => names.has(name) || wholes.has(stem));
    if (outsider) throw new Obstacle("unseen-use", declaration, pathFrom(project.root, outsider.file));
  }

  /** Throws if a member of a class, an object or a namespace may be reached other than by its name. */
  assertMemberSeen(
    container: ts.NamedDeclaration,
    member: string,
    callee?: ts.NamedDeclaration,
    spared?: readonly ts.Node[],
  ): void {
    const { references } = this.#code;
    this.assertSeen(container, callee, spared);
    for (const name of references.to(container)) {
      const leak =
        isPlainUse(name) || invocationOf(expressionAt(name))
          ? undefined
          : leakOfValueAt(this.#code, expressionAt(name), member);
      if (leak) throw new Obstacle(leak.kind, leak.at);
    }
    const computed = selvesOf(container).find((self) => isAccess(withCasts(self).parent) && !accessOn(self));
    if (computed) throw new Obstacle("framework", computed);
    const lost = references.unresolved(member).find((name) => {
      const access = expressionAt(name);
      const isOnSelf =
        isAccess(access) && (isThis(access.expression) || finalName(access.expression) === "constructor");
      return isOnSelf && isInside(name, container);
    });
    if (lost) throw new Obstacle("unseen-use", lost);
  }

  assertAccessorsSeen(singleton: Singleton): void {
    const { accessor, forwarders } = singleton;
    const spared = this.fakingMocksOf(singleton);
    for (const each of [accessor, ...forwarders]) {
      if (restrictionOf(each)?.kind === ts.SyntaxKind.PrivateKeyword) continue;
      if (ts.isClassDeclaration(each.parent))
        this.assertMemberSeen(each.parent, each.name?.getText() ?? "", undefined, spared);
      else this.assertSeen(each, undefined, spared);
    }
  }

  /** The mocks of a singleton's module whose tests can do without the accessor, by passing their fake in. */
  fakingMocksOf(singleton: Singleton): ts.CallExpression[] {
    const mocks = this.mocksOf(singleton).filter(
      ({ at, module }) => module && mayBecomeFake(this.#code, singleton, at, module),
    );
    return [...new Set(mocks.map(({ at }) => at as ts.CallExpression))];
  }

  /** The places where a test replaces a singleton's accessor, its slot or a module that exports it. */
  mocksOf(singleton: Singleton): Leak[] {
    const { references, modules } = this.#code;
    const inTests = (nodes: readonly ts.Node[]): ts.Node[] =>
      nodes.filter((node) => modules.isTestCode(node.getSourceFile())).map(expressionAt);
    const asMock = (at: ts.Node): Leak => ({ kind: "mocked", at });
    const mocksAt = (declaration: ts.NamedDeclaration): (Leak | undefined)[] => {
      const owner = ts.isClassDeclaration(declaration.parent) ? declaration.parent : undefined;
      const isFake = isReadForInstance(singleton, declaration)
        ? isAssignedTo
        : (node: ts.Node) => isFaked(this.#code, node);
      const handedOn = inTests(owner ? references.to(owner).filter((name) => !isPlainUse(name)) : []);
      return [
        ...(this.#leaks.get(owner ?? declaration) ?? []),
        ...inTests(references.to(declaration)).filter(isFake).map(asMock),
        ...handedOn.map((node) => leakOfValueAt(this.#code, node, declaration.name?.getText() ?? "")),
      ];
    };
    return cached(this.#mocks, singleton, () => [
      ...[singleton.accessor, ...singleton.forwarders]
        .flatMap(mocksAt)
        .filter((leak) => leak !== undefined)
        .filter(({ kind }) => kind === "mocked"),
      ...inTests(singleton.slotUses).filter(isAssignedTo).map(asMock),
    ]);
  }

  /** Throws unless handing a class to other code as a value leaves its constructor alone. */
  assertNotConstructedAt(node: ts.Node): void {
    if (isTokenUse(this.#code, node) || isControllerKey(this.#code, node)) return;
    if (new ClassFlow(this.#code).follow([node])) return;
    const call = callTaking(node);
    const callee = (call && finalName(call.expression)) ?? "";
    const isTest = this.#code.modules.isTestCode(node.getSourceFile());
    if (isTest && (INSPECTS.test(callee) || (SPIES.test(callee) && (call?.arguments?.length ?? 0) > 1))) return;
    throw new Obstacle(isTest && SPIES.test(callee) ? "mocked" : "framework", node);
  }

  #leak(module: ts.SourceFile, leakOf: (declaration: ts.Node, name: string) => Leak | undefined): void {
    const files = new Set([module]);
    for (const file of files) {
      for (const [name, declaration] of this.#code.references.exportsOf(file)) {
        const leak = ts.isSourceFile(declaration) ? void files.add(declaration) : leakOf(declaration, name);
        if (leak) append(this.#leaks, declaration, leak);
      }
    }
  }
}
