import ts from "typescript";
import type { ClassLike } from "../program/hierarchy.js";
import { baseExpressionOf, constructorOf } from "../program/members.js";
import { isJavaScript } from "../program/syntax.js";
import type { RewriteContext } from "./context.js";

export interface Forwarded {
  parameters: string[];
  args: string[];
}

/** What a subclass's first constructor has to accept and hand to `super`, beside the instances. */
export function inheritedParameters(context: RewriteContext, type: ClassLike, taken: readonly string[]): Forwarded {
  const { code, linker } = context;
  const draft = linker.draftOf(type);
  const line = [type, ...code.hierarchy.ancestorsOf(type)];
  const base = line.find(constructorOf);
  const parameters = (base && constructorOf(base)?.parameters) ?? [];
  const outer = baseExpressionOf(line.at(-1) ?? type);
  if (base ? parameters.length === 0 : !outer || !isGivenArguments(context, type)) return { parameters: [], args: [] };
  if (isJavaScript(draft.file)) return { parameters: ["...args"], args: ["...args"] };
  if (outer && !base) {
    const all = linker.carryType(`ConstructorParameters<typeof ${outer.getText()}>`, outer, draft);
    return { parameters: [`...args: ${all}`], args: ["...args"] };
  }
  const given = typeArgumentsAlong(context, line.slice(0, line.indexOf(base ?? type) + 1));
  const copies = parameters.map((parameter, index) => {
    const { name, dotDotDotToken, questionToken, initializer } = parameter;
    const own = ts.isIdentifier(name) && !taken.includes(name.text) ? name.text : `arg${String(index + 1)}`;
    const { checker } = code;
    const written = parameter.type?.getText() ?? checker.typeToString(checker.getTypeAtLocation(parameter), parameter);
    const isBeforeRequired = parameters
      .slice(index)
      .some((each) => !(each.questionToken ?? each.initializer ?? each.dotDotDotToken));
    const isOptional = (questionToken ?? initializer) !== undefined;
    const annotation = `${isOptional && !isBeforeRequired ? "?" : ""}: ${linker.carryType(written, parameter, draft, given)}`;
    const arg = (dotDotDotToken ? "..." : "") + own;
    return { arg, text: arg + annotation + (isOptional && isBeforeRequired ? " | undefined" : "") };
  });
  return { parameters: copies.map(({ text }) => text), args: copies.map(({ arg }) => arg) };
}

function isGivenArguments(context: RewriteContext, type: ClassLike): boolean {
  const { threading } = context;
  return threading
    .callersOf(threading.holders.class(type))
    .some((caller) =>
      caller.kind === "heir"
        ? isGivenArguments(context, caller.node)
        : caller.kind === "call" && !!caller.node.arguments?.length,
    );
}

/** What the last class's type parameters stand for in the first, which extends it through the others. */
function typeArgumentsAlong({ linker }: RewriteContext, line: readonly ClassLike[]): Map<string, string> {
  let given = new Map<string, string>();
  for (const [index, base] of line.slice(1).entries()) {
    const heir = line[index] ?? base;
    const written = baseExpressionOf(heir)?.typeArguments ?? [];
    const entries = (base.typeParameters ?? []).map(({ name, default: fallback }, position) => {
      const argument = written[position] ?? fallback;
      return [
        name.text,
        argument ? linker.carryType(argument.getText(), argument, linker.draftOf(line[0] ?? heir), given) : "unknown",
      ] as const;
    });
    given = new Map(entries);
  }
  return given;
}
