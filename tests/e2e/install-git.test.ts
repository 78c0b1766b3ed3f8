import { it } from "vitest";
import { gitUrl, installedWith, NAME } from "./managers.js";

it.each(["npm", "pnpm", "yarn 1"] as const)(
  "%s builds it from a git URL, and every command works beside TypeScript 7",
  (manager) => {
    const url = gitUrl();
    const devDependencies = { [NAME]: url, typescript: "7" };
    const { user } = installedWith(manager, { devDependencies, pnpm: { onlyBuiltDependencies: [`${NAME}@${url}`] } });
    user.expectEveryCommandToWork("src");
  },
);
