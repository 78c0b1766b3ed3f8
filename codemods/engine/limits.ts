/** A text that cannot be handled. The message reads on from the file's name: "does not parse: …". */
export class SourceError extends Error {}

export class MinifiedError extends SourceError {}

/** No file can be handled, because a package that we depend on does not load. */
export class InstallationError extends Error {}

/** Levels of syntax within each other. A chain of `else if`, `+` or `.then()` counts one or two for each link. */
export const MAX_DEPTH = 2000;

/** A text is minified when it is longer than `MIN_MINIFIED_LENGTH` and its mean line is longer than this. */
export const MAX_MEAN_LINE = 250;
const MIN_MINIFIED_LENGTH = 5000;

/** Each script of a page is read at its place in the page, so the cost is their number times its length. */
export const MAX_PAGE_COST = 50_000_000;

/** A source map, an image or a word list: what makes a long line in a file that a person wrote. */
const LONG_DATA = /\s"[^"\n]{200,}|\s'[^'\n]{200,}|[^(){};\n"']{200,}/g;

export function tooDeep(): SourceError {
  return new SourceError(`is nested too deeply: the limit is ${MAX_DEPTH.toLocaleString("en")} levels`);
}

export function isOutOfStack(error: unknown): boolean {
  return error instanceof Error && /call stack|stack space/i.test(error.message);
}

/** Runs `work`, and blames the text if the stack runs out. */
export function withinStack<Result>(work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    throw isOutOfStack(error) ? tooDeep() : error;
  }
}

/** Strings, comments and escapes, whose brackets do not count. A rough match, for which the limit below has a margin. */
const NOT_CODE = /\\.|\/\/.*|\/\*[^]*?(?:\*\/|$)|"[^"\n]*"|'[^'\n]*'|`[^`]*`/g;

/** The native parser has no limit of its own: brackets some thousands deep end its process. */
export function assertShallowBrackets(code: string): void {
  const isDeep = (text: string): boolean => text.length > 5 * MAX_DEPTH && bracketDepth(text) > 2 * MAX_DEPTH;
  if (isDeep(code) && isDeep(code.replace(NOT_CODE, ""))) throw tooDeep();
}

function bracketDepth(text: string): number {
  let [depth, deepest] = [0, 0];
  for (let index = 0; index < text.length; index++) {
    const unit = text.charCodeAt(index);
    // The codes of ( [ { and of ) ] }.
    if (unit === 40 || unit === 91 || unit === 123) deepest = Math.max(deepest, ++depth);
    else if (unit === 41 || unit === 93 || unit === 125) depth--;
  }
  return deepest;
}

/** Counts up to `enough` lines, so that an ordinary file is not read to its end. */
function countLines(text: string, enough: number): number {
  const end = /[\n\r]/g;
  let lines = 1;
  while (lines < enough && end.test(text)) lines++;
  return lines;
}

export function assertNotMinified(text: string): void {
  if (text.length <= MIN_MINIFIED_LENGTH) return;
  const lines = countLines(text, text.length / MAX_MEAN_LINE);
  if (text.length / lines <= MAX_MEAN_LINE) return;
  const { length } = text.replace(LONG_DATA, "");
  const mean = Math.round(length / lines);
  if (length <= MIN_MINIFIED_LENGTH || mean <= MAX_MEAN_LINE) return;
  // A minified file is passed over in a folder, which a file that is nested too deeply must not be.
  assertShallowBrackets(text);
  throw new MinifiedError(
    `is minified: its lines average ${mean.toLocaleString("en")} characters, and the limit is ${String(MAX_MEAN_LINE)}`,
  );
}
