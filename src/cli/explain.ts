import { fail } from "../errors.js";
import { explainTransaction } from "../index.js";
import { decodeText, readFileBytes } from "../node/text-file.js";
import { MAX_TRANSACTION_BYTES } from "../transactions/transaction.js";
import { type Command, clientOf, jsonLine, parseOptions, type Terminal, UsageError } from "./command.js";

/** The largest transaction as spaced hex in UTF-16. */
const MAX_INPUT_BYTES = 6 * MAX_TRANSACTION_BYTES;

const help = `Usage: aptos-sdk explain <hex | hash | file | -> [options]

Says what a signed or unsigned transaction does. It sends and signs nothing.
A file or standard input (-) holds an exported transaction, hex or the raw bytes.

Options:
  --network <name | url>  Look up a hash, decode any module's arguments, say whether it has
                          already committed, and simulate. The API key is read from APTOS_API_KEY.
  --json                  Print the facts as JSON`;

async function readInput(terminal: Terminal): Promise<Uint8Array> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of terminal.input()) {
    size += chunk.length;
    if (size > MAX_INPUT_BYTES) fail("limit_exceeded", "Standard input holds more than any transaction");
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

async function readSource(source: string, terminal: Terminal): Promise<string | Uint8Array> {
  if (/^\s*(0x\w*|[\da-f]+)(\s[\s\da-f]*)?$/i.test(source)) return source;
  const bytes = await (source === "-" ? readInput(terminal) : readFileBytes(source, MAX_INPUT_BYTES));
  const text = decodeText(bytes);
  return text !== undefined && /^\s*\{\s*"|^[\s -~]*$/.test(text) ? text : new Uint8Array(bytes);
}

export const explain: Command = {
  help,
  async run(args, terminal) {
    const { values, positionals } = parseOptions(args, { network: { type: "string" }, json: { type: "boolean" } });
    const [source, ...more] = positionals;
    if (source === undefined || more.length) throw new UsageError("explain takes one transaction, hash or file");
    const client = clientOf(values.network, terminal);
    const input = await readSource(source, terminal);
    if (!client && typeof input === "string" && /^(0x)?[\da-f]{64}$/i.test(input.trim())) {
      // A private key in a file looks the same, and a lookup would send it to the node.
      const caution = input === source ? "" : ". If this is a key file, do not pass that: the node would see the key";
      throw new UsageError(`Looking up a hash needs --network${caution}`);
    }
    const explanation = await explainTransaction(input, { client });
    terminal.print(values.json ? jsonLine(explanation) : explanation.text);
    return 0;
  },
};
