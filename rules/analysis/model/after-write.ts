import type { Node } from "../syntax/ast.js";
import { handlerAround } from "../syntax/statements.js";
import { isPromisedResult } from "./promises.js";
import type { ResolvedFile } from "./resolved-file.js";
import type { Site } from "./sites.js";
import type { Moment } from "./trace.js";

/** The moments of the site's own function that follow the write. */
export function after({ moments }: Site): Moment[] {
  return moments.filter((each) => each.filled && !each.via);
}

/** What the function still waits for after the write: an `await`, or a promise that it returns. */
export function awaitsAfter(file: ResolvedFile, site: Site): Node[] {
  const steps = after(site).map(({ step }) => step);
  const awaits = steps
    .filter(({ node }) => node.type === "AwaitExpression" && !handlerAround(node))
    .map(({ node }) => node);
  const returned = steps.flatMap(({ node }) => (node.type === "ReturnStatement" && node.argument ? node.argument : []));
  return [...awaits, ...returned.filter((each) => isPromisedResult(file, site.fn, each))];
}
