#!/usr/bin/env node
import { Command, CommanderError } from "commander";
import { PACKAGE } from "../../rules/package.js";
import { EXIT, FileError, UsageError } from "./errors.js";
import { printProblem } from "./terminal.js";

const program = new Command("lazy-init")
  .description("Find and fix unsafe lazy initialisation.")
  .version(PACKAGE.version)
  .exitOverride();

// A command imports its code in its action, so that no command pays for loading another.

// A reader such as `head` may close the pipe early; the command still finishes its writes.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") throw error;
});

try {
  await program.parseAsync();
} catch (error) {
  const isHelp = error instanceof CommanderError && error.exitCode === 0;
  process.exitCode = isHelp ? EXIT.done : EXIT.trouble;
  if (error instanceof UsageError || error instanceof FileError) printProblem(error);
  else if (!(error instanceof CommanderError)) console.error(error);
}
