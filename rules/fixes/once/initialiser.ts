import type { TSESTree } from "@typescript-eslint/utils";
import type { Site } from "../../analysis/model/sites.js";
import { isAssigned, valueUsesOf } from "../../analysis/model/uses.js";
import { isClass, isFunction, type Node } from "../../analysis/syntax/ast.js";
import { consumerOf, unwrap, unwrapAwait } from "../../analysis/syntax/casts.js";
import { runsBefore } from "../../analysis/syntax/order.js";
import { contains, descendantsOf, enclosingFunction } from "../../analysis/syntax/tree.js";
import { operand, without } from "../run/run-text.js";
import { nodesOfRun, type Run } from "../run/run.js";
import { isNeverMissing, valueType } from "../run/slot-type.js";
import type { FixContext } from "../text/context.js";
import { replace, type TextEdit } from "../text/edits.js";
import { enclosed, excerpt } from "../text/excerpt.js";
import { rename } from "../text/names.js";
import type { Refusal } from "../text/result.js";
import type { ArrowBody } from "./arrow-call.js";
import type { Owned } from "./owned.js";
import type { ResultType } from "./result-type.js";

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
  type: ResultType,
): Initialiser | Refusal {
  const { annotation } = type;
  const uses = owned.uses.filter((use) => contains(run, use));
  const [only] = run.nodes;
  const value = only?.type === "AssignmentExpression" ? (run.value ?? only.right) : undefined;
  const inner = uses.find((use) => enclosingFunction(use) !== run.site.fn || (value && contains(value, use)));
  if (inner) return { reason: "read-elsewhere", at: inner };
  if (value && !takesName(value)) return { annotation, body: asBody(context, value) };
  if (value) {
    const end = context.layout.semicolon;
    const binding = enclosed(`const ${local}${type.value ? `: ${type.value}` : ""} = `, operand(context, value), end);
    return { annotation: "", body: block([...binding, `return ${local}${end}`]) };
  }
  const tangle = tangleIn(context, run, uses);
  if (tangle) return { reason: "tangled-flow", at: tangle };
  const [write, other] = uses.filter(isAssigned).map(consumerOf);
  const sole = write?.type === "AssignmentExpression" && !other ? write : undefined;
  const body = sole && (returningValue(context, run, sole, uses) ?? withoutStore(context, run, sole, uses));
  return body ? { annotation, body } : withLocal(context, run, uses, sole, local, type);
}

type Store = TSESTree.AssignmentExpression;

/** The wrapper keeps what the run returns, so each result has to be the slot's value and stay so. */
function tangleIn({ file }: FixContext, run: Run, uses: readonly Node[]): Node | undefined {
  const { site } = run;
  const [first] = uses;
  if (!first || !isAssigned(first)) return first ?? run.statement;
  if (site.guard.snapshot && file.variables.assignedTo(site.guard.snapshot).length > 1) return first;
  const partsFromSlot = (result: Node): boolean => {
    const copy = uses.includes(result) ? undefined : file.variables.of(result);
    const isLater = (value: Node): boolean => runsBefore(consumerOf(first), value) && !contains(value, first);
    return !!copy && (uses.filter(isAssigned).length > 1 || file.variables.assignedTo(copy).some(isLater));
  };
  const isValue = (result: Node): boolean => valueUsesOf(file, site).includes(result) && !partsFromSlot(result);
  return nodesOfRun(run).find(
    (node) => node.type === "ReturnStatement" && !(node.argument && isValue(unwrap(node.argument))),
  );
}

