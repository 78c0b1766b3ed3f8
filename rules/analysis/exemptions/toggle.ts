import { reopens } from "../model/guards.js";
import type { Site } from "../model/sites.js";
import { isMark } from "../model/values.js";
import { conditionsOn, handlerAround } from "../syntax/statements.js";
import { contains } from "../syntax/tree.js";
import { exemption } from "./exemption.js";

/** A toggle: a caller that finds the slot full empties it. */
export const toggle = exemption("toggle", (file, { guard, slot }: Site) => {
  const { skipped } = guard;
  return (
    !!skipped &&
    file.writes
      .to(slot)
      .some(
        (write) =>
          contains(skipped, write.node) &&
          write.fn === guard.fn &&
          reopens(guard, write) &&
          isMark(write) &&
          !handlerAround(write.node) &&
          conditionsOn(write.node).every((test) => !contains(skipped, test)),
      )
  );
});
