import path from "node:path";
import js from "@eslint/js";
import eslintPlugin from "eslint-plugin-eslint-plugin";
import lazyInit from "eslint-plugin-lazy-init";
import { defineConfig, globalIgnores } from "eslint/config";
import tseslint from "typescript-eslint";

const within = (folder, parts) => [...parts.split(" ").map((part) => `${folder}/${part}`), folder];

/** A file imports only from its own stage and those before it, types included. */
const STAGES = [
  ...within("rules/analysis", "syntax scan model facts exemptions hazards singletons"),
  ...within("rules/fixes", "text run share once inject local"),
  "rules",
  "codemods/runtime",
  "codemods/workspace",
  "codemods/engine",
  ...within("codemods/injection", "program singletons obstacles timing plan rewrite defaults"),
  "codemods/cli",
  "codemods",
];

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

  {
    files: ["{rules,codemods}/**/*.ts"],
    plugins: { local: { rules: { "import-order": { create: checkImportOrder } } } },
    rules: { "local/import-order": "error" },
  },
  // The runtime is copied into other people's projects as one file.
  {
    files: ["codemods/runtime/**"],
    rules: { "no-restricted-imports": ["error", { patterns: [{ regex: "^(?!\\./)" }] }] },
  },
);

function checkImportOrder(context) {
  const stageOf = (file) => {
    const name = path.relative(import.meta.dirname, file).replaceAll(path.sep, "/");
    return STAGES.findIndex((stage) => name.startsWith(`${stage}/`));
  };
  const own = stageOf(context.filename);
  return {
    ":matches(ImportDeclaration, ImportExpression, ExportNamedDeclaration, ExportAllDeclaration, TSImportType) > Literal"(
      node,
    ) {
      const other = String(node.value).startsWith(".") ? stageOf(path.resolve(context.filename, "..", node.value)) : -1;
      if (other <= own) return;
      context.report({ node, message: `${STAGES[own]} comes before ${STAGES[other]}. See docs/architecture.md.` });
    },
  };
}
