import { describe, fail } from "../../errors.js";
import type { Client } from "../../index.js";
import { writeFileAtomically } from "../../node/atomic-write.js";
import { printable } from "../../reading/explaining/printable.js";
import { findAsset, showAmount } from "../asset.js";
import { ownerOf } from "../balance.js";
import { type Command, clientOf, FLAG, jsonLine, parseStrictOptions, required, TEXT, UsageError } from "../command.js";
import { BYTE_ORDER_MARK } from "../csv.js";
import { checkOutPath } from "../out-path.js";
import { type Movement, readIndexed, scanLedger } from "./movements.js";
import { type Boundary, findBoundaries, readPeriod } from "./period.js";
import { type Balance, linesOf, type Statement } from "./sheet.js";

const help = `Usage: aptos-sdk statement <address | name> --network <name | url> --from <date> [options]

Writes an account's movements and fees for a period as CSV, between its opening and closing balances.
Both balances are read from the chain. If the movements do not add up to them, it says so and fails.

Options:
  --network <name | url>  The API key is read from APTOS_API_KEY. Old history needs an archive node's URL
  --from <date>           The first day in UTC, as 2026-12-01, or a time, as 2026-12-01T00:00+01:00
  --to <date>             The last day, which is included, or the time at which the period ends. Default: now
  --asset <asset>         A fungible asset's address or a coin type. Default: APT
  --out <file>            A new file to write. Default: standard output
  --decimal-mark <. | ,>  With a comma, cells are parted by semicolons. Default: .
  --indexer <url>         Finds the account's transactions. Default: that of mainnet, testnet or devnet
  --scan                  Read every transaction of the period instead, as it does where it knows no indexer
  --json                  Print the statement as JSON, with amounts in the asset's smallest unit`;

const TEXTS = { network: TEXT, from: TEXT, to: TEXT, asset: TEXT, out: TEXT, "decimal-mark": TEXT, indexer: TEXT };
const OPTIONS = { ...TEXTS, scan: FLAG, json: FLAG };

/** A node serves about a thousand transactions a second, so a scan of more than this takes minutes. */
const LONG_SCAN = 100_000n;

const sumOf = (movements: Movement[]): bigint => movements.reduce((sum, { change }) => sum + change, 0n);

function checkSum({ asset, opening, closing, movements }: Statement, usedIndexer: boolean): void {
  const expected = opening.balance + sumOf(movements);
  if (expected === closing.balance) return;
  const show = (units: bigint) => showAmount(units, asset);
  const cause = usedIndexer
    ? "The indexer may lack a transaction: try --scan"
    : "The balance changed with no event, as that of an asset that pays interest does";
  fail(
    "invalid_reply",
    `The statement does not add up, so none was written. The balance was ${show(opening.balance)} at version ` +
      `${opening.version}, and the movements found (${movements.length}) make that ${show(expected)}. But the chain has ` +
      `${show(closing.balance)} at version ${closing.version}. ${cause}`,
  );
}

function summaryOf({ asset, opening, closing, movements }: Statement): string {
  const show = (units: bigint) => showAmount(units, asset);
  const fees = -sumOf(movements.filter(({ type }) => type === "fee"));
  const gains = sumOf(movements.filter(({ type, change }) => type !== "fee" && change > 0n));
  const losses = gains - fees - sumOf(movements);
  const parts = [`Opening ${show(opening.balance)}`, `in ${show(gains)}`, `out ${show(losses)}`, `fees ${show(fees)}`];
  return printable(`${parts.join(", ")}, closing ${show(closing.balance)}. It adds up.`);
}

export const statement: Command = {
  help,
  async run(args, terminal) {
    const { values, positionals } = parseStrictOptions(args, OPTIONS);
    const { out, indexer, scan, json, "decimal-mark": decimalMark = "." } = values;
    const [given, ...more] = positionals;
    if (given === undefined || more.length) throw new UsageError("statement takes one address");
    const network = required("statement", "network", values.network);
    const period = readPeriod(required("statement", "from", values.from), values.to);
    if (decimalMark !== "." && decimalMark !== ",") {
      throw new UsageError(`--decimal-mark takes "." or ",", got ${describe(decimalMark)}`);
    }
    if (scan && indexer) throw new UsageError("--scan reads no indexer. Keep either it or --indexer");
    const client = clientOf(network, terminal, { indexerUrl: indexer }) as Client;
    // A local network has an indexer only if it was started with one.
    const usesIndexer = !scan && (!!indexer || /^(main|test|dev)net$/.test(client.connection.network ?? ""));
    if (out !== undefined) await checkOutPath(out);

    const account = await ownerOf(client, given);
    const asset = await findAsset(client, values.asset);
    async function withBalance(boundary: Boundary): Promise<Balance> {
      return { ...boundary, balance: await client.getBalance(account, asset.id, { ledgerVersion: boundary.version }) };
    }
    const [start, end] = await findBoundaries(client, period);
    const [opening, closing] = await Promise.all([withBalance(start), withBalance(end)]);

    const length = end.version - start.version;
    if (!usesIndexer && length > LONG_SCAN) {
      terminal.warn(
        `The period has ${length.toLocaleString("en-US")} transactions to read. --indexer would be faster.`,
      );
    }
    const onProgress = (version: bigint) =>
      terminal.showStatus?.(`Reading the period: ${((version - start.version) * 100n) / length}%`);
    const search = { client, owner: account, asset, from: start.version + 1n, to: end.version, onProgress };
    const movements = await (usesIndexer ? readIndexed : scanLedger)(search).finally(() => terminal.showStatus?.(""));
    const result: Statement = { account, asset, opening, closing, movements };
    checkSum(result, usesIndexer);

    const lines = linesOf(result, decimalMark);
    if (out !== undefined)
      await writeFileAtomically(out, `${BYTE_ORDER_MARK}${lines.join("\r\n")}\r\n`, { mode: 0o666 });
    else if (!json) for (const line of lines) terminal.print(line);
    const { id = "APT", symbol, decimals } = asset;
    if (json) terminal.print(jsonLine({ ...result, asset: id, symbol, decimals }));
    else terminal.warn(summaryOf(result));
    return 0;
  },
};
