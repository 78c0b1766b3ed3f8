import { afterAll, beforeAll, inject } from "vitest";
import { Workspace, type Run } from "../workspace.js";

/** A project outside the checkout that has installed the package. */
export class Consumer extends Workspace {
  bin(name: string, ...args: string[]): Run {
    return this.run(this.path(`node_modules/.bin/${name}`), args);
  }

  install(...specs: string[]): void {
    this.write({ "package.json": { private: true, type: "module" } });
    const { status, stderr } = this.run("npm", ["install", "-D", "--prefer-offline", "--no-audit", ...specs]);
    if (status !== 0) throw new Error(stderr);
  }

  /** Each message of an ESLint run, as its rule or, for a parse error, its text. */
  eslint(...args: string[]): string[] {
    const { stdout, stderr } = this.bin("eslint", "--format", "json", ...args);
    if (!stdout) throw new Error(stderr);
    const results = JSON.parse(stdout) as { messages: { ruleId: string | null; message: string }[] }[];
    return results.flatMap(({ messages }) => messages.map(({ ruleId, message }) => ruleId ?? message));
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

export const RACE_RULE = "lazy-init/no-check-then-create";
