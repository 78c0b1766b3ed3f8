/** Ends the command with its message and exit code 2. */
export class UsageError extends Error {}

/** Trouble with one file. A command names it and goes on with the others where it can. */
export class FileError extends Error {
  /** Absolute. */
  readonly path: string;

  /** `problem` is printed after the file's name, so it starts with a verb: "does not exist". */
  constructor(path: string, problem: string) {
    super(problem);
    this.path = path;
  }

  static from(path: string, action: "read" | "written", cause: unknown): FileError {
    if (cause instanceof FileError) return cause;
    const { code } = cause as NodeJS.ErrnoException;
    if (action === "read" && (code === "ENOENT" || code === "ENOTDIR")) return new FileError(path, "does not exist");
    return new FileError(path, `cannot be ${action}: ${causeOf(cause)}`);
  }
}

/** The plain words of a system error: "no space left on device". */
export function causeOf(error: unknown): string {
  const { code = "", message } = error as NodeJS.ErrnoException;
  return new RegExp(`^${code}: ([^,]+)`).exec(message)?.[1] ?? message;
}
