import fs from "node:fs";
import { expect, inject, it } from "vitest";
import { readPage } from "../pages.js";
import { installedWith, NAME } from "./managers.js";

const tarball = () => ({ [NAME]: `file:${inject("tarball")}` });

it.each(["npm", "pnpm", "yarn 1", "yarn 4"] as const)(
  "%s: every command works beside TypeScript 7, with no ESLint",
  (manager) => {
    const { user, lazyInit } = installedWith(manager, { devDependencies: { ...tarball(), typescript: "7" } });
    user.expectEveryCommandToWork("src", lazyInit);
    if (manager === "yarn 4") return;
    expect(fs.existsSync(user.path("node_modules/eslint"))).toBe(false);
    expect(user.bin("tsc", "--version").stdout).toMatch(/^Version 7\./);
  },
);

it("every command works with the lowest version of each dependency, and no TypeScript of the project's", () => {
  const { dependencies } = JSON.parse(readPage("package.json")) as { dependencies: Record<string, string> };
  const lowest = Object.entries(dependencies).map(([name, range]) => [`${NAME}>${name}`, range.replace(/^[~^]/, "")]);
  const { user } = installedWith("pnpm", {
    devDependencies: tarball(),
    pnpm: { overrides: Object.fromEntries(lowest) },
  });
  user.expectEveryCommandToWork("src");
});

it("every command works with no native binding, beside TypeScript 7 and an ESLint that is too old for the plugin", () => {
  const { user } = installedWith("yarn 1", { devDependencies: { ...tarball(), typescript: "7", eslint: "8.14.0" } });
  for (const scope of ["@oxc-parser", "@oxc-resolver"])
    fs.rmSync(user.path(`node_modules/${scope}`), { recursive: true });
  user.expectEveryCommandToWork("src");
});
