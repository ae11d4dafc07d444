import { describe } from "../errors.js";
import { printable } from "../reading/explaining/printable.js";
import { VERSION } from "../version.js";
import { balance } from "./balance.js";
import { build } from "./cold/build.js";
import { merge } from "./cold/merge.js";
import { sign } from "./cold/sign.js";
import { submit } from "./cold/submit.js";
import { type Command, type Terminal, UsageError } from "./command.js";
import { explain } from "./explain.js";
import { journal } from "./journal/index.js";
import { key } from "./key.js";
import { pay } from "./pay/index.js";
import { statement } from "./statement/index.js";
import { testNode } from "./test-node.js";
import { typegen } from "./typegen.js";

const COMMANDS: Record<string, Command> = {
  pay,
  journal,
  key,
  balance,
  statement,
  build,
  sign,
  merge,
  submit,
  typegen,
  explain,
  "test-node": testNode,
};

const HELP = `Usage: aptos-sdk <command> [options]

Commands:
  pay        Pay each row of a CSV list exactly once
  journal    List, settle, speed up or cancel a journal's payments
  key        Make a private key, or show a key's address
  balance    Show what an account holds
  statement  Write an account's movements for a period as CSV
  build      Write an unsigned transaction, for a key that is kept offline
  sign       Show a transaction and sign it, with no network
  merge      Join the signatures of several copies of a transaction
  submit     Submit a signed transaction, and wait for it
  typegen    Write Move modules' ABIs as TypeScript, for typed calls
  explain    Say what a transaction does, from its file, its bytes or its hash
  test-node  Serve the embedded test node and its faucet

Options:
  -h, --help     Show this, or a command's options
  -v, --version  Show the version`;

const isHelp = (arg: string | undefined): boolean => arg === "--help" || arg === "-h";
const commandOf = (name = ""): Command | undefined => (Object.hasOwn(COMMANDS, name) ? COMMANDS[name] : undefined);

async function dispatch([name, ...args]: string[], terminal: Terminal): Promise<number> {
  const command = commandOf(name);
  if (command && !args.some(isHelp)) return command.run(args, terminal);
  if (command) terminal.print(command.help);
  else if (name === "help" || isHelp(name)) terminal.print(commandOf(args[0])?.help ?? HELP);
  else if (name === "--version" || name === "-v") terminal.print(VERSION);
  else {
    const problem = name === undefined ? "No command is given" : `There is no command ${describe(name)}`;
    throw new UsageError(`${problem}. The commands are ${Object.keys(COMMANDS).join(", ")}`);
  }
  return 0;
}

/** Runs the `aptos-sdk` command. The exit status is 0, 1 for a failure, or 2 for a mistake on the command line. */
export async function run(argv: string[], terminal: Terminal): Promise<number> {
  try {
    return await dispatch(argv, terminal);
  } catch (error) {
    terminal.warn(`aptos-sdk: ${printable(error instanceof Error ? error.message : String(error))}`);
    if (!(error instanceof UsageError)) return 1;
    terminal.warn(`See: aptos-sdk ${commandOf(argv[0]) ? `${argv[0]} ` : ""}--help`);
    return 2;
  }
}
