import { it } from "vitest";
import { gitUrl, installedWith, NAME } from "./managers.js";

it.each(["npm", "pnpm", "yarn 1"] as const)(
  "%s builds it from a git URL, and every command works beside TypeScript 7",
  (manager) => {
    const devDependencies = { [NAME]: gitUrl(), typescript: "7" };
    const { user } = installedWith(manager, { devDependencies, pnpm: { onlyBuiltDependencies: [NAME] } });
    user.expectEveryCommandToWork("src");
  },
);
