import type { Write } from "../model/direct-writes.js";
import type { Site } from "../model/sites.js";
import { originOf } from "../model/uses.js";
import { isCall } from "../syntax/ast.js";
import { unwrapAwait } from "../syntax/casts.js";
import { nearestName } from "../syntax/functions.js";
import { lastName } from "../syntax/names.js";
import { mentioning, wordsOf } from "../syntax/vocabulary.js";
import { exemption } from "./exemption.js";

const asksForAnother = mentioning("refresh|renew|expire|invalidate|cache");

/**
 * A reset that only asks for another token, and lets the run under way stand, is served by that run: its token is as
 * new as any. That does not hold for data, which may have changed since it was read, nor for a sign-out.
 */
export const newlyIssued = exemption("newly-issued", (file, { slot }: Site, write: Write, reset: Write) => {
  const made = write.value && unwrapAwait(originOf(file, write.value));
  const names = [write.slot.name, isCall(made) ? lastName(made.callee) : undefined];
  const dropsRun = file.writes.to(slot).some(({ fn }) => fn === reset.fn);
  return (
    !dropsRun && asksForAnother(nearestName(reset.fn)) && names.some((name) => wordsOf(name ?? "").at(-1) === "token")
  );
});
