import type ts from "typescript";
import type { Singleton } from "../singletons/singleton.js";

/** The most classes and functions that an instance is passed through, from the entry file to a use. */
export const MAX_LEVELS = 8;

/** Why a singleton is left as it is, and what a person can do about it. The command and its docs share this list. */
export const OBSTACLES = {
  cycle: {
    why: "creating it needs the instance itself, directly or through another singleton",
    next: "pass one of the instances to the methods that use it",
  },
  arguments: {
    why: "the call that creates or configures it is not the first use in the entry file",
    next: "make that call once, in the entry file, ahead of all code that needs the instance",
  },
  "import-time": {
    why: "it is needed by top-level code, which runs before the entry file can create it",
    next: "move that code into a function that the entry file calls or, if it is a program, name it with --entry",
  },
  published: {
    why: "the change would reach the package's published API",
    next: "run `lazy-init inject` without --entry, which changes no caller",
  },
  mocked: {
    why: "a test spies on or mocks code that would change",
    next: "run `lazy-init inject` without --entry and let the test pass a fake",
  },
  framework: {
    why: "a framework, a container or other code out of sight constructs or calls what needs it",
    next: "register the instance with that framework, or wrap the class or function in a factory",
  },
  container: {
    why: "NestJS or Angular cannot be given just the one instance",
    next: "start one container in the entry file, with its modules and providers written out, or use --partial",
  },
  "import-cycle": {
    why: "a decorator would name it before its module has loaded",
    next: "break the cycle of imports between this file and the singleton's",
  },
  unreached: {
    why: "it is needed in a file that the entry file does not import",
    next: "name that file with another --entry if it is a program, or delete it if it is dead",
  },
  "fixed-signature": {
    why: "a function that needs it cannot take another parameter",
    next: "give that function the instance by hand",
  },
  identity: {
    why: "a function that needs it is compared or unregistered, and a wrapper would be another function",
    next: "bind the function once and use that copy in both places",
  },
  copied: {
    why: "objects of a class that needs it are made without its constructor or proxied, and would lack the new field",
    next: "build them with `new`, or pass the instance to the methods that use it",
  },
  "slot-used": {
    why: "its slot is read or replaced outside the accessor, or reset outside the tests and the entry file",
    next: "remove that use, or run `lazy-init inject` without --entry, which injects the accessor",
  },
  "custom-accessor": {
    why: "its accessor does more than create the instance once",
    next: "move the rest out of the accessor",
  },
  "shared-slot": {
    why: "its slot is a global or part of another object",
    next: "keep the instance in a variable of the module",
  },
  subclassed: {
    why: "subclasses share the static method through `this`",
    next: "give each subclass a method of its own",
  },
  "two-roots": {
    why: "a test or second entry imports the entry file, so the instance would be created twice",
    next: "move what it imports out of the entry file",
  },
  "load-order": {
    why: "its module is loaded on demand and does work while it loads",
    next: "import that module statically, or move the work into a function",
  },
  "above-import": {
    why: "it would be created at a statement that stands above an import, which may not have run by then",
    next: "move that file's imports above its other statements",
  },
  "effect-order": {
    why: "code that runs while its module loads would move to the entry file, past code that could notice",
    next: "move both into functions that the entry file calls in that order",
  },
  "too-deep": {
    why: `it would have to be passed down more than ${String(MAX_LEVELS)} levels`,
    next: "let an object on the way hold it, or give the deepest code only the value that it needs",
  },
  "needed-by-singleton": {
    why: "a singleton that stays needs it",
    next: "migrate that one first, or both together",
  },
  disabled: {
    why: "a comment disables `prefer-injection` at one of its uses",
    next: "remove the comment if the singleton should go",
  },
  unused: {
    why: "nothing that the entry file or a test calls uses it",
    next: "delete it if no other package does",
  },
  "unseen-use": {
    why: "a file that cannot be followed or rewritten may use code that would change",
    next: "make that import resolve, or give the file the instance by hand",
  },
  "unnamed-type": {
    why: "the instance's type has no name to write in a parameter",
    next: "give the accessor a named return type",
  },
  "name-clash": {
    why: "a field initialiser that has to move into the constructor uses a name that means something else there",
    next: "rename the constructor's parameter or variable",
  },
  "no-runtime": {
    why: "its getter uses `onceValue`, and there is no place for a copy that this file can import",
    next: 'name a module that exports it in `settings["lazy-init"].runtime`',
  },
  "type-error": {
    why: "the rewrite would add a type error",
    next: "resolve the cause that the error names, or migrate by hand",
  },
} as const satisfies Record<string, { why: string; next: string }>;

export type ObstacleKind = keyof typeof OBSTACLES;

/** Thrown wherever planning finds that a singleton has to stay. */
export class Obstacle extends Error {
  readonly kind: ObstacleKind;
  readonly at: ts.Node;
  readonly detail: string | undefined;
  /** The singletons that it stops. Empty until a caller that knows them says so. */
  singletons: readonly Singleton[] = [];
  /** The class or function that cannot take the instance, if others could. */
  holder: ts.Node | undefined;

  constructor(kind: ObstacleKind, at: ts.Node, detail?: string) {
    super(OBSTACLES[kind].why);
    this.kind = kind;
    this.at = at;
    this.detail = detail;
  }

  stopping(...singletons: Singleton[]): this {
    if (this.singletons.length === 0) this.singletons = singletons;
    return this;
  }
}

/** Runs a step that concerns one singleton, so that an obstacle in it stops that one. */
export function concerning<Result>(singleton: Singleton, step: () => Result): Result {
  try {
    return step();
  } catch (error) {
    throw error instanceof Obstacle ? error.stopping(singleton) : error;
  }
}

/** The result of a step, or the obstacle that it meets. */
export function orObstacle<Result>(step: () => Result): Result | Obstacle {
  try {
    return step();
  } catch (error) {
    if (error instanceof Obstacle) return error;
    throw error;
  }
}

/** Throws an obstacle if there is a node to blame. */
export function blockAt(kind: ObstacleKind, at: ts.Node | false | undefined, detail?: string): void {
  if (at) throw new Obstacle(kind, at, detail);
}
