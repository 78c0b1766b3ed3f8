import ts from "typescript";
import { enclosed } from "../../../rules/fixes/text/excerpt.js";
import type { Fake } from "../obstacles/fakes.js";
import { blockAt } from "../obstacles/obstacle.js";
import type { Wire } from "../plan/wire.js";
import { accessOn, expressionAt, finalName } from "../program/expressions.js";
import { aliasingAt } from "../program/references.js";
import { isJavaScript, isScopedName, rangeOf, subtreeOf, withCasts } from "../program/syntax.js";
import { isInType } from "../program/types.js";
import type { RewriteContext } from "./context.js";
import { GAP } from "./draft.js";
import type { ModuleDraft } from "./linker.js";
import type { AccessorRemoval } from "./removal.js";

/** Moves a fake accessor out of its module's mock, into a getter that the test passes in. */
export function writeFake(context: RewriteContext, wire: Wire, fake: Fake, removal: AccessorRemoval): void {
  const { mock, property, steps } = fake;
  const draft = context.linker.draftOf(mock);
  const { semicolon } = draft.layout;
  const { name } = context.nameIn(draft.file, wire, true);
  assertMayLeaveFactory(context, draft, fake);

  const bareMock = `${mock.expression.getText().replace(/mock$/, "fn")}()`;
  const value = property ? draft.linesIn(rangeOf(property.initializer)) : [bareMock];
  const type = isJavaScript(draft.file) ? undefined : context.carriedType({ wire, isGetter: true }, draft);
  // A fake with a body rarely has the whole type, which its module's mock did not check.
  const cast = type !== undefined && value.join() !== bareMock ? ` as unknown as ${type}` : "";
  const head = `const ${name}${type === undefined || cast ? "" : `: ${type}`} = `;
  const [open, close] = cast && property && !ts.isLeftHandSideExpression(property.initializer) ? ["(", ")"] : ["", ""];
  const moved = steps.flatMap((step) => draft.linesIn(rangeOf(step)));
  draft.insertAfter(mock.parent, ["", ...moved, ...enclosed(head + open, value, close + cast + semicolon)]);
  for (const step of steps) draft.replace(step, GAP);

  const { owner } = wire.singleton;
  const outer = owner && property?.parent.properties.length === 1 ? withCasts(property.parent).parent : undefined;
  const gone = outer && !isUsedOtherwise(context, wire, draft.file) ? (outer as ts.PropertyAssignment) : property;
  if (gone) removal.drop(gone.parent.properties, gone);
  if (owner) dropLoadedClass(context, wire, draft.file, removal);
}

/** Throws if a comment would be lost, or if a name of the factory means something else at the top of the file. */
function assertMayLeaveFactory({ code }: RewriteContext, draft: ModuleDraft, { mock, property, steps }: Fake): void {
  const names = steps
    .filter(ts.isVariableStatement)
    .flatMap(({ declarationList }) => declarationList.declarations)
    .flatMap(({ name }) => subtreeOf(name).filter(isScopedName));
  const isTaken = ({ text }: ts.Identifier): boolean =>
    draft.lifted.has(text) || !!code.checker.resolveName(text, draft.file, ts.SymbolFlags.Value, false);
  blockAt("mocked", names.find(isTaken), "the mock's variable has a name that the file uses");
  for (const { text } of names) draft.lifted.add(text);
  const moved = [...steps, ...(property ? [property.initializer] : [])].map(rangeOf);
  const object =
    property && ts.findAncestor(property, (each) => each.parent.parent === mock || ts.isStatement(each.parent));
  blockAt(
    "mocked",
    !!object && draft.commentsIn(object, moved).length > 0 && mock,
    "a comment in the mock would be lost",
  );
}

/** Whether code that the test loads needs the class for more than its accessor. */
function isUsedOtherwise({ code }: RewriteContext, wire: Wire, test: ts.SourceFile): boolean {
  const { owner, file } = wire.singleton;
  const reached = code.modules.reachedFrom([test]);
  return (owner ? code.references.to(owner) : []).some(
    (name) =>
      name.getSourceFile() !== file &&
      reached.has(name.getSourceFile()) &&
      !isInType(name) &&
      !aliasingAt(name) &&
      !leadsToAccessor(wire, name),
  );
}

function leadsToAccessor({ singleton }: Wire, name: ts.Node): boolean {
  const access = accessOn(expressionAt(name));
  return !!access && finalName(access) === singleton.accessor.name?.getText();
}

/** Removes each `const { Db } = await import("./db.js")` that only served to reach the fake. */
function dropLoadedClass({ code }: RewriteContext, wire: Wire, test: ts.SourceFile, removal: AccessorRemoval): void {
  const { owner } = wire.singleton;
  const names = (owner ? code.references.to(owner) : []).filter((name) => name.getSourceFile() === test);
  for (const element of new Set(names.map(({ parent }) => parent).filter(ts.isBindingElement))) {
    const symbol = code.checker.getSymbolAtLocation(element.name);
    const uses = code.references
      .spelled(element.name.getText())
      .filter((name) => name.parent !== element && name.getSourceFile() === test)
      .filter(
        (name) =>
          code.checker.resolveName(name.getText(), name, ts.SymbolFlags.Value, true) === symbol && isScopedName(name),
      );
    if (uses.length > 0 && uses.every((name) => leadsToAccessor(wire, name)))
      removal.drop(element.parent.elements, element);
  }
}
