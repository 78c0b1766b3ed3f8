// What types settle, where the user's configuration gives them. The helpers' types are out of the linted file's sight.
import parser from "@typescript-eslint/parser";
import { Linter } from "eslint";
import ts from "typescript";
import { afterAll, expect, it } from "vitest";
import plugin from "../../rules/index.js";
import { Workspace } from "../workspace.js";

const HELPERS = `
declare function make(): Promise<object>;
declare function fetchTemplate(): { html: string };
declare function weigh(): number;
declare function rank(): 1 | 2;
declare function guess(): any;
declare function readRows(): Promise<{ close(): void }>;
declare function readNames(): Promise<string[]>;`;

const getter = (name: string, value: string, operator = "??=", kind = "") =>
  `let ${name};\nexport ${kind} function get() {\n  return (${name} ${operator} ${value});\n}\n`;

const ROWS: [title: string, code: string, untyped: string[], typed: string[]][] = [
  ["a promise", getter("db", "make()"), [], ["no-cached-rejection"]],
  ["no promise, whatever its name", getter("pagePromise", "fetchTemplate()"), ["no-cached-rejection"], []],
  ["a number", getter("weight", "weigh()", "||="), [], ["no-falsy-sentinel"]],
  ["a number that is never 0", getter("place", "rank()", "||="), [], []],
  ["any", getter("pagePromise", "guess()"), ["no-cached-rejection"], ["no-cached-rejection"]],
  ["a value to close", getter("rows", "await readRows()", "??=", "async"), [], ["no-check-then-create"]],
  ["plain data", getter("names", "await readNames()", "??=", "async"), [], []],
];

const files = { ...Object.fromEntries(ROWS.map(([, code], index) => [`${index}.ts`, code])), "helpers.d.ts": HELPERS };
const project = new Workspace(files);
const options = { strict: true, noImplicitAny: false, lib: ["lib.es2022.d.ts"], types: [] };
const program = ts.createProgram(
  Object.keys(files).map((name) => project.path(name)),
  options,
);
afterAll(() => project.remove());

function rulesReporting(name: string, parserOptions: object): string[] {
  const own = {
    files: ["*.ts"],
    languageOptions: { parser, parserOptions },
    rules: { "lazy-init/prefer-once-value": "off" as const },
  };
  const messages = new Linter({ cwd: project.root }).verify(
    project.read(name),
    [plugin.configs.recommended, own],
    project.path(name),
  );
  return messages.map(({ ruleId, message }) => ruleId?.replace("lazy-init/", "") ?? message);
}

it.each(ROWS.map((row, index) => [row[0], `${index}.ts`, row[2], row[3]] as const))("%s", (_, name, untyped, typed) => {
  expect([rulesReporting(name, {}), rulesReporting(name, { programs: [program] })]).toEqual([untyped, typed]);
});
