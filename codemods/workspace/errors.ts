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
    const { code = "", message } = cause as NodeJS.ErrnoException;
    if (action === "read" && (code === "ENOENT" || code === "ENOTDIR")) return new FileError(path, "does not exist");
    const description = new RegExp(`^${code}: ([^,]+)`).exec(message)?.[1] ?? message;
    return new FileError(path, `cannot be ${action}: ${description}`);
  }
}
