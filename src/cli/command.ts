import { type ParseArgsConfig, parseArgs } from "node:util";
import { AptosError, type Client, type ClientOptions, createClient, toHex } from "../index.js";
import { printable } from "../reading/explaining/printable.js";

/** All that a command sees of its process. */
export interface Terminal {
  env: Record<string, string | undefined>;
  /** Writes a line to standard output. */
  print(line: string): void;
  /** Writes a line to standard error. */
  warn(line: string): void;
  input(): AsyncIterable<Uint8Array>;
  /** Resolves when the user asks the command to stop. */
  interrupted(): Promise<void>;
  /** Resolves with the line that the user types. It is absent when nobody is there to ask. */
  ask?: ((question: string) => Promise<string>) | undefined;
  /** The same as `ask`, but the screen does not show what is typed. */
  askSecret?: ((question: string) => Promise<string>) | undefined;
  /** Replaces the last line of the screen. It is absent when standard error is no terminal. */
  showStatus?: ((line: string) => void) | undefined;
}

export interface Command {
  help: string;
  /** Resolves with the exit status. */
  run(args: string[], terminal: Terminal): Promise<number>;
}

/** A mistake on the command line itself. */
export class UsageError extends AptosError {
  constructor(message: string) {
    super("invalid_argument", message);
  }
}

/** An option that takes a value, and one that takes none. */
export const TEXT = { type: "string" } as const;
export const FLAG = { type: "boolean" } as const;

type Options = NonNullable<ParseArgsConfig["options"]>;
type Parsed<Of extends Options> = ReturnType<typeof parseArgs<{ options: Of; allowPositionals: true }>>;

export function parseOptions<const Of extends Options>(args: string[], options: Of): Parsed<Of> {
  try {
    return parseArgs({ args, options, allowPositionals: true });
  } catch (error) {
    // An option that was quoted together with its value is unknown, and the value may hold a password.
    const message = (error as Error).message.replace(/^(Unknown option '[\w-]*)[\s:=].*/s, "$1 ...'");
    // The sentences after the first are advice about "--".
    throw new UsageError(message.replace(/\.\s.*/s, ""));
  }
}

/**
 * Parses the options of a command that moves money. An option that is given twice has two readings, and an empty one
 * is mostly a shell variable that is not set, so both throw.
 */
export function parseStrictOptions<const Of extends Options>(args: string[], options: Of): Parsed<Of> {
  const parsed = parseOptions(args, options);
  const seen = new Set<string>();
  for (const token of parseArgs({ args, options: options as Options, allowPositionals: true, tokens: true }).tokens) {
    if (token.kind !== "option" || token.value === undefined) continue;
    const { name, value } = token;
    if (seen.has(name) && !options[name]?.multiple) throw new UsageError(`--${name} is given more than once`);
    if (value === "") throw new UsageError(`--${name} is empty`);
    seen.add(name);
  }
  return parsed;
}

/** Returns the value of an option that `command` cannot do without. */
export function required(command: string, name: string, value: string | undefined): string {
  if (value === undefined) throw new UsageError(`${command} needs --${name}`);
  return value;
}

/** Asks a question, and returns whether the answer is yes. With nobody to ask, it throws `refusal`. */
export async function isConfirmed({ ask }: Terminal, question: string, refusal: string): Promise<boolean> {
  if (!ask) throw new UsageError(`There is no terminal to ask on, so ${refusal}`);
  return /^y(es)?$/i.test((await ask(`${printable(question)} [y/N] `)).trim());
}

/** There is no default network: without `--network`, a command makes no request. */
export function clientOf(network: string | undefined, { env }: Terminal, more?: ClientOptions): Client | undefined {
  if (network === undefined) return undefined;
  return createClient({ [/[:/]/.test(network) ? "url" : "network"]: network, apiKey: env.APTOS_API_KEY, ...more });
}

/** One line of JSON that is safe for a terminal, with wide integers as strings and bytes as hex. */
export function jsonLine(data: unknown): string {
  const plain = (_: string, value: unknown) =>
    value instanceof Uint8Array ? toHex(value) : typeof value === "bigint" ? `${value}` : value;
  return printable(JSON.stringify(data, plain));
}
