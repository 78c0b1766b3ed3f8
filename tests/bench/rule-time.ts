import parser from "@typescript-eslint/parser";
import { Linter } from "eslint";
import plugin from "eslint-plugin-lazy-init";

export const ALL_RULES: Linter.Config = plugin.configs.all;

const linter = new Linter();

/** Lints a text. Gives the milliseconds that ESLint attributes to the rules and to the whole pass, and their reports. */
export function ruleTime(text: string, filename: string, config: Linter.Config) {
  const base = { files: ["**/*.?([cm])[jt]s?(x)"], languageOptions: { parser } };
  const options = { filename, allowInlineConfig: false, stats: true, fix: false };
  const { messages } = linter.verifyAndFix(text, [base, config], options);
  const fatal = messages.find((message) => message.fatal);
  if (fatal) throw new Error(`${filename}: ${fatal.message}`);
  const [{ rules = {}, total }] = linter.getTimes().passes;
  return { time: Object.values(rules).reduce((sum, rule) => sum + rule.total, 0), total, findings: messages.length };
}
