import { isAssigned, valueUsesOf } from "../../analysis/model/uses.js";
import { isClass, isFunction, type Node } from "../../analysis/syntax/ast.js";
import { consumerOf, unwrap, unwrapAwait } from "../../analysis/syntax/casts.js";
import { runsBefore } from "../../analysis/syntax/order.js";
import { contains, descendantsOf, enclosingFunction, nodesMentioning } from "../../analysis/syntax/tree.js";
import { isExported } from "../../analysis/syntax/variables.js";
import { operand, without } from "../run/run-text.js";
import { nodesOfRun, type Run } from "../run/run.js";
import { declaredType, typeText, valueType } from "../run/slot-type.js";
import type { FixContext } from "../text/context.js";
import { replace } from "../text/edits.js";
import { enclosed, excerpt } from "../text/excerpt.js";
import { rename } from "../text/names.js";
import type { Refusal } from "../text/result.js";
import type { ArrowBody } from "./arrow-call.js";
import type { Owned } from "./owned.js";

/** A run as the arrow function that a once wrapper takes. */
export interface Initialiser {
  /** The return type with its colon, or nothing. */
  annotation: string;
  body: ArrowBody;
}

function block(statements: string[]): ArrowBody {
  return { statements };
}

/** The run without the statement that raises its flag. */
export function flagInitialiser(context: FixContext, run: Run, owned: Owned): Initialiser | Refusal {
  const [use, other] = owned.uses.filter((each) => contains(run, each));
  const statement = use && consumerOf(consumerOf(use));
  const exit = nodesOfRun(run).find(({ type }) => type === "ReturnStatement");
  if (!statement || other || exit || !run.nodes.includes(statement) || run.nodes.length < 2)
    return { reason: "tangled-flow", at: exit ?? other ?? use };
  return { annotation: "", body: block(without(context, run, statement)) };
}

