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

type Options = NonNullable<ParseArgsConfig["options"]>;
type Parsed<Of extends Options> = ReturnType<typeof parseArgs<{ options: Of; allowPositionals: true }>>;

export function parseOptions<const Of extends Options>(args: string[], options: Of): Parsed<Of> {
  try {
    return parseArgs({ args, options, allowPositionals: true });
  } catch (error) {
    // The sentences after the first are advice about "--".
    throw new UsageError((error as Error).message.replace(/\.\s.*/s, ""));
  }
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
