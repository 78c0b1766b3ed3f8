/** A text that cannot be handled. The message reads on from the file's name: "does not parse: …". */
export class SourceError extends Error {}

export class MinifiedError extends SourceError {}

/** Levels of syntax within each other. A chain of `else if`, `+` or `.then()` counts one or two for each link. */
export const MAX_DEPTH = 2000;

/** A text is minified when it is longer than `MIN_MINIFIED_LENGTH` and its mean line is longer than this. */
export const MAX_MEAN_LINE = 250;
const MIN_MINIFIED_LENGTH = 5000;

/** A source map, an image or a word list: what makes a long line in a file that a person wrote. */
const LONG_DATA = /\s"[^"\n]{200,}|\s'[^'\n]{200,}|[^(){};\n"']{200,}/g;

export function tooDeep(): SourceError {
  return new SourceError(`is nested too deeply: the limit is ${MAX_DEPTH.toLocaleString("en")} levels`);
}

export function isOutOfStack(error: unknown): boolean {
  return error instanceof Error && /call stack|stack space/i.test(error.message);
}

export function assertNotMinified(text: string): void {
  const lines = text.split(/[\n\r]/).length;
  if (text.length / lines <= MAX_MEAN_LINE) return;
  const { length } = text.replace(LONG_DATA, "");
  const mean = Math.round(length / lines);
  if (length <= MIN_MINIFIED_LENGTH || mean <= MAX_MEAN_LINE) return;
  throw new MinifiedError(
    `is minified: its lines average ${mean.toLocaleString("en")} characters, and the limit is ${String(MAX_MEAN_LINE)}`,
  );
}