/** The run with a local in place of its slot, returning that local. */
export function valueInitialiser(
  context: FixContext,
  run: Run,
  owned: Owned,
  local: string,
  isAsync: boolean,
): Initialiser | Refusal {
  const { file, layout } = context;
  const { site } = run;
  const end = layout.semicolon;
  const declared = file.isTypeScript ? declaredType(context, site) : undefined;
  const type =
    declared &&
    (valueType(context, site) ??
      (/^TS(Any|Unknown)Keyword$/.test(declared.type) ? typeText(context, declared) : undefined));
  const annotation = type ? `: ${isAsync ? `Promise<${type}>` : asResultType(type)}` : "";
  const dropped = declared && !type ? soleMentionIn(context, declared) : undefined;
  if (dropped) return { reason: "unknown-type", at: dropped };
  const [only] = run.nodes;
  const uses = owned.uses.filter((use) => contains(run, use));
  const inner = uses.find((use) => enclosingFunction(use) !== site.fn);
  if (inner) return { reason: "read-elsewhere", at: inner };
  if (only?.type === "AssignmentExpression") {
    const value = run.value ?? only.right;
    const inValue = uses.find((use) => contains(value, use));
    if (inValue) return { reason: "read-elsewhere", at: inValue };
    if (!takesName(value)) return { annotation, body: asBody(context, value) };
    const binding = enclosed(`const ${local}${type ? `: ${type}` : ""} = `, operand(context, value), end);
    return { annotation, body: block([...binding, `return ${local}${end}`]) };
  }
  const values = valueUsesOf(file, site);
  const returns = nodesOfRun(run).filter((node) => node.type === "ReturnStatement");
  const other = returns.find(({ argument }) => !argument || !values.includes(unwrap(argument)));
  const [first] = uses;
  if (other || !first || !isAssigned(first)) return { reason: "tangled-flow", at: other ?? first };
  if (site.guard.snapshot && file.variables.assignedTo(site.guard.snapshot).length > 1)
    return { reason: "tangled-flow", at: first };
  // The wrapper keeps what the run returns, so a local that stands for the slot must not change on its own.
  const isCopy = (result: Node): boolean => !uses.includes(result) && result.type === "Identifier";
  const changes = (copy: Node): boolean => {
    const variable = file.variables.of(copy);
    return (
      uses.filter(isAssigned).length > 1 ||
      (!!variable &&
        file.variables
          .assignedTo(variable)
          .some((each) => runsBefore(consumerOf(first), each) && !contains(each, first)))
    );
  };
  const parted = returns
    .flatMap(({ argument }) => (argument ? unwrap(argument) : []))
    .filter(isCopy)
    .find(changes);
  if (parted) return { reason: "tangled-flow", at: parted };
  const write = consumerOf(first);
  const statement = consumerOf(write);
  const isOnlyWrite = uses.filter(isAssigned).length === 1 && write.type === "AssignmentExpression";
  const isTopLevel = isOnlyWrite && run.nodes.includes(statement);
  const rest = run.nodes.slice(run.nodes.indexOf(statement) + 1);
  const isLast =
    isTopLevel &&
    !takesName(write.right) &&
    rest.every((node) => node.type === "ReturnStatement") &&
    uses.filter((use) => contains(write, use)).length === 1;
  if (isLast) {
    // The write and the `return` after it become one `return`.
    const last = rest.at(-1) ?? statement;
    const comments = layout.comments.inside(run).filter((each) => !contains(write.right, each));
    if (run.nodes[0] === statement && comments.length === 0) return { annotation, body: asBody(context, write.right) };
    const between = comments.some((each) => contains({ range: [statement.range[0], last.range[1]] }, each));
    const result = layout.lines(layout.indentOf(statement), enclosed("return ", operand(context, write.right), end));
    if (!between && !descendantsOf(write.right).some(({ type }) => type === "TemplateLiteral"))
      return {
        annotation,
        body: block(excerpt(context, run.range, [replace({ range: [statement.range[0], last.range[1]] }, result)])),
      };
  }
  const result = returns.length > 0 && run.nodes.at(-1)?.type === "ReturnStatement" ? [] : [`return ${local}${end}`];
  // With nothing to read it, a local would be unused.
  if (result.length === 0 && isOnlyWrite && uses.length === 1 && !context.hasComments(write)) {
    if (isTopLevel && write.right.type === "Identifier" && statement.type === "ExpressionStatement")
      return { annotation, body: block(without(context, run, statement)) };
    if (statement.type === "VariableDeclarator" && statement.init === write) {
      const after = layout.comments.find("=", statement.id.range[1]).range[1];
      const edits = [
        replace({ range: [after, write.right.range[0]] }, " "),
        replace({ range: [write.right.range[1], statement.range[1]] }, ""),
      ];
      return { annotation, body: block(excerpt(context, run.range, edits)) };
    }
  }
  const renames = uses.map((use) => rename(context, use, local));
  if (
    isTopLevel &&
    statement.type === "ExpressionStatement" &&
    !uses.some((use) => use !== first && contains(write, use))
  ) {
    const isInferred = !type || (/^(New|Call|Await)Expression$/.test(write.right.type) && !/<[^]*>|\[\]/.test(type));
    const binding = replace(first, `const ${local}${isInferred ? "" : `: ${type}`}`);
    return { annotation, body: block([...excerpt(context, run.range, [binding, ...renames.slice(1)]), ...result]) };
  }
  const typed = declared ? `: ${typeText(context, declared)}` : "";
  return {
    annotation,
    body: block([`let ${local}${typed}${end}`, ...excerpt(context, run.range, renames), ...result]),
  };
}

/** An expression as the body of an arrow function. */
export function asBody(context: FixContext, value: Node): ArrowBody {
  const isAwaitedCall =
    value.type === "AwaitExpression" && unwrapAwait(value).type === "CallExpression" && !context.hasComments(value);
  return { expression: operand(context, isAwaitedCall ? value.argument : value) };
}

/** A function type would run into the arrow's own `=>`. */
function asResultType(type: string): string {
  return /^(\(|<)[^]*=>/.test(type) && !type.startsWith("((") ? `(${type})` : type;
}

/** A function or class with no name of its own gets that of the variable which it is assigned to. */
function takesName(value: Node): boolean {
  const made = unwrap(value);
  return (isFunction(made) || isClass(made)) && !made.id;
}

/** A name that the file uses only in this type, and that would be left unused without it. */
function soleMentionIn({ file }: FixContext, type: Node): Node | undefined {
  return descendantsOf(type).find((node) => {
    const variable = node.type === "Identifier" ? file.variables.of(node) : undefined;
    const mentions = variable ? nodesMentioning(file.source.text, file.source.ast, variable.name) : [];
    const isUse = (each: Node): boolean =>
      each.type === "Identifier" && each.name === variable?.name && !contains(variable.defs[0]?.node ?? type, each);
    return !!variable && !isExported(variable) && mentions.filter(isUse).every((each) => contains(type, each));
  });
}
