/**
 * The other files of a project, which the command can read and ESLint cannot. Each is analysed only when it is asked
 * for, and is the same kind of object as the file that asks, so every question can be put to it too.
 */
export interface OtherFiles<File> {
  /** Whether nobody outside the project can import from it. */
  readonly isApplication: boolean;
  /** Whether this file belongs to a program whose entry for importers does not pass its exports on. */
  readonly isInternal: boolean;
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
