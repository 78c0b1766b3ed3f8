import ts from "typescript";
import { append } from "../../../rules/analysis/syntax/collections.js";
import { editList } from "../../../rules/fixes/inject/lists.js";
import { insertAt, type TextEdit } from "../../../rules/fixes/text/edits.js";
import type { Caller } from "../obstacles/constructions.js";
import type { InjectionSite } from "../plan/thread.js";
import { provided, type Wire } from "../plan/wire.js";
import { callTaking, type Invocation } from "../program/expressions.js";
import { isInside, isScopedName, rangeOf, subtreeOf } from "../program/syntax.js";
import { isCurried, type Callee } from "../singletons/holder.js";
import type { Injection, RewriteContext } from "./context.js";
import { controllerListEdits } from "./controllers.js";
import { GAP } from "./draft.js";
import { listOf } from "./text.js";

/** The expression that gives a holder's instance, or the getter for a lazy one, at a node. */
export type Supply = (injection: Injection, at: ts.Node) => string;

interface Argument {
  text: string;
  /** The position of the callee's own parameter that takes it. Otherwise it goes first. */
  index: number | undefined;
  wire: Wire;
}

/** What each call, callback or set of routes is given. A function of an entry file may share a call with the file. */
export type Passes = Map<ts.Node, [InjectionSite & Caller, Argument][]>;

/** The edits that make all sites of one holder use what `supply` gives. */
export function siteEdits(context: RewriteContext, injections: readonly Injection[], supply: Supply): TextEdit[] {
  const passes: Passes = new Map();
  const edits = useEdits(context, injections, supply, passes);
  return [...edits, ...[...passes.values()].flatMap((entries) => passEdits(context, entries))];
}

/** The same without the new arguments, which it adds to `passes`. */
export function useEdits(
  context: RewriteContext,
  injections: readonly Injection[],
  supply: Supply,
  passes: Passes,
): TextEdit[] {
  const edits: TextEdit[] = [];
  for (const injection of injections) {
    const { wire, holder, parameter, isGetter } = injection;
    for (const site of new Set(injection.sites)) {
      const { node } = site;
      const isForeign = holder.kind === "class" && !isInside(node, holder.node);
      if (
        isForeign ||
        site.kind === "creation" ||
        site.kind === "heir" ||
        site.kind === "setup" ||
        node === parameter?.node.initializer
      )
        continue;
      if (site.kind === "reset") {
        const call = `${context.nameIn(node.getSourceFile(), wire, true).name}.reset()`;
        edits.push(valueEdit(node, callTaking(node) ? `() => ${call}` : call));
        continue;
      }
      const text = supply(injection, node);
      if (site.kind === "container") {
        append(context.handovers, site.container, [provided(wire), converted(text, isGetter, !!wire.laziness)]);
      } else if (site.kind === "call" || site.kind === "callback" || site.kind === "routes") {
        const { parameter: own, takesGetter = !!wire.laziness } = wire.thread.get(site.callee) ?? {};
        append(passes, node, [
          site,
          {
            text: converted(text, isGetter, takesGetter),
            index: own?.isPassed ? own.node.parent.parameters.indexOf(own.node) : undefined,
            wire,
          },
        ]);
      } else {
        const value = converted(text, isGetter, site.kind === "getter");
        const isDropped =
          ts.isExpressionStatement(node.parent) && "statements" in node.parent.parent && !value.endsWith(")");
        edits.push(isDropped ? { range: rangeOf(node.parent), text: GAP } : valueEdit(node, value));
      }
    }
  }
  return edits;
}

/** The edits that give one call or callback its instances, in the order of the callee's new parameters. */
export function passEdits(context: RewriteContext, entries: readonly [InjectionSite & Caller, Argument][]): TextEdit[] {
  const sorted = entries.toSorted(([, a], [, b]) => context.wires.indexOf(a.wire) - context.wires.indexOf(b.wire));
  const [[site]] = sorted as [[InjectionSite & Caller, Argument]];
  const args = sorted.map(([, argument]) => argument);
  if (site.kind === "call") return argumentEdits(context, site.node, site.firstArgument, args);
  if (site.kind === "routes")
    return controllerListEdits(
      context,
      site.node,
      sorted.map(([{ callee }, { text }]) => [callee, text]),
    );
  const texts = args.map(({ text }) => text);
  return site.kind === "callback" ? [valueEdit(site.node, wrapped(context, site.node, site.callee, texts))] : [];
}

