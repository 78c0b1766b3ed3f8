// npm run corpus:parsers. Lists the files of the corpus on which the two parsers differ in a finding, a fix or a variable.
import fs from "node:fs";
import path from "node:path";
import { isDeepStrictEqual } from "node:util";
import { fallback, native, resultsOf, variablesOf } from "../codemods/engine/both-parsers.js";
import { corpusFiles } from "./packages.js";

const { root, files } = corpusFiles();
const differing = files.filter((file) => {
  const text = fs.readFileSync(path.join(root, file), "utf8");
  return [resultsOf, variablesOf].some(
    (read) => !isDeepStrictEqual(read(native, text, file), read(fallback, text, file)),
  );
});
console.log([...differing, `The parsers differ on ${differing.length} of ${files.length} files.`].join("\n"));
process.exitCode = differing.length > 0 ? 1 : 0;
