// Planning the injection of a 1,000-file project against its `tsc --noEmit`, each from start to exit.
import path from "node:path";
import { ROOT, Workspace } from "../workspace.js";
import { leastOf, milliseconds, show } from "./measure.js";

const [SINGLETONS, FEATURES, LAYERS] = [19, 140, 7];
const range = (length: number): number[] => Array.from({ length }, (_, index) => index);

function singleton(index: number): string {
  const [name, needed] = [`Service${index}`, index % 4 === 0 ? undefined : `Service${index - 1}`];
  return `${needed ? `import { ${needed} } from "./${needed}.js";\n\n` : ""}export class ${name} {
  private static instance: ${name} | undefined;
  private readonly seen = new Map<string, number>();

  static getInstance(): ${name} {
    return (${name}.instance ??= new ${name}());
  }

  count(key: string): number {
    this.seen.set(key, (this.seen.get(key) ?? 0) + 1);
    return ${needed ? `${needed}.getInstance().count(key)` : "this.seen.size"};
  }
}
`;
}

/** Each layer of a feature fetches a singleton and constructs the next, so every file has to change. */
function layer(feature: number, depth: number): string {
  const service = `Service${(feature + depth) % SINGLETONS}`;
  const next = depth + 1 < LAYERS ? `Layer${depth + 1}` : undefined;
  return `import { ${service} } from "../services/${service}.js";
${next ? `import { ${next} } from "./${next}.js";\n` : ""}
export interface Row {
  id: string;
  total: number;
}

const LIMIT = ${feature + 10};

function totals(rows: readonly Row[]): Record<string, number> {
  return Object.fromEntries(rows.filter(({ total }) => total < LIMIT).map(({ id, total }) => [id, total]));
}

export class Layer${depth} {
  constructor(private readonly label = "layer") {}

  async run(rows: readonly Row[]): Promise<number> {
    const sum = Object.values(totals(rows)).reduce((a, b) => a + b, 0);
    return sum + ${service}.getInstance().count(this.label)${next ? ` + (await new ${next}().run(rows))` : ""};
  }
}
`;
}

const files = Object.fromEntries([
  ...range(SINGLETONS).map((index) => [`src/services/Service${index}.ts`, singleton(index)]),
  ...range(FEATURES).flatMap((feature) =>
    range(LAYERS).map((depth) => [`src/feature${feature}/Layer${depth}.ts`, layer(feature, depth)]),
  ),
  [
    "src/main.ts",
    [
      ...range(FEATURES).map((each) => `import { Layer0 as Feature${each} } from "./feature${each}/Layer0.js";\n`),
      ...range(FEATURES).map((each) => `await new Feature${each}().run([]);\n`),
    ].join(""),
  ],
]) as Record<string, string>;
const compilerOptions = {
  ...{ strict: true, target: "es2022", module: "nodenext", skipLibCheck: true },
  ...{ types: ["node"], typeRoots: [path.join(ROOT, "node_modules/@types")] },
};
const project = new Workspace({ ...files, "package.json": { type: "module" }, "tsconfig.json": { compilerOptions } });

function secondsFor(run: () => { stdout: string }, expected: RegExp): () => number {
  return () =>
    milliseconds(() => {
      const { stdout } = run();
      if (!expected.test(stdout)) throw new Error(`Expected ${expected.source}, and got:\n${stdout.slice(-2000)}`);
    }) / 1000;
}

try {
  const { inject, tsc } = leastOf(3, {
    inject: secondsFor(() => project.lazyInit("inject", "--entry=src/main.ts", "--dry-run"), /19 of 19 .* 1,000 files/),
    tsc: secondsFor(() => project.tsc("--noEmit"), /^$/),
  });
  show(`lazy-init inject --dry-run, ${Object.keys(files).length} files`, inject, "s");
  show("tsc --noEmit", tsc, "s");
  show("lazy-init inject / tsc", inject / tsc, "x", { atMost: 3 });
} finally {
  project.remove();
}