/** An expression for the instance as one for a getter, or the reverse. */
export function converted(text: string, isGetter: boolean, wantsGetter: boolean): string {
  if (isGetter === wantsGetter) return text;
  if (wantsGetter) return `() => ${text}`;
  return text.startsWith("() => ") ? text.slice("() => ".length) : `${text}()`;
}

function valueEdit(node: ts.Node, text: string): TextEdit {
  const isShorthand = ts.isShorthandPropertyAssignment(node.parent) && text !== node.getText();
  return { range: rangeOf(node), text: isShorthand ? `${node.getText()}: ${text}` : text };
}

function argumentEdits(
  { linker }: RewriteContext,
  call: Invocation,
  firstArgument: number,
  args: readonly Argument[],
): TextEdit[] {
  const first = args.filter(({ index }) => index === undefined).map(({ text }) => text);
  const given = call.arguments?.length ?? 0;
  const placed = args.flatMap(({ index }) => index ?? []);
  const last = Array.from(
    { length: placed.length > 0 ? Math.max(...placed) + 1 - given : 0 },
    (_, offset) => args.find(({ index }) => index === given + offset)?.text ?? "undefined",
  );
  if (!call.arguments) return [insertAt(call.end, `(${[...first, ...last].join(", ")})`)];
  const receiver = firstArgument > 0 ? call.arguments[0] : undefined;
  if (receiver) return [insertAt(receiver.end, first.map((each) => `, ${each}`).join(""))];
  return editList(linker.draftOf(call).layout, listOf(call.arguments), { first, last });
}

/** A function as a value, with the instances filled in: an arrow where its use tells the parameters, or else bound. */
function wrapped({ code, threading }: RewriteContext, node: ts.Node, callee: Callee, args: readonly string[]): string {
  const fn = node.getText();
  const recipe = threading.holders.recipeAround(node)?.singleton.recipe;
  if (recipe?.isReference && recipe.result?.[0] === node.getStart())
    return `${fn}(${args.join(", ")})${isCurried(callee) ? "()" : ""}`;
  if (isCurried(callee)) return `${fn}(${args.join(", ")})`;
  const own = callee.kind === "function" ? callee.node.parameters : [];
  const expected =
    (callTaking(node) ?? threading.holders.tableAround(node)?.declaration.type) &&
    code.checker
      .getContextualType(node as ts.Expression)
      ?.getNonNullableType()
      .getCallSignatures();
  const [signature, other] = expected ?? [];
  const isOpen = signature?.parameters.some(
    ({ valueDeclaration: each }) => each && ts.isParameter(each) && each.dotDotDotToken,
  );
  const names = own.map(({ name }, index) =>
    ts.isIdentifier(name) ? name.text : index === 0 ? "value" : `arg${String(index + 1)}`,
  );
  const words = [
    ...subtreeOf(node)
      .filter(isScopedName)
      .map(({ text }) => text),
    ...args.flatMap((each) => each.match(/[\w$]+/g) ?? []),
  ];
  const isPlain =
    own.every((each) => !each.dotDotDotToken) && !names.some((name) => words.includes(name) || name === "this");
  if (own.length > 0 && (!signature || other || isOpen || !isPlain)) return `${fn}.bind(null, ${args.join(", ")})`;
  const passed = names.slice(0, signature?.parameters.length ?? 0);
  const arrow = `(${passed.join(", ")}) => ${fn}(${[...args, ...passed].join(", ")})`;
  const isOperand =
    ts.isBinaryExpression(node.parent) ||
    ts.isPropertyAccessExpression(node.parent) ||
    ts.isAssertionExpression(node.parent) ||
    ts.isTaggedTemplateExpression(node.parent);
  return isOperand ? `(${arrow})` : arrow;
}
