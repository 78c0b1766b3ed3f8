import { cached } from "./collections.js";

// Where syntax cannot tell initialisation from a look-alike, the author's own words decide.

const wordsByName = new Map<string, readonly string[]>();

export function wordsOf(name: string): readonly string[] {
  // An editor keeps this module loaded for days.
  if (wordsByName.size > 50_000) wordsByName.clear();
  return cached(wordsByName, name, () =>
    name
      .split(/[^A-Za-z]+|(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])/)
      .filter((word) => word !== "")
      .map((word) => word.toLowerCase()),
  );
}

export function mentioning(alternatives: string): (name: string | undefined) => boolean {
  const pattern = new RegExp(`^(?:${alternatives})$`);
  // Two words may spell one, as in `setUp`.
  const matches = (word: string, index: number, words: readonly string[]): boolean =>
    pattern.test(word) || pattern.test(word + (words[index + 1] ?? ""));
  return (name) => name !== undefined && wordsOf(name).some(matches);
}

export const meansSetUp = mentioning(
  "init|inited|initiali[sz](e|ed|ing|ation)|setup|ensured?|boot(ed|ing)?|bootstrap(ped|ping)?|start(ed|ing|up)?|" +
    "(pre)?load(ed|ing)?|connect(ed|ing)?|prepared?|warm(ed|ing|up)?|ready|once|ran|run|invoked|called|" +
    "install(ed)?|migrated?|seed(ed)?|configured?|register(ed)?|hydrated?|open(ed)?|activated?|" +
    "link(ed)?|attach(ed)?|authenticated?|provision(ed)?|calibrated?|primed?|pair(ed)?|buil[dt]|compiled?|" +
    "created|fetched|populated?|restored?|discover(ed)?|subscribed?|synced|indexed|online",
);

export const meansTeardown = mentioning(
  "clos(e|ed|ing)|dispos(e|ed|ing)|destroy(ed|ing)?|shut(ting|down)?|stop(ped|ping)?|teardown|tear|" +
    "disconnect(ed|ing)?|abort(ed)?|cancel(l?ed)?|terminat(e|ed|ing)|kill(ed)?|quit(ting)?|exit(ed|ing)?|end|" +
    "releas(e|ed)|cleanup|clean(ed)?|unload(ed)?|unmount(ed)?|deactivated?|finali[sz]ed?|removed?|deleted?|rollback",
);

const LEADS_GETTER = /^(get|load|fetch|find|read|resolve|use|create|make|build)$/;
const SAYS_STATE = /^(promise|task|flag|called|started|requested|pending|done|in|progress|once|async|p)$/;

/** Whether a name ends in a word for teardown, as `isClosed` and `stopPromise` do and `stopWords` does not. */
export function endsInTeardown(name: string | undefined): boolean {
  const words = wordsOf(name ?? "").filter((word) => !SAYS_STATE.test(word));
  return meansTeardown(words.at(-1)) || (words.length > 1 && meansTeardown(words.slice(-2).join("")));
}

/** Whether a function is named for fetching or making something, whatever words follow. */
export function namesGetter(name: string | undefined): boolean {
  return LEADS_GETTER.test(wordsOf(name ?? "")[0] ?? "");
}

/** Whether a function is named for teardown: `closeAll` and `ensureClosed`, but not `getEndPoint` or `initExitHook`. */
export function namesTeardown(name: string | undefined): boolean {
  return meansTeardown(name) && !namesGetter(name) && (!meansSetUp(name) || endsInTeardown(name));
}

export const meansFailure = mentioning("err|errors?|errored|fail|failed|failures?|exception|timeout|timed");

/** Unlike an `errorHandler`, a `firstError` is one. */
export function meansError(name: string): boolean {
  return /^(err|error|failure|exception)$/.test(wordsOf(name).at(-1) ?? "");
}

export const meansCreation = mentioning(
  "create|make|build|new|open|connect|init|initiali[sz]e|setup|start|spawn|launch|instantiate|construct|compile",
);

/** Names of calls whose result is plain data, which can be dropped. */
export const meansLookUp = mentioning(
  "get|load|fetch|read|find|query|resolve|lookup|import|parse|compute|calculate|list|check|detect|download|request|json|text|all",
);

export const meansInputOutput = mentioning("load|fetch|connect|download|request|query|async");

/** Names of functions that answer rather than fail. */
export const meansProbe = mentioning("is|has|can|exists|safe|safely|idle");

/** Names of clocks and deadlines, and of tests of them. */
export const meansExpiry = mentioning("now|expir(e|es|ed|y|ation|ing)|ttl|maxage|stale|deadline");

/** Names of flags that keep a message from being repeated. */
export const meansNotice = mentioning("warn(ed|ing)?|logged|notified|reported|shown|printed|sent|emitted|tracked");

export const meansIdle = mentioning(
  "idle|none|initial|new|uninitiali[sz]ed|unloaded|unstarted|not|disconnected|closed|stopped|created|empty",
);

export const meansLock = mentioning(
  "locks?|locked|mutex|semaphore|exclusive|exclusively|synchroni[sz]ed|serial|queue|enqueue",
);

/** Names of wrappers that let one run through at a time. Unknown ones are given the benefit of the doubt. */
export const meansSingleRun = mentioning(
  "once|shared|singleflight|inflight|dedup(e|ed|licate)?|coalesced?|singleton|lazy",
);

export function meansPromise(name: string): boolean {
  return /^promises?$/.test(wordsOf(name).at(-1) ?? "");
}

export const meansTestSupport = mentioning("tests?|testing|mock");

const HANDLE = /^(id|pid|fd|port|handle|timer|timeout|interval|frame|raf|time|timestamp|now|at|date|version)$/;
const UNIT = /^(ms|millis|seconds?|secs?|ref|number|num|value|string|cached?|map|memo)$/;

/**
 * Names of numbers that are never zero in practice. The last word decides, so a `dateFormat` is no date, unless an "of"
 * or "at" turns the order round, as in `timeOfStart`.
 */
export function meansHandle(name: string): boolean {
  const words = wordsOf(name);
  return HANDLE.test(words.findLast((word) => !UNIT.test(word)) ?? "") || /^(time|date)(Of|At)[A-Z]/.test(name);
}

export const meansHook = mentioning("plugin|hook|listener|handler|callback|extension|subscriber|observer");

/** Names of arguments that are the same on every call, or that do not shape a result. */
export const meansContext = mentioning(
  "context|ctx|logger|log|signal|token|env|app|scope|parent|owner|host|container|injector|services?|client|req|request|event|cb|callback|done|next",
);

/** Names of arguments that pick one thing among many. */
export function meansKey(name: string): boolean {
  return /^(id|key|name|url|uri|path|slug|locale|language|lang|address)$/.test(wordsOf(name).at(-1) ?? "");
}

/** Names of objects whose missing properties are filled in with defaults. */
export const meansSettings = mentioning(
  "o|options?|opts?|config|cfg|conf|settings|params|props|args|input|request|req",
);

export const meansCallback = mentioning("cb|callback|done|next");

/** Names of options that ask for a new run although the slot is full. */
export const meansForce = mentioning(
  "forced?|refresh|reload|reset|renew|fresh|again|over|invalidate|bypass|(no|use|skip|ignore)cache",
);
