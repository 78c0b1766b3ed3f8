import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { ROOT, type Workspace } from "../../../workspace.js";
import { filesIn, injectIn, outputOf, sourcesOf } from "../programs.js";
import { application } from "./applications.js";

const FIXTURES = path.join(import.meta.dirname, "fixtures");
const FILES = filesIn(fs.readFileSync(path.join(FIXTURES, "tsoa.txt"), "utf8"));
const ENTRY = { entry: ["src/main.ts"] };

function server(changes: Record<string, string> = {}): Workspace {
  return application({ ...FILES, ...changes });
}

/** Generates the routes, compiles the server, and gives the answers to the requests that it sends to itself. */
function answersOf(folder: Workspace): string {
  const { status, stderr } = folder.node(path.join(ROOT, "node_modules/@tsoa/cli/dist/cli.js"), "routes");
  expect(status, stderr).toBe(0);
  return outputOf(folder);
}

test("controllers get their instances from the entry file, in two steps, and answer the same", async () => {
  const folder = server();
  const answers = answersOf(folder);
  expect(answers).toContain('/orders 200 {"count":2,"time":3}');
  const before = sourcesOf(folder);

  const first = injectIn(folder, { ...ENTRY, only: ["Orders"] });
  expect(folder.read("build/routes.ts")).toBe(before["build/routes.ts"]);
  const second = injectIn(folder, ENTRY);
  const after = sourcesOf(folder);
  const changed = Object.entries(after).filter(([file, text]) => text !== before[file]);
  const result = [first, second, ...changed.map(([file, text]) => `-- ${file} --\n${text}`)].join("");
  await expect(result).toMatchFileSnapshot(path.join(FIXTURES, "tsoa.out.txt"));
  injectIn(folder, ENTRY);
  expect(sourcesOf(folder)).toEqual(after);
  expect(answersOf(folder)).toBe(answers);
});

const edited = (file: string, from: string, to: string) => ({ [file]: FILES[file].replace(from, to) });

test.each([
  [
    "a status that a constructor sets",
    edited("src/health-controller.ts", "  @Get", "  constructor() { super(); this.setStatus(202); }\n  @Get"),
  ],
  [
    "routes that are registered as a callback",
    edited("src/http.ts", "RegisterRoutes(app);", "[app].forEach(RegisterRoutes);"),
  ],
  ["another container", edited("tsoa.json", '"routesDir"', '"iocModule": "src/other", "routesDir"')],
  ["routes that no script generates", edited("package.json", "tsoa routes", "true")],
])("%s keeps the singletons of controllers", (_, changes) => {
  const folder = server(changes);
  const before = sourcesOf(folder);
  expect(injectIn(folder, ENTRY)).toContain("Migrated 0 of 3");
  expect(sourcesOf(folder)).toEqual(before);
});
