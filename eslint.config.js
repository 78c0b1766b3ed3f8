import js from "@eslint/js";
import eslintPlugin from "eslint-plugin-eslint-plugin";
import lazyInit from "eslint-plugin-lazy-init";
import { defineConfig, globalIgnores } from "eslint/config";
import tseslint from "typescript-eslint";

export default defineConfig(
  // Fixtures and examples hold the defects that the rules look for.
  globalIgnores(["dist/", "coverage/", "**/fixtures/", "tests/cases/", "docs/example/"]),
  { linterOptions: { reportUnusedDisableDirectives: "error" } },
  js.configs.recommended,
  tseslint.configs.strict,
  // The package resolves its own name to dist/, which `npm ci` has built.
  lazyInit.configs.strict,
  {
    files: ["{rules,codemods}/**/*.ts"],
    extends: [tseslint.configs.strictTypeChecked, tseslint.configs.stylisticTypeChecked],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    rules: {
      // Node types are compared as string literals, so that the plugin need not load the enum's package.
      "@typescript-eslint/no-unsafe-enum-comparison": "off",
      "@typescript-eslint/explicit-module-boundary-types": "error",
    },
  },
  // The JavaScript copy of the runtime is ES2015, in which `?.` and `??` come out unreadable.
  {
    files: ["codemods/runtime/**"],
    rules: { "@typescript-eslint/prefer-optional-chain": "off", "@typescript-eslint/prefer-nullish-coalescing": "off" },
  },
  { files: ["rules/*.ts"], extends: [eslintPlugin.configs["rules-recommended"]] },

  // Imports run one way: codemods -> rules -> rules/fixes -> rules/analysis.
  forbidImports("rules/*.ts", "/codemods/"),
  forbidImports("rules/fixes/**", "^(\\.\\./)+[^/]+$|/codemods/"),
  forbidImports("rules/analysis/**", "^(\\.\\./)+(fixes|codemods)/"),
  forbidImports("codemods/runtime/**", "."),
);

function forbidImports(files, regex) {
  const patterns = [{ regex, message: "See docs/architecture.md for what may import what." }];
  return { files: [files], rules: { "no-restricted-imports": ["error", { patterns }] } };
}
