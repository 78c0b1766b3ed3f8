import { Linter } from "eslint";
import { expect, it } from "vitest";
import { checkText } from "../../../codemods/engine/check.js";
import { rulesOf } from "../../../rules/catalogue.js";
import plugin from "../../../rules/index.js";

const RULE = "lazy-init/no-check-then-create";

/** Each `RACE` becomes a race of its own, on one line. */
function withRaces(text: string): string {
  let count = 0;
  return text.replaceAll(
    "RACE",
    () => `let db${++count}; export const get${count} = async () => (db${count} ??= await connect());`,
  );
}

function inCommand(text: string): string[] {
  const problems = checkText(text, { filename: "a.js", rules: rulesOf("recommended") }).problems;
  return problems.map(({ line, severity }) => `${line} ${severity}`);
}

function inEslint(text: string): string[] {
  const ours = new Linter()
    .verify(text, plugin.configs.recommended)
    .filter(({ ruleId }) => ruleId?.startsWith("lazy-init/"));
  return ours.map(({ line, severity }) => `${line} ${severity === 2 ? "error" : "warning"}`);
}

const FETCH =
  "class A { static a; static getInstance() { return (A.a ??= new A()); } m() {} }\nclass B { m() { A.getInstance().m(); } }";

it.each([
  [`// eslint-disable-next-line ${RULE} -- wanted\nRACE\nRACE`, ["3 error"]],
  [`/* eslint-disable-next-line\n no-console, "${RULE}" */\nRACE`, []],
  ["// eslint-disable-next-line no-console, no-check-then-create\nRACE", ["2 error"]],
  ["// eslint-disable-next-line -- no-console\nRACE", []],
  ["RACE // eslint-disable-line\nRACE", ["2 error"]],
  ["RACE /* eslint-disable-line\n*/", ["1 error"]],
  ["// eslint-disable\nRACE", ["2 error"]],
  [`RACE\n/* eslint-disable */\nRACE\n/* eslint-enable ${RULE} */\nRACE`, ["1 error", "5 error"]],
  [`/* eslint-disable ${RULE} */\nRACE\n/* eslint-enable no-console */ RACE\n/* eslint-enable */ RACE`, ["4 error"]],
  ["RACE /* eslint-disable */ RACE", ["1 error"]],
  ["/* eslint-disabled */ RACE", ["1 error"]],
  ['const a = "/* eslint-disable */"; RACE', ["1 error"]],
  [`RACE /* eslint ${RULE}: off -- wanted */`, []],
  [`/* eslint eqeqeq: [0, "smart"], "${RULE}": 1 */ RACE`, ["1 warning"]],
  [`// eslint ${RULE}: off\nRACE`, ["2 error"]],
  [`/* eslint lazy-init/prefer-once-value: 0, lazy-init/prefer-injection: "warn" */ ${FETCH}`, ["2 warning"]],
  [`/* eslint lazy-init/prefer-once-value: 0, lazy-init/prefer-injection: [2, { allow: ["A"] }] */ ${FETCH}`, []],
  ["// lazy-init-ignore -- one caller\nRACE\nRACE", ["3 error"]],
  ["/* lazy-init-ignore */\r\nRACE", []],
  ["// lazy-init-ignore -- a reason\n// that runs on\nRACE\nRACE", ["4 error"]],
  ["// lazy-init-ignore -- one caller\nRACE // a note\nRACE", ["3 error"]],
  ["// lazy-init-ignore -- too far\n\nRACE", ["3 error"]],
  ["// see lazy-init-ignore\nRACE\n// lazy-init-ignored\nRACE", ["2 error", "4 error"]],
  ['"// lazy-init-ignore";\nRACE', ["2 error"]],
])("the command and ESLint read %j alike", (template, expected) => {
  const text = withRaces(template);
  expect({ command: inCommand(text), eslint: inEslint(text) }).toEqual({ command: expected, eslint: expected });
});
