const RESERVED = new Set(
  (
    "arguments await break case catch class const constructor continue debugger default delete do else enum eval " +
    "export exports extends false finally for function if implements import in instanceof interface let module new " +
    "null package private protected public require return static super switch this throw true try typeof undefined " +
    "var void while with yield"
  ).split(" "),
);

/** The names to try for an injected instance or getter, best first: `dbPool`, `sharedDbPool`, `dbPool2`. */
function* injectedNames(singleton: string, isGetter: boolean): Generator<string, never> {
  const camel = singleton.replace(/^[A-Z]+?(?=[A-Z][a-z])|^[A-Z]+/, (head) => head.toLowerCase());
  const best = isGetter ? `provide${singleton}` : camel;
  if (!RESERVED.has(best)) yield best;
  yield `${isGetter ? "provideShared" : "shared"}${singleton}`;
  for (let count = 2; ; count++) yield `${best}${String(count)}`;
}

export function injectedName(singleton: string, isGetter: boolean, isFree: (name: string) => boolean): string {
  const names = injectedNames(singleton, isGetter);
  for (;;) {
    const { value } = names.next();
    if (isFree(value)) return value;
  }
}

/** Whether a name is one that an injected getter is given. */
export function isGetterName(name: string): boolean {
  return /^provide[A-Z]/.test(name);
}
