// Without `--no-babel`, jscodeshift puts a transform and all that it loads through Babel, which cannot turn
// `import.meta` into CommonJS and takes a minute over TypeScript. A transform imports this module first, so that Node
// loads the rest as it is. Babel still gets this file and the transform's own, so neither may use `import.meta`.
import Module, { createRequire } from "node:module";

interface LoadingModule {
  load: (this: LoadingModule, file: string) => void;
  _compile: unknown;
}

const BUILT_FILE = /[\\/](node_modules|dist[\\/](rules|codemods))[\\/]/;

const loaded = Object.keys(createRequire(process.execPath).cache);
if (loaded.some((file) => /@babel[\\/]register[\\/]/.test(file))) {
  const prototype = Module.prototype as unknown as LoadingModule;
  const { load } = prototype;
  prototype.load = function (file) {
    // Babel's hook works by assigning to `_compile` on each module.
    if (BUILT_FILE.test(file))
      Object.defineProperty(this, "_compile", { get: () => prototype._compile, set: () => undefined });
    load.call(this, file);
  };
}
