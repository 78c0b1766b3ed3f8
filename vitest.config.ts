import { defineConfig } from "vitest/config";

const testTimeout = 120_000;
/** The tests that run the built command line. */
const ON_DIST = "tests/{codemods/cli,codemods/workspace,compatibility,codemods/engine/workers}/**/*.test.ts";

export default defineConfig({
  test: {
    maxWorkers: "100%",
    projects: [
      {
        test: { name: "quick", include: ["tests/**/*.test.{js,ts}"], exclude: [ON_DIST, "tests/e2e/**"], testTimeout },
      },
      { test: { name: "cli", include: [ON_DIST], globalSetup: "tests/codemods/build.ts", testTimeout } },
      {
        test: {
          name: "e2e",
          include: ["tests/e2e/**/*.test.ts"],
          globalSetup: "tests/e2e/pack.ts",
          testTimeout: 600_000,
          hookTimeout: 600_000,
        },
      },
    ],
  },
});
