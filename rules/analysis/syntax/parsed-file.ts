import type { CheckedTypes } from "./checked-types.js";
import type { OtherFiles } from "./project.js";
import type { Source } from "./source.js";
import type { Variables } from "./variables.js";

/** A file as its syntax and scopes show it. Each later stage extends this, and a function takes the first that serves it. */
export interface ParsedFile {
  readonly source: Source;
  readonly filename: string;
  readonly isTypeScript: boolean;
  readonly variables: Variables;
  /** Only in ESLint, where the user's configuration gives types. */
  readonly types: CheckedTypes | undefined;
  /** Only in the command. */
  readonly project: OtherFiles<this> | undefined;
  /** The result of `compute` for this file, worked out once however many rules ask. */
  memo<File, Result>(this: File, compute: (file: File) => Result): Result;
}
