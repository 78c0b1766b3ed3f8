import { describeRule } from "./lint.js";

const using = (code: string) => `import { once, memoize } from "lodash-es"; ${code}`;

describeRule("no-throwaway-once", {
  reported: {
    "used-once": {
      "a call on the spot": using("export function f() { return /*!*/once(load)(); }"),
      "a local that is called once": using("export function f(k) { const g = /*!*/memoize(load); return g(k); }"),
      "a local that each branch calls once": using(
        "export function f(k) { const g = /*!*/memoize(load); if (k) return g(k); return g(0); }",
      ),
      "a route's handler": using("app.get('/', (request) => { const g = /*!*/memoize(load); return g(request.id); });"),
      "a helper of this file":
        "function once(f) { let v; return () => (v ??= f()); } export function g() { return /*!*/once(load)(); }",
      "a factory that is called on the spot": using(
        "const make = () => /*!*/once(load); export function f() { return make()(); }",
      ),
      "a once object":
        'import { Once } from "./lazy-init-runtime.js"; export function f() { /*!*/new Once().do(load); }',
    },
    "made-on-read": {
      "a getter": using("export class A { get load() { return /*!*/once(read); } }"),
    },
    "made-on-render": {
      "a component's handler": using("export function Button() { return <b onClick={/*!*/once(track)} />; }"),
    },
  },
  silent: {
    "a module's wrapper": using("const g = once(load); export const f = () => g();"),
    "a factory": using("export const make = () => once(load);"),
    "a loop": using("export function f(ks) { const g = memoize(load); for (const k of ks) g(k); }"),
    "two calls in a row": using("export function f(a, b) { const g = memoize(load); return g(a) + g(b); }"),
    "a guarded callback": using(
      "export function f(cb) { const done = once(cb); s.on('end', done).on('error', done); }",
    ),
    useMemo: using("export function Button() { const f = useMemo(() => once(track), []); return <b onClick={f} />; }"),
    "a function of the same name": "import { once } from 'node:events'; export const f = () => once(emitter, 'x')();",
  },
});