/** Where the run ends with its write, that and the `return` after it become one `return`. */
function returningValue(context: FixContext, run: Run, write: Store, uses: readonly Node[]): ArrowBody | undefined {
  const { layout } = context;
  const statement = consumerOf(write);
  const rest = run.nodes.slice(run.nodes.indexOf(statement) + 1);
  const isLast = run.nodes.includes(statement) && rest.every((node) => node.type === "ReturnStatement");
  if (!isLast || takesName(write.right) || uses.some((use) => contains(write.right, use))) return undefined;
  const range = [statement.range[0], (rest.at(-1) ?? statement).range[1]] as const;
  const comments = layout.comments.inside(run).filter((each) => !contains(write.right, each));
  if (run.nodes[0] === statement && comments.length === 0) return asBody(context, write.right);
  const hasTemplate = descendantsOf(write.right).some(({ type }) => type === "TemplateLiteral");
  if (hasTemplate || comments.some((each) => contains({ range }, each))) return undefined;
  const result = enclosed("return ", operand(context, write.right), layout.semicolon);
  return block(excerpt(context, run.range, [replace({ range }, layout.lines(layout.indentOf(statement), result))]));
}

/** Where the run returns a local of its own, the write just goes. */
function withoutStore(context: FixContext, run: Run, write: Store, uses: readonly Node[]): ArrowBody | undefined {
  const statement = consumerOf(write);
  if (run.nodes.at(-1)?.type !== "ReturnStatement" || uses.length > 1 || context.hasComments(write)) return undefined;
  if (statement.type === "ExpressionStatement" && run.nodes.includes(statement) && write.right.type === "Identifier")
    return block(without(context, run, statement));
  if (statement.type !== "VariableDeclarator" || statement.init !== write) return undefined;
  const after = context.layout.comments.find("=", statement.id.range[1]).range[1];
  const edits = [
    replace({ range: [after, write.right.range[0]] }, " "),
    replace({ range: [write.right.range[1], statement.range[1]] }, ""),
  ];
  return block(excerpt(context, run.range, edits));
}

function withLocal(
  context: FixContext,
  run: Run,
  uses: readonly Node[],
  write: Store | undefined,
  local: string,
  type: ResultType,
): Initialiser {
  const end = context.layout.semicolon;
  const result = run.nodes.at(-1)?.type === "ReturnStatement" ? [] : [`return ${local}${end}`];
  const statement = write && consumerOf(write);
  const isOwnStatement = statement?.type === "ExpressionStatement" && run.nodes.includes(statement);
  if (!write || !isOwnStatement || uses.some((use) => contains(write.right, use))) {
    const lines = excerpt(
      context,
      run.range,
      uses.map((use) => rename(context, use, local)),
    );
    const declaration = `let ${local}${type.slot ? `: ${type.slot}` : ""}${end}`;
    return { annotation: type.annotation, body: block([declaration, ...lines, ...result]) };
  }
  const isInferred =
    !type.value || (/^(New|Call|Await)Expression$/.test(write.right.type) && !/<[^]*>|\[\]/.test(type.value));
  const binding = replace(write.left, `const ${local}${isInferred ? "" : `: ${type.value ?? ""}`}`);
  const renames = uses.slice(1).map((use) => renamed(context, run.site, use, local));
  const lines = excerpt(context, run.range, [binding, ...renames]);
  return { annotation: isInferred ? type.annotation : "", body: block([...lines, ...result]) };
}

/** A read of the slot as one of a local that is known to hold a value, and so needs no `!`. */
export function renamed(context: FixContext, site: Site, use: Node, local: string): TextEdit {
  const assertion = use.parent?.type === "TSNonNullExpression" ? use.parent : undefined;
  return rename(
    context,
    assertion && isNeverMissing(context, site) && valueType(context, site) ? assertion : use,
    local,
  );
}

/** An expression as the body of an arrow function. */
export function asBody(context: FixContext, value: Node): ArrowBody {
  const isAwaitedCall =
    value.type === "AwaitExpression" && unwrapAwait(value).type === "CallExpression" && !context.hasComments(value);
  return { expression: operand(context, isAwaitedCall ? value.argument : value) };
}

/** A function or class with no name of its own gets that of the variable which it is assigned to. */
function takesName(value: Node): boolean {
  const made = unwrap(value);
  return (isFunction(made) || isClass(made)) && !made.id;
}
