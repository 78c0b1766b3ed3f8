import parser from "@typescript-eslint/parser";
import { Linter } from "eslint";
import plugin from "eslint-plugin-lazy-init";

export const ALL_RULES: Linter.Config = plugin.configs.all;

/** Lints a text, and gives the milliseconds that ESLint attributes to the rules of `config`, and their reports. */
export function ruleTime(text: string, filename: string, config: Linter.Config) {
  const linter = new Linter();
  const base = { files: ["**/*.?([cm])[jt]s?(x)"], languageOptions: { parser } };
  const options = { filename, allowInlineConfig: false, stats: true, fix: false };
  const { messages } = linter.verifyAndFix(text, [base, config], options);
  const fatal = messages.find((message) => message.fatal);
  if (fatal) throw new Error(`${filename}: ${fatal.message}`);
  const [{ rules = {} }] = linter.getTimes().passes;
  return { time: Object.values(rules).reduce((sum, { total }) => sum + total, 0), findings: messages.length };
}
