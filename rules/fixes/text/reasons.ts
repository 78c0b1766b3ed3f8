/** Why a site is left as it is, and what a person can do about it. Editor, command line and docs share this list. */
export const REASONS = {
  // Of the edit that gives a class a constructor parameter.
  "no-instance": {
    why: "the fetch is in a static member or a nested function, which has no instance to keep the singleton",
    next: "run `lazy-init inject --entry`, which also adds parameters to functions",
  },
  "local-accessor": {
    why: "the method imports or names the accessor for itself, so the constructor cannot see it",
    next: "import it at the top of the file",
  },
  "constructed-elsewhere": {
    why: "a framework, a container or a mock makes the class's objects, and may not fill a new parameter rightly",
    next: "register the instance with that framework, or add the parameter by hand",
  },
  "inherited-constructor": {
    why: "the class inherits a constructor whose parameters a new one would have to repeat",
    next: "write the constructor out",
  },
  "fixed-constructor": {
    why: "the constructor has overloads, may get more arguments than it names, or calls `super` conditionally",
    next: "run `lazy-init inject --entry`, which puts new parameters first",
  },
  "fixed-initialiser": {
    why: "a field initialiser would have to move into the constructor, and cannot as it is written",
    next: "move it by hand",
  },
  "method-runs-early": {
    why: "a base class's constructor may call the method before the new field is set",
    next: "run `lazy-init inject --entry`, which keeps the instance in the base class",
  },
  "method-detached": {
    why: "the method is used without its object, so it cannot read a field",
    next: "bind it where it is passed on",
  },
  "adds-type-error": {
    why: "the edit would add a type error",
    next: "resolve the cause that the error names",
  },
  // Of the other fixes.
  "needs-judgement": {
    why: "the remedy depends on what the code is meant to do",
    next: "choose one from the rule's page",
  },
  "needs-runtime": {
    why: "the rewrite uses `onceValue`, and no module is named to import it from",
    next: 'run `lazy-init fix`, or set `settings["lazy-init"].runtime`',
  },
  "read-elsewhere": {
    why: "other code reads or writes the slot, and `onceValue` would hide it",
    next: "have that code call the getter; if it must not start the run, rewrite by hand with `peek()`",
  },
  "depends-on-caller": {
    why: "the run, or the choice to start it, uses the caller's own arguments, state or `this`",
    next: "move that part out of the run, or key the cache by it",
  },
  "may-be-empty": {
    why: "the run may end without a value, and then has to run again",
    next: "throw when there is no value, or keep the code as it is",
  },
  "falsy-means-empty": {
    why: 'the slot starts as, or is reset to, a falsy value that stands for "not yet"',
    next: "use `undefined` there, then run the fix again",
  },
  "per-subclass": {
    why: "each subclass can have a value of its own",
    next: "give each class its own `onceValue`",
  },
  "private-access": {
    why: "the run uses a member that is private to its class",
    next: "move the slot into the class as a private static field",
  },
  "used-before-declared": {
    why: "the getter can run before the slot's declaration does",
    next: "move the declaration above the first call",
  },
  "may-reenter": {
    why: "the run can come back to its own guard, and would wait for itself",
    next: "split the inner path from the public one",
  },
  "reset-during-run": {
    why: "a reset can overtake the run, and the run's writes cannot be made conditional",
    next: "have the run return its value, and store it in one place",
  },
  "callback-style": {
    why: "the run reports through a callback or an event, so there is no promise to share",
    next: "wrap it in a promise first",
  },
  "not-awaited": {
    why: "the run starts the work and does not wait for it, so its end says nothing of the value",
    next: "return or await that work's promise, then run the fix again",
  },
  "async-store": {
    why: "the test itself waits for the store, which other processes may share",
    next: "keep a map of pending runs around both the test and the write, or use the store's own atomic write",
  },
  "indirect-slot": {
    why: "the slot is reached through accessors, a hook or a list, or is tested in a way that a rewrite cannot repeat",
    next: "keep the pending promise beside it by hand, and clear that when it settles",
  },
  "tangled-flow": {
    why: "the run is not a block of statements that can be wrapped",
    next: "move the initialisation into a function of its own",
  },
  "no-place": {
    why: "there is no place beside the slot for the pending run",
    next: "keep the slot in a variable, a class field or a table with one key",
  },
  "unknown-type": {
    why: "the new code needs a type that the file does not spell out",
    next: "annotate the slot and the function's result",
  },
  "suppressed-line": {
    why: "a comment such as `@ts-expect-error` speaks for a line that would move",
    next: "remove the need for the comment, or rewrite the site by hand",
  },
  "language-level": {
    why: "the rewrite needs a newer JavaScript than the project's `ecmaVersion`, `target` or `lib` allows",
    next: "run `lazy-init fix` on a module, whose runtime needs only ES2015, or raise that setting",
  },
  "two-scripts": {
    why: "the slot and its getter are in different script blocks of a component",
    next: "move both into one block, or into a module",
  },
  "wrapper-is-inspected": {
    why: "other code may read what the library keeps on its wrapper, such as `called` or `cache`",
    next: "see that nothing does, and swap the wrapper by hand",
  },
  "cannot-be-emptied": {
    why: "the slot's type has no empty value, and other code relies on that",
    next: "add `undefined` to its type",
  },
} as const satisfies Record<string, { why: string; next: string }>;

export type Reason = keyof typeof REASONS;
