import path from "node:path";
import ts from "typescript";
import type { Application } from "../program/application.js";
import type { Codebase } from "../program/codebase.js";
import { runsOnConstruction } from "../program/construction.js";
import { handoversOf, unnamedConstructionOf } from "../program/container-classes.js";
import {
  decoratorCallOf,
  frameworkNameOf,
  isHandedToFramework,
  optionsOf,
  propertyNamed,
  settingOf,
} from "../program/framework.js";
import { classBindingOf, type ClassLike } from "../program/hierarchy.js";
import { constructorOf, thisOwnerOf, usesThis } from "../program/members.js";
import { isInside, isJavaScript } from "../program/syntax.js";
import type { HiddenUses } from "./hidden-uses.js";
import { blockAt } from "./obstacle.js";

// What keeps a class of NestJS or Angular from receiving an instance.

const VIEW = /^(Component|Directive|Pipe|NgModule|Module|Controller|Resolver)$/;

/** The mentions of the class, if it takes instances in its constructor. Throws if something else than its container may. */
export function handBuildersOf(
  code: Codebase,
  application: Application,
  hiddenUses: HiddenUses,
  type: ClassLike,
): ts.Node[] {
  const { modules, references } = code;
  const decorators = ts.getDecorators(type) ?? [];
  blockAt("framework", isJavaScript(type.getSourceFile()) && (decorators[0] ?? type));
  const isView = decoratorCallOf(code, type, VIEW) !== undefined;
  blockAt("framework", !isView && decorators.find((each) => mayConstruct(code, each)));
  const isLoose = (node: ts.Node): boolean =>
    !isHandedToFramework(code, node) && !modules.isTestCode(node.getSourceFile());
  blockAt("framework", !isView && handoversOf(code, type).some(isLoose) && unnamedConstructionOf(code, type));
  blockAt("container", platformScopeOf(code, type), "the platform's injector cannot see the application's providers");
  if (application.receptionOf(type) === "field") return [];
  if (!isView) hiddenUses.assertSeen(classBindingOf(type));
  blockAt("fixed-signature", listedDependenciesOf(code, type), "its provider lists the constructor's arguments");
  return references.to(classBindingOf(type));
}

/** Another package's decorator, such as `@ValidatorConstraint()`, may build the class without the container. */
function mayConstruct(code: Codebase, { expression }: ts.Decorator): boolean {
  const callee = ts.isCallExpression(expression) ? expression.expression : expression;
  const declaration = code.references.resolve(callee);
  const isOwn = declaration !== undefined && code.project.owns(declaration);
  return !isOwn && !frameworkNameOf(code, callee) && !/^(UntilDestroy|AutoUnsubscribe)$/.test(callee.getText());
}

function platformScopeOf(code: Codebase, type: ClassLike): ts.Node | undefined {
  const scope = settingOf(optionsOf(decoratorCallOf(code, type, /^Injectable$/)), "providedIn");
  return scope && ts.isStringLiteralLike(scope) && scope.text === "platform" ? scope : undefined;
}

/** The `deps` of `{ provide: Cart, deps: [Prices] }`, which Angular passes in place of what the constructor asks for. */
export function listedDependenciesOf(code: Codebase, type: ClassLike): ts.Node | undefined {
  return handoversOf(code, type)
    .map(({ parent }) => parent.parent)
    .filter(ts.isObjectLiteralExpression)
    .filter((provider) => !propertyNamed(provider, "useFactory"))
    .flatMap((provider) => propertyNamed(provider, "deps") ?? [])[0];
}

/** Throws if the code at `node` cannot reach what the container has given its object. */
export function assertReachesInstance(code: Codebase, application: Application, type: ClassLike, node: ts.Node): void {
  if (!application.builds(type)) return;
  const initialiser = constructorOf(type);
  const parameter = initialiser?.parameters.find((each) => isInside(node, each));
  blockAt("fixed-signature", parameter, "the container fills this parameter");
  const member = type.members.find((each) => isInside(node, each));
  const isNested =
    application.receptionOf(type) === "field" && runsOnConstruction(node, type) && thisOwnerOf(node) !== member;
  blockAt("fixed-signature", isNested && node, "a nested function has its own `this`");
  if (!member || !ts.isMethodDeclaration(member) || usesThis(member)) return;
  // In `trackBy: idOf` or `[compareWith]="same"`, the method is called without its object.
  const passed = new RegExp(
    `(?:\\]\\s*=\\s*["']|[:(,?]|\\bthis\\.)\\s*${member.name.getText().replace(/\W/g, "\\$&")}(?![\\w$]|\\s*\\()`,
  );
  const isPassed = [type, ...code.hierarchy.descendantsOf(type)].some((each) => passed.test(templateOf(code, each)));
  blockAt("fixed-signature", isPassed && member, "its template passes on a method that would need `this`");
}

function templateOf(code: Codebase, type: ClassLike): string {
  const options = optionsOf(decoratorCallOf(code, type, /^Component$/));
  const url = settingOf(options, "templateUrl");
  if (!url || !ts.isStringLiteralLike(url)) return settingOf(options, "template")?.getText() ?? "";
  return ts.sys.readFile(path.resolve(type.getSourceFile().fileName, "..", url.text)) ?? "";
}
