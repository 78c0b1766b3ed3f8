// Stored baselines hold these anchors. One that changes turns a user's known finding into a new one.
import { expect, it } from "vitest";
import { anchorOf } from "../../../codemods/engine/anchor.js";
import { checkText } from "../../../codemods/engine/check.js";
import type { Node } from "../../../rules/analysis/syntax/ast.js";
import { rulesOf } from "../../../rules/catalogue.js";

const anchorsIn = (code: string): string[] =>
  checkText(`let db;\n${code}`, { filename: "a.js", rules: rulesOf("strict") }).problems.map(({ anchor }) => anchor);

const BODY = "{ if (!db) db = await connect(); return db; }";

it.each([
  [`export async function get() ${BODY}`, "get: !db"],
  [`export const get = async () => ${BODY};`, "get: !db"],
  [`export class Store { async open() ${BODY} }`, "Store.open: !db"],
  [`export const api = { get: async () => ${BODY} };`, "api.get: !db"],
  [`exports.get = async function () ${BODY};`, "exports.get: !db"],
  [`app.get("/", async () => ${BODY});`, "!db"],
])("%s is at %s", (code, anchor) => {
  expect(anchorsIn(code)).toEqual([anchor]);
});

it("is the same after a formatter", () => {
  const before = "once(x => { use('//a', x) })";
  const after = `once(
    // Only the first.
    (x) => {
      use("//a", x);
    },
  )`;
  const anchors = [before, after].map((text) => anchorOf({ range: [0, text.length] } as Node, text));
  expect(anchors).toEqual(["once(x=>{use('//a',x)})", "once(x=>{use('//a',x)})"]);
});
