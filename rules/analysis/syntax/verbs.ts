import { mentioning, wordsOf } from "./vocabulary.js";

// What the name of a function that is out of sight suggests that it does. A name can rank a finding; it proves nothing.

/** `lookup` in `safeLookupAll`: the first word that is not a mere prefix. */
function verbOf(name: string): string {
  return wordsOf(name).find((word) => !/^(safe|safely|try|maybe|do|async|batch|raw|re|pre)$/.test(word)) ?? "";
}

function startingWith(verbs: string): (name: string) => boolean {
  const pattern = new RegExp(`^(?:${verbs})$`);
  return (name) => pattern.test(verbOf(name));
}

/** Functions that read, and whose answer is data whatever they read. */
export function fetchesData(name: string): boolean {
  return readsData(name) || name.endsWith("Exists");
}

const readsData = startingWith(
  "fetch|read|readdir|readlink|realpath|l?stat|access|glob|list|find|search|query|select|count|lookup|look|scan|head|" +
    "resolve|retrieve|describe|inspect|detect|determine|json|text|array|blob|parse|decode|decrypt|" +
    "compute|calculate|derive|digest|hash|is|has|can|exists|check|verify|validate",
);

/** Functions that read, and hand out data as often as they do a live object. */
export const getsSomething = startingWith("get|load|import|request");

/** Words for what stays behind outside the call: a record, a file, a listener, a process, a connection. */
const meansEffect = mentioning(
  "save|insert|upsert|update|write|put|post|patch|delete|upload|publish|mkdirp?|mkdtemp|install|migrate|seed|" +
    "subscribe|listen|register|watch|attach|mount|append|spawn|fork|start|launch|open|connect|acquire|login|signin|" +
    "generate",
);

const asksQuestion = startingWith("is|has|can|should");

/** `startServer` and `doSave`, but not `canStart`. */
export function namesEffect(name: string): boolean {
  return meansEffect(name) && !asksQuestion(name);
}

const makes = startingWith("create|make|new|provision|allocate|reserve|issue|mint|deploy");

/** Functions whose result is something new, if that takes a wait. */
export function namesMaking(name: string): boolean {
  return makes(name) || /Or(Create|Insert|Add)/.test(name);
}

/** Functions that may well change something, although they have a result too. */
export const namesAction = startingWith(
  "exec|execute|run|send|call|invoke|ensure|init|initiali[sz]e|set|setup|add|submit|apply|perform|sync|download|clone|build|" +
    "refresh|renew|exchange|authenticate|authori[sz]e|pay|charge|order|notify|prompt|ask|next|take|claim|increment",
);

/** Nouns for a thing that is alive, or that must exist only once. */
export const meansResource = mentioning(
  "clients?|connections?|conn|db|database|pools?|sockets?|ws|channels?|streams?|sessions?|browsers?|pages?|windows?|" +
    "workers?|process(es)?|servers?|engines?|instances?|handles?|runtime|wasm|models?|pipelines?|sdk|providers?|" +
    "managers?|transport|producer|consumer|signer|context|ctx|device|lock|containers?|plugins?|scripts?|app|highlighter",
);

export const meansIssued = mentioning("tokens?|credentials?");

/** Nouns for plain data. */
export const meansData = mentioning(
  "data|info|metadata|meta|config|configuration|settings|options|manifest|schemas?|json|text|contents?|body|list|" +
    "ids?|urls?|uris?|names?|paths?|dir|keys?|hash|version|status|count|size|address(es)?|flags|features|capabilities|" +
    "locales?|users?|accounts?|profiles?|rates?|prices?|results?|response|records?|rows|items|details|cached?|memo|value",
);

const DATA_METHOD = new RegExp(
  "^(get|has|keys|values|entries|at|map|flatMap|filter|find\\w*|some|every|reduce|forEach|includes|indexOf|join|slice|" +
    "concat|sort|reverse|split|trim\\w*|replace\\w*|match|test|startsWith|endsWith|substring|to[A-Z]\\w*|then|catch|finally)$",
);

/** Methods that strings, arrays, maps and promises have, and that change nothing but order. */
export function isDataMethod(name: string): boolean {
  return DATA_METHOD.test(name);
}

export const meansDiagnostics = mentioning("log|logger|logging|debug|trace|tracer|metrics?|telemetry|perf|performance");
