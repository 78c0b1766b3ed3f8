import fs from "node:fs";
import path from "node:path";
import { ROOT, type Workspace } from "../../../workspace.js";
import { program } from "../programs.js";

const DECORATORS = { experimentalDecorators: true, emitDecoratorMetadata: true, verbatimModuleSyntax: false };

/** A program that can import the real frameworks. One for NestJS is CommonJS, as most are. */
export function application(files: Record<string, string>): Workspace {
  const isNest = Object.values(files).some((text) => text.includes("@nestjs/"));
  const folder = program({ "options.json": JSON.stringify(DECORATORS), ...files });
  if (isNest) folder.write({ "package.json": { private: true, type: "commonjs" } });
  fs.symlinkSync(path.join(ROOT, "node_modules"), folder.path("node_modules"));
  return folder;
}
