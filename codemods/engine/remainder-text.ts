import { docsUrl } from "../../rules/docs-url.js";
import { REASONS } from "../../rules/fixes/text/reasons.js";
import type { Remainder } from "./fix.js";
import type { FixedFile } from "./jobs.js";

/** "needs-runtime" advises running this command, so here it can only mean that the file could not be given one. */
const CANNOT_IMPORT = {
  why: "the rewrite uses `onceValue`, and this file is not a module that can import it",
  next: "make the file an ES or CommonJS module",
};
const NO_PLACE = {
  why: "the rewrite uses `onceValue`, and the package has no free place for a copy that it would build and publish",
  next: "name a module that exports it with `--runtime`",
};

/** Why a finding is still there, and what to do next: one line each. */
export function detailsOf({ system }: Pick<FixedFile, "system">, remainder: Remainder): string[] {
  if (remainder.kind === "unsafe") return [[remainder.title, remainder.caveat].join(" ").trim()];
  const { reason, at, rule } = remainder;
  const { why, next } = reason !== "needs-runtime" ? REASONS[reason] : system ? NO_PLACE : CANNOT_IMPORT;
  const place = at ? `, line ${String(at.line)}` : "";
  return [
    `Why: ${why} (${reason}${place}).`,
    `Next: ${next}${reason === "needs-judgement" ? `: ${docsUrl(rule)}` : "."}`,
  ];
}
