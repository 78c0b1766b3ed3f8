import { createRequire } from "node:module";

/** What we use of Prettier. Version 2 answers at once and version 3 with promises. */
interface Prettier {
  resolveConfig(file: string, options: { editorconfig: boolean }): Promise<object | null>;
  format(text: string, options: object): Promise<string> | string;
}

export type Formatter = (file: string, text: string) => Promise<string>;

/**
 * The project's own Prettier, if it leaves this text of the file as it is. Formatting a rewrite of such a file can then
 * change nothing but the rewritten lines, some of which have moved to the right and no longer fit.
 */
export async function formatterOf(file: string, text: string): Promise<Formatter | undefined> {
  const prettier = attempt(() => createRequire(file)("prettier") as Prettier);
  if (!prettier) return undefined;
  const format = async (filepath: string, code: string): Promise<string | undefined> => {
    try {
      return await prettier.format(code, {
        ...(await prettier.resolveConfig(filepath, { editorconfig: true })),
        filepath,
      });
    } catch {
      // A broken configuration or a missing plugin costs only the formatting.
      return undefined;
    }
  };
  return (await format(file, text)) === text ? async (path, code) => (await format(path, code)) ?? code : undefined;
}

function attempt<Result>(load: () => Result): Result | undefined {
  try {
    return load();
  } catch {
    return undefined;
  }
}
