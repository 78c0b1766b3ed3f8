import { createRequire } from "node:module";
import type * as Oxc from "oxc-parser";
import { isOutOfStack } from "../limits.js";
import type { Dialect, Parser, Tree } from "./parser.js";

/** Raw transfer is several times as fast as JSON, but loading it takes as long as JSON does for this much source. */
const RAW_TRANSFER_FROM = 30_000;

/** Throws where oxc has no binding for this platform, or the binding was not installed. */
export function loadNativeParser(): Parser {
  const oxc = createRequire(import.meta.url)("oxc-parser") as typeof Oxc;
  let canTransferRaw = oxc.rawTransferSupported();
  let parsedLength = 0;

  function parse(code: string, { lang, sourceType }: Dialect): Oxc.ParseResult {
    parsedLength += code.length;
    const rawTransfer = canTransferRaw && parsedLength > RAW_TRANSFER_FROM;
    try {
      return oxc.parseSync("", code, {
        lang,
        sourceType,
        astType: "ts",
        range: true,
        preserveParens: false,
        rawTransfer,
      });
    } catch (error) {
      if (!rawTransfer || isOutOfStack(error)) throw error;
      // Raw transfer reserves gigabytes of address space, which `ulimit -v` may refuse. JSON is slower and needs none.
      canTransferRaw = false;
      return parse(code, { lang, sourceType });
    }
  }

  return (code, dialect) => {
    const { program, comments, errors } = parse(code, dialect);
    const isWhole = program.body.length > 0;
    const error = errors.find((each) => !isWhole || !isForTypeChecker(each, dialect));
    if (error) return { message: error.message, offset: error.labels.at(0)?.start };
    for (const comment of comments) Object.assign(comment, { range: [comment.start, comment.end] });
    return { ast: Object.assign(program, { comments }) as unknown as Tree["ast"], keys: oxc.visitorKeys };
  };
}

/** Such as a modifier in the wrong place. The tree is whole, and typescript-eslint lets most of these pass too. */
function isForTypeChecker({ code }: Oxc.OxcError, { lang }: Dialect): boolean {
  return lang !== "jsx" && code?.scope === "TS";
}
