export const EXIT = {
  done: 0,
  /** Errors were found by `check`, or left by `fix`. */
  findings: 1,
  /** Bad usage, or a file that could not be handled. */
  trouble: 2,
} as const;

export type ExitCode = (typeof EXIT)[keyof typeof EXIT];
