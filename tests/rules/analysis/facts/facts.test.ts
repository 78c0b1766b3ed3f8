import { expect, test } from "vitest";
import { canOverlap } from "../../../../rules/analysis/facts/overlap.js";
import { canReenter } from "../../../../rules/analysis/facts/reentry.js";
import { hasSharedOwner } from "../../../../rules/analysis/facts/shared-owner.js";
import { textOf } from "../../../../rules/analysis/syntax/source.js";
import { siteIn } from "../analyse.js";

const GUARD = "if (!db) db = await open();";

test.each([
  [canOverlap, `let db; export async function get() { ${GUARD} }`, "unknown", "async function get"],
  [
    canOverlap,
    `let db; export const get = () => mutex.runExclusive(async () => { ${GUARD} });`,
    "no",
    "mutex.runExclusive(",
  ],
  [canOverlap, `export function all(ids) { let db; return ids.map(async () => { ${GUARD} }); }`, "yes", "async () =>"],
  [hasSharedOwner, `let db; export async function get() { ${GUARD} }`, "yes", "db"],
  [hasSharedOwner, `export async function run() { let db; await (async () => { ${GUARD} })(); }`, "no", "db"],
  [hasSharedOwner, `export function run(db) { later(async () => { ${GUARD} }); }`, "unknown", "async () =>"],
  [
    canReenter,
    "let db; export function get() { if (!db) db = make(); } function make() { return get(); }",
    "yes",
    "get()",
  ],
  [canReenter, "let db; export function get() { if (!db) db = { open: true }; }", "no", "!db"],
  [canReenter, `let db; export async function get(open) { ${GUARD} }`, "unknown", "open()"],
])("fact %# names its answer and the node that decided", (ask, code, answer, start) => {
  const { file, site } = siteIn(code);
  const fact = ask(file, site);
  expect([fact.answer, textOf(file.source, fact.at).slice(0, start.length)]).toEqual([answer, start]);
});
