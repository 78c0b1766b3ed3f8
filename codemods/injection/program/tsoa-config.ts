import path from "node:path";
import ts from "typescript";
import { readManifest } from "./manifest.js";

/** The function that a migration writes into tsoa's `iocModule`. */
export const CONTROLLER_BUILDER = "buildControllers";

/** What tsoa.json says, with absolute paths. */
export interface TsoaConfig {
  path: string;
  /** The generated routes. They may not exist yet, and are never read or rewritten. */
  routes: string;
  /** The files from which tsoa looks for controllers. */
  sources: string[];
  authentication: string | undefined;
  /** The `iocModule` that an earlier run has written. */
  container: string | undefined;
}

/** Nothing unless a script of the package generates Express routes by tsoa's own template, with no other container. */
export function tsoaConfigIn(root: string): TsoaConfig | undefined {
  const file = path.join(root, "tsoa.json");
  const { entryFile, controllerPathGlobs, routes } = readManifest(file);
  const { routesDir, routesFileName, middleware = "express", middlewareTemplate, ...modules } = recordOf(routes);
  if (typeof routesDir !== "string" || middleware !== "express" || middlewareTemplate !== undefined) return undefined;
  const scripts = Object.values(recordOf(readManifest(path.join(root, "package.json")).scripts));
  if (!scripts.some((each) => /\btsoa (spec-and-)?routes\b(?! +(-c|--configuration)\b)/.test(String(each))))
    return undefined;

  const sourceAt = (name: unknown): string | undefined =>
    typeof name === "string" ? path.resolve(root, name.replace(/(\.[jt]s)?$/, ".ts")) : undefined;
  const container = sourceAt(modules.iocModule);
  if (container !== undefined && !ts.sys.readFile(container)?.includes(`function ${CONTROLLER_BUILDER}(`))
    return undefined;
  const globs = Array.isArray(controllerPathGlobs) ? controllerPathGlobs.map(String) : [];
  // The compiler's matcher knows only `*`, `**` and `?`.
  if (globs.some((each) => /[[{(!]/.test(each))) return undefined;
  const matched =
    globs.length > 0 ? ts.sys.readDirectory(root, [".ts"], [], globs) : [sourceAt(entryFile) ?? []].flat();
  return {
    path: file,
    routes: path.resolve(root, routesDir, typeof routesFileName === "string" ? routesFileName : "routes.ts"),
    sources: matched.map((each) => path.resolve(each)),
    authentication: sourceAt(modules.authenticationModule),
    container,
  };
}

function recordOf(value: unknown): Record<string, unknown> {
  return typeof value === "object" && value !== null ? (value as Record<string, unknown>) : {};
}

/** Whether a statement imports the generated routes. */
export function importsRoutes({ routes }: TsoaConfig, statement: ts.Node): statement is ts.ImportDeclaration {
  if (!ts.isImportDeclaration(statement) || !ts.isStringLiteral(statement.moduleSpecifier)) return false;
  const isNamed = path.parse(statement.moduleSpecifier.text).name === path.parse(routes).name;
  return isNamed && /\bRegisterRoutes\b/.test(statement.getText());
}
