import { onTestFinished } from "vitest";
import { Workspace, type Files } from "./workspace.js";

/** A workspace that lasts as long as the test. */
export function workspace(files: Files = {}): Workspace {
  const created = new Workspace(files);
  onTestFinished(() => {
    created.remove();
  });
  return created;
}

/** An error: overlapping callers each connect. Another function reads the slot, so it is fixed in place. */
export const RACE = `let db;
let runs = 0;
const connect = async () => ({ id: ++runs });
export async function getDb() {
  if (!db) {
    db = await connect();
  }
  return db;
}
export const currentDb = () => db;
`;

/** A warning: a getter that owns its slot, so that its fix imports the runtime. */
export const SINGLETON = `let registry;
export function getRegistry() {
  if (!registry) {
    registry = new Map();
  }
  return registry;
}
`;

export const TYPED_SINGLETON = SINGLETON.replace("let registry", "let registry: Map<string, number> | undefined");
export const COMMON_JS_SINGLETON = `${SINGLETON.replace("export ", "")}module.exports = { getRegistry };\n`;

export const ES_PACKAGE = { "package.json": { type: "module" } };
