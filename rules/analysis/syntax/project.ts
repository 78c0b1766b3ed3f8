/**
 * The other files of a project, which the command can read and ESLint cannot. Each is analysed only when it is asked
 * for, and is the same kind of object as the file that asks, so every question can be put to it too.
 */
export interface OtherFiles<File> {
  /** Whether nobody outside the project can import from it. */
  readonly isApplication: boolean;
  /** Whether the package has a `bin`. */
  readonly hasCommand: boolean;
  /** Whether the package's entries for importers do not pass this file's exports on. */
  readonly isInternal: boolean;
  /** False if no import in the file's own package has the name of this file in it. */
  readonly mayBeImported: boolean;
  /** The texts of the files that import this one; nothing if they cannot all be read. */
  readonly importers: string[] | undefined;
  /** The text of the declaration file beside a JavaScript file. */
  readonly declarations: string | undefined;
  /** Whether an import names a file of the project, as an alias or a package of the same workspace may. */
  has(specifier: string): boolean;
  /** The file that an import names; nothing for a dependency, or a file that cannot be read. */
  imported(specifier: string): File | undefined;
  /** The text of that file, which is far cheaper to look at. */
  textOf(specifier: string): string | undefined;
  /** Every other file whose text matches; nothing if they are too many, or one cannot be read in full. */
  mentioning(pattern: RegExp): File[] | undefined;
  /** Whether loading this module loads the asking file, by any chain of imports; nothing if one cannot be followed. */
  importsBack(specifier: string): boolean | undefined;
}
