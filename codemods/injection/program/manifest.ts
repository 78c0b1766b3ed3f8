import fs from "node:fs";
import ts from "typescript";

/** The settings in a JSON file, and none if there is no such file. */
export function readManifest(file: string): Record<string, unknown> {
  return fs.existsSync(file)
    ? (ts.readConfigFile(file, (each) => ts.sys.readFile(each)).config as Record<string, unknown>)
    : {};
}
