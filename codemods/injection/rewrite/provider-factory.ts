import { blockLines } from "../../../rules/fixes/inject/blocks.js";
import { enclosed } from "../../../rules/fixes/text/excerpt.js";
import { blockAt } from "../obstacles/obstacle.js";
import { provided, type ProvidedWire } from "../plan/wire.js";
import { isFunctionValue, subtreeOf } from "../program/syntax.js";
import { recipeNodesOf } from "../singletons/singleton.js";
import { sharedArgumentsIn } from "./arguments.js";
import { injectCall } from "./consumers.js";
import type { Injection, RewriteContext } from "./context.js";
import type { ModuleDraft } from "./linker.js";
import { fetchIn, getterLines, type InstanceSource } from "./roots.js";
import { converted, type Supply } from "./sites.js";

/** The function that a provider runs, and for NestJS the tokens of its parameters. */
export interface ProviderFactory {
  lines: string[];
  needs: string[];
}

export function factoryOf(
  context: RewriteContext,
  wire: ProvidedWire,
  draft: ModuleDraft,
  source: InstanceSource | undefined,
): ProviderFactory {
  const { singleton, laziness, kept, provision } = wire;
  if (!source) {
    const supplier = kept?.supplier ?? singleton.accessor;
    blockAt(
      "container",
      supplier.getSourceFile() !== singleton.file && supplier,
      "only another file offers the instance",
    );
    return {
      lines: [`() => ${converted(fetchIn(context, singleton.file, singleton, supplier), false, !!laziness)}`],
      needs: [],
    };
  }
  const holder = context.threading.holders.recipe(singleton);
  const injections = context.injections.get(holder) ?? [];
  const isNest = provision.framework === "nest";
  // `inject()` works only while the factory itself runs.
  const mayRunLater =
    !!laziness || (!source.factory && recipeNodesOf(singleton).some((root) => subtreeOf(root).some(isFunctionValue)));
  const passesLater = injections.some(
    ({ isGetter, wire: each, sites }) =>
      isGetter !== !!each.laziness || sites.some(({ kind }) => kind === "callback" || kind === "getter"),
  );
  const isNamed = isNest || mayRunLater || passesLater;
  const tokenForm = (injection: Injection): Injection => ({
    ...injection,
    parameter: undefined,
    isGetter: !!injection.wire.laziness,
  });
  const nameOf = (injection: Injection): string => context.parameterName(tokenForm(injection));
  const supply: Supply = (injection) =>
    converted(
      isNamed ? nameOf(injection) : injectCall(context, injection.wire, draft.file),
      !!injection.wire.laziness,
      injection.isGetter,
    );
  const { semicolon } = draft.layout;
  const local = source.creating.localName((name) => injections.some((each) => nameOf(each) === name));
  const args = sharedArgumentsIn(context.linker, wire, draft);
  const made = source.factory
    ? { statements: [], result: source.factory.callIn(draft, supply, args) }
    : source.creating.render(draft, local, supply, args);
  const { statements, result = [local] } = laziness
    ? { statements: [], result: getterLines(context, wire, draft, { ...made, result: made.result ?? [local] }, source) }
    : made;
  const asks =
    isNest || !isNamed
      ? []
      : injections.map((each) => `const ${nameOf(each)} = ${injectCall(context, each.wire, draft.file)}${semicolon}`);
  const parameters = isNest
    ? injections.map((each) => `${nameOf(each)}: ${context.carriedType(tokenForm(each), draft)}`)
    : [];
  for (const { wire: each } of isNest ? injections : [])
    blockAt(
      "import-cycle",
      context.threading.application?.mayLoadAfter(each.singleton.accessor, draft.file.endOfFileToken) &&
        singleton.accessor,
    );
  const head = `(${parameters.join(", ")}) =>`;
  const steps = [...asks, ...statements.flat()];
  const [open, close] = result[0]?.startsWith("{") ? ["(", ")"] : ["", ""];
  return {
    lines:
      steps.length > 0
        ? blockLines([head], [...steps, ...enclosed("return ", result, semicolon)])
        : enclosed(`${head} ${open}`, result, close),
    needs: isNest ? injections.map((each) => context.tokens.of(provided(each.wire), draft)) : [],
  };
}
