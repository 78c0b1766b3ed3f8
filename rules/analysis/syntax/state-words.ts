// Words for the state of a stored value. They are matched at the end of a name: `isOpen`, `tokenExpired`, `"ready"`.

const STALE =
  /(expired?|expiring(soon)?|expiressoon|stale|outdated|spent|revoked|invalid(ated)?|clos(ed|ing)|destroyed|dead|ended|disposed|disconnected|killed|terminated|broken|(needs?|should|must|requires?)\w*(refresh|renew(al)?|reload|reconnect)\w*)"?$/i;
const LIVE =
  /(connected|ready|open(ed)?|alive|valid|fresh|active|running|healthy|usable|writable|authenticated|loggedin|initiali[sz]ed|loaded|started)"?$/i;

/** What a yes to a property, a predicate or a constant says of the value that it is about. */
export function healthOf(name: string | undefined): "live" | "stale" | undefined {
  if (name === undefined) return undefined;
  // `isValidToken` is about a token, where `isValidName` checks an input.
  const state = name.replace(/(?<=[a-z])((Access|Auth)?Token|Session|Cache|Entry|Credentials?|Connection)$/, "");
  if (STALE.test(state)) return /not_?expired/i.test(state) ? "live" : "stale";
  return LIVE.test(state) ? "live" : undefined;
}

/** States that a new connection reaches only after a handshake. */
export function meansConnected(name: string | undefined): boolean {
  return /^"?(is_?)?(connected|ready)"?$|(^|\.)(OPEN|CONNECTED|Connected)$/i.test(name ?? "") && name !== "open";
}

/** Properties that say which of several states an object is in. */
export function meansTag(name: string): boolean {
  return /(state|status)$/i.test(name);
}

/** Flags that are up while the work is still to do. */
export function meansNeed(name: string): boolean {
  return /^[#_]*(is|has)?(needs?|should|must|requires?|first|not|un(initiali[sz]ed|loaded))|(stale|evicted|invalid(ated)?|expired|outdated|needed|required)$/i.test(
    name,
  );
}

/** Objects that are there to keep values from one call to the next. */
export function meansStore(name: string | undefined): boolean {
  return /(cache|store|storage|registry|pool|redis|keyv|kv|secrets|globalState|clients|connections|instances|sessions)(client|map|manager|service)?$/i.test(
    name ?? "",
  );
}

/** Times of the last turn of a chore that comes round again and again, and leaves no value behind. */
export function meansChore(name: string): boolean {
  return /commit|save|flush|sen[dt]|writ|ping|log(?!in)|report|heartbeat|clean|sweep|prun|purge|notif|alert|emit|activity|render|progress/i.test(
    name,
  );
}

/** Parameters that stand for something as long-lived as the program. */
export function meansLastingState(name: string | undefined): boolean {
  return /^(app|server|runtime|fastify)$|(state|holder|manager|registry|store|cache)$/i.test(name ?? "");
}
