import { defineConfig } from "vitest/config";

const testTimeout = 120_000;

export default defineConfig({
  test: {
    maxWorkers: "100%",
    projects: [
      { test: { name: "quick", include: ["tests/**/*.test.{js,ts}"], exclude: ["tests/{cli,e2e}/**"], testTimeout } },
      { test: { name: "cli", include: ["tests/cli/**/*.test.ts"], globalSetup: "tests/cli/build.ts", testTimeout } },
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
