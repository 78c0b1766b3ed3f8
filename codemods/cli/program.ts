import { Command, CommanderError, InvalidArgumentError, Option } from "commander";
import { PACKAGE } from "../../rules/package.js";
import { Pool } from "../engine/pool.js";
import { FileError, UsageError } from "../workspace/errors.js";
import { printable } from "../workspace/printable.js";
import type { CheckFlags } from "./check-command.js";
import { EXIT } from "./exit-codes.js";
import type { FixFlags } from "./fix-command.js";
import { FORMATS } from "./formats/report.js";
import type { InjectFlags } from "./inject-command.js";
import { startProgress } from "./progress.js";
import { printProblem, watchOutput, write } from "./terminal.js";

const program = new Command("lazy-init")
  .description("Find and fix unsafe lazy initialisation.")
  .version(PACKAGE.version)
  .addHelpText(
    "afterAll",
    "\nExit codes: 0 done; 1 errors found or left; 2 bad usage, or a file that could not be handled.",
  )
  .configureOutput({
    writeOut: write,
    // A complaint about an argument repeats it, and a shell's glob can make any file's name an argument.
    outputError: (text, writeError) => {
      writeError(`${printable(text.trimEnd().replace(/\n(?=\(Did you mean)/, " "))}\n`);
    },
  })
  .exitOverride();

const PATHS = "files and folders (default: the working directory)";

function repeatable(flags: string, description: string): Option {
  const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value];
  return new Option(flags, `${description}; repeatable`).argParser(collect);
}

function presetOption(): Option {
  return new Option("--preset <name>", "which rules to run: recommended (the default), strict or all");
}

function ruleOption(): Option {
  return repeatable("--rule <name=level>", "set one rule to off, warn or error");
}

function ignoreOption(): Option {
  return repeatable("--ignore <pattern>", "pass over what a .gitignore pattern matches");
}

function wholeNumber(text: string): number {
  if (!/^\d+$/.test(text)) throw new InvalidArgumentError("Give a whole number, 0 or more.");
  return Number(text);
}

function fileName(text: string): string {
  if (text === "" || text.startsWith("-")) throw new InvalidArgumentError("Give a file's path.");
  return text;
}

function specifier(text: string): string {
  if (text === "" || text.startsWith("-")) throw new InvalidArgumentError("Give a module's name or path.");
  return text;
}

// A command imports its code in its action, so that no command pays for loading another.

program
  .command("check")
  .description("report unsafe lazy initialisation")
  .argument("[paths...]", PATHS)
  .addOption(new Option("--format <name>", "how to print the findings").choices(FORMATS).default("text"))
  .addOption(presetOption())
  .addOption(ruleOption())
  .option("--max-warnings <count>", "exit with 1 when there are more warnings", wholeNumber)
  .option("--baseline <file>", "report only the findings that this file does not hold", fileName)
  .addOption(
    new Option("--write-baseline <file>", "record today's findings in this file")
      .argParser(fileName)
      .conflicts("baseline"),
  )
  .addOption(ignoreOption())
  .action(async (paths: string[], flags: CheckFlags) => {
    const pool = new Pool(startProgress);
    process.exitCode = await (await import("./check-command.js")).check(pool, paths, flags);
  });

program
  .command("fix")
  .description("rewrite the findings that have a safe fix")
  .argument("[paths...]", PATHS)
  .addOption(presetOption())
  .addOption(ruleOption())
  .option("--unsafe", "also apply fixes that may change what a lone caller sees")
  .option("--runtime <specifier>", "import onceValue from this module instead of copying the runtime", specifier)
  .option("--dry-run", "print a diff and write nothing")
  .option("--force", "overwrite files that have uncommitted changes")
  .addOption(ignoreOption())
  .action(async (paths: string[], flags: FixFlags) => {
    const pool = new Pool(startProgress);
    process.exitCode = await (await import("./fix-command.js")).fix(pool, paths, flags);
  });

program
  .command("inject")
  .description("turn singletons into injected instances")
  .argument("[paths...]", "the files to edit or, with --entry, those whose singletons to migrate (default: all)")
  .addOption(repeatable("--entry <file>", "migrate the whole project, and create the instances in this file"))
  .addOption(repeatable("--only <name>", "take only this singleton"))
  .addOption(repeatable("--skip <name>", "leave this singleton as it is"))
  .addOption(repeatable("--lazy <name>", "inject a getter, so that this instance is still made on first use"))
  .option("--partial", "where a singleton cannot go, keep its accessor and move the uses that can move")
  .addOption(
    new Option("--report <format>", "show each singleton, its users and its blockers, and write nothing").choices([
      "text",
      "json",
      "mermaid",
    ]),
  )
  .option("--dry-run", "print the dependency tree and a diff, and write nothing")
  .option("--force", "overwrite files that have uncommitted changes")
  .addOption(ignoreOption())
  .action(async (paths: string[], flags: InjectFlags) => {
    process.exitCode = (await import("./inject-command.js")).inject(paths, flags);
  });

program
  .command("explain")
  .description("print a rule's page, or list the rules")
  .argument("[rule]", "a rule's name, with or without lazy-init/")
  .action(async (rule: string | undefined) => {
    process.exitCode = (await import("./explain-command.js")).explain(rule);
  });

watchOutput();

try {
  await program.parseAsync();
} catch (error) {
  const isHelp = error instanceof CommanderError && error.exitCode === 0;
  process.exitCode = isHelp ? EXIT.done : EXIT.trouble;
  if (error instanceof UsageError || error instanceof FileError) printProblem(error);
  else if (!(error instanceof CommanderError)) console.error(error);
}
