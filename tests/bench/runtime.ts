// A call of a getter that has its value. One call site sees eight getters, so the compiler cannot fold the call away.
import { onceValue } from "eslint-plugin-lazy-init/runtime";
import once from "lodash/once.js";
import { leastOf, milliseconds, show } from "./measure.js";

type Getter = () => { size: number };

const CALLS = 20_000_000;

function handWritten(init: Getter): Getter {
  let value: ReturnType<Getter> | undefined;
  // eslint-disable-next-line lazy-init/prefer-once-value -- this is the getter to compare with
  return () => (value ??= init());
}

function nanosecondsPerCall(name: string, wrap: (init: Getter) => Getter): () => number {
  const getters = Array.from({ length: 8 }, () => wrap(() => ({ size: 1 })));
  // Compiled apart for each side, so that one's type feedback does not slow another.
  const loop = new Function(
    "getters",
    `/* ${name} */ let sum = 0;
    for (let call = 0; call < ${CALLS}; call++) sum += getters[call & 7]().size;
    if (sum !== ${CALLS}) throw new Error("A getter returned the wrong value.");`,
  );
  return () => (milliseconds(() => loop(getters)) * 1e6) / CALLS;
}

const { ours, lodash, plain } = leastOf(15, {
  ours: nanosecondsPerCall("ours", onceValue),
  lodash: nanosecondsPerCall("lodash", once),
  plain: nanosecondsPerCall("plain", handWritten),
});
show("onceValue", ours, "ns");
show("lodash once", lodash, "ns");
show("hand-written ??=", plain, "ns");
show("onceValue / lodash once", ours / lodash, "x", { atMost: 1 });
