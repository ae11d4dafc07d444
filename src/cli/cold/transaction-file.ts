// The file that travels between the machines. It is the JSON of `exportTransaction`.

import { fail } from "../../errors.js";
import {
  AptosError,
  exportTransaction,
  importTransaction,
  missingSigners,
  type SharedTransaction,
} from "../../index.js";
import { writeFileAtomically } from "../../node/atomic-write.js";
import { readFileBytes, showPath } from "../../node/text-file.js";
import { printable } from "../../reading/explaining/printable.js";
import { jsonLine, required, type Terminal } from "../command.js";
import { checkOutPath } from "../out-path.js";

/** The largest transaction as hex in UTF-16, with its signatures. */
const MAX_FILE_BYTES = 6 * 2 ** 20;

export const OUTPUT_OPTIONS = { out: { type: "string" }, json: { type: "boolean" } } as const;

export const OUTPUT_HELP = `  --out <file>            Where to write it. A file that is there is never replaced
  --json                  Print the outcome as JSON`;

export interface Output {
  path: string;
  isJson: boolean;
}

export async function outputOf(
  command: string,
  { out, json }: { out?: string | undefined; json?: boolean | undefined },
): Promise<Output> {
  const path = required(command, "out", out);
  await checkOutPath(path);
  return { path, isJson: !!json };
}

export async function readTransactionFile(path: string): Promise<SharedTransaction> {
  const bytes = await readFileBytes(path, MAX_FILE_BYTES);
  try {
    return importTransaction(bytes);
  } catch (error) {
    if (!(error instanceof AptosError)) throw error;
    fail(error.code, `${showPath(path)}: ${error.message}`);
  }
}

/** Writes the file, and says what is left to do. */
export async function saveTransaction(
  transaction: SharedTransaction,
  output: Output,
  terminal: Terminal,
): Promise<void> {
  const { path, isJson } = output;
  await writeFileAtomically(path, `${JSON.stringify(exportTransaction(transaction), null, 2)}\n`, { mode: 0o666 });
  const missing = missingSigners(transaction);
  const next = missing.length
    ? `It still needs the signature of ${missing.join(" and ")}`
    : "It is fully signed, and whoever has it can submit it until it expires";
  terminal.print(
    isJson ? jsonLine({ file: path, missingSigners: missing }) : printable(`Wrote ${showPath(path)}. ${next}`),
  );
}
