import { afterAll, beforeAll, expect, inject } from "vitest";
import { RACE, TYPED_SINGLETON } from "../setup.js";
import { Workspace, type Run } from "../workspace.js";

export const RACE_RULE = "lazy-init/no-check-then-create";

export const CLASSES = `export class Db {
  private static instance: Db | undefined;
  readonly rows = ["row"];
  static getInstance(): Db {
    return (Db.instance ??= new Db());
  }
}
export class Users {
  all(): string[] {
    return Db.getInstance().rows;
  }
}
`;

/** A project outside the checkout that has installed the package. */
export class Consumer extends Workspace {
  bin(name: string, ...args: string[]): Run {
    return this.run(this.path(`node_modules/.bin/${name}`), args);
  }

  /** Installs with npm. An argument may also be a flag. */
  install(...args: string[]): void {
    this.write({ "package.json": { private: true, type: "module" } });
    const { status, stderr } = this.run("npm", ["install", "-D", "--prefer-offline", "--no-audit", ...args]);
    if (status !== 0) throw new Error(stderr);
  }

  /** Each message of an ESLint run, as its rule or, for a parse error, its text. */
  eslint(...args: string[]): string[] {
    return messagesOf(this.bin("eslint", "--format", "json", ...args));
  }

  /** Whether two overlapping calls of the `getDb` in a file share one run. */
  sharesOneRun(file: string): boolean {
    const script = `const { getDb } = await import("./${file}");
      const [first, second] = await Promise.all([getDb(), getDb()]);
      console.log(first.id, second.id);`;
    const { stdout, stderr } = this.node("--input-type=module", "-e", script);
    if (!stdout) throw new Error(stderr);
    return stdout === "1 1\n";
  }

  /** Has each command do its main job in a new folder, and runs the programs that come of it. */
  expectEveryCommandToWork(folder: string, lazyInit = (...args: string[]) => this.bin("lazy-init", ...args)): void {
    const compilerOptions = { strict: true, module: "nodenext", rootDir: ".", outDir: "out", types: [] };
    this.write({
      [`${folder}/legacy/race.js`]: RACE,
      [`${folder}/legacy/registry.ts`]: TYPED_SINGLETON,
      [`${folder}/app/users.ts`]: CLASSES,
      [`${folder}/app/main.ts`]: 'import { Users } from "./users.js";\nconsole.log(new Users().all().join());\n',
      [`${folder}/tsconfig.json`]: { compilerOptions },
    });
    const succeeds = { status: 0, stderr: "" };
    const found = lazyInit("check", `${folder}/legacy`, "--format=json");
    expect(found).toMatchObject({ status: 1, stderr: "" });
    expect(JSON.parse(found.stdout).findings).toMatchObject([
      { ruleId: RACE_RULE, line: 5 },
      { ruleId: "lazy-init/prefer-once-value", line: 3 },
    ]);

    expect(lazyInit("fix", `${folder}/legacy`)).toMatchObject(succeeds);
    expect(this.sharesOneRun(`${folder}/legacy/race.js`)).toBe(true);
    expect(this.read(`${folder}/legacy/registry.ts`)).toContain("onceValue");

    expect(lazyInit("inject", "--entry", `${folder}/app/main.ts`)).toMatchObject(succeeds);
    expect(this.read(`${folder}/app/main.ts`)).toMatch(/new Users\(\w+\)/);
    expect(this.tsc("-p", folder)).toMatchObject({ status: 0, stdout: "" });
    expect(this.node(`${folder}/out/app/main.js`).stdout).toBe("row\n");

    expect(lazyInit("explain", "no-check-then-create").stdout).toContain("## Incorrect");
  }
}

export function messagesOf({ stdout, stderr }: Run): string[] {
  if (!stdout) throw new Error(stderr);
  const results = JSON.parse(stdout) as { messages: { ruleId: string | null; message: string }[] }[];
  return results.flatMap(({ messages }) => messages.map(({ ruleId, message }) => ruleId ?? message));
}

/** For the tests of the enclosing suite: the tarball installed beside `dependencies`. */
export function consumerWith(...dependencies: string[]): Consumer {
  const consumer = new Consumer();
  beforeAll(() => {
    consumer.install(inject("tarball"), ...dependencies);
  });
  afterAll(() => {
    consumer.remove();
  });
  return consumer;
}
