import type { Connected } from "../api/connection.js";
import { checkCallOptions } from "../api/read-options.js";
import type { CallOptions } from "../api/rest-types.js";
import { fail, hasCode, refuse } from "../errors.js";
import { readShape, u64Field } from "../internal/shape.js";

const LEDGER = { ledger_timestamp: u64Field, block_height: u64Field, oldest_block_height: u64Field };
const BLOCK = { block_timestamp: u64Field, first_version: u64Field };

const showTime = (microseconds: bigint): string => new Date(Number(microseconds / 1000n)).toISOString();

/**
 * Returns the version that was the newest when `date` began: the last one from before it. Pass it as `ledgerVersion` to
 * read a balance as it was then. It takes up to about 35 requests, and needs no indexer.
 *
 * The versions of a period are those after its start's version, up to and including its end's. For a date before the
 * chain began, it returns `0n`, the genesis.
 *
 * @throws `AptosError` with the code `node_behind` if the chain has not reached `date`, since the answer could still
 *   change, or `pruned` if the node no longer has that time and the client has no `archiveUrl`.
 * @example
 * const ledgerVersion = await getVersionAt(aptos, new Date("2026-01-01T00:00:00Z"));
 * console.log(await aptos.getBalance(alice, APT_ASSET, { ledgerVersion }));
 */
export async function getVersionAt({ connection }: Connected, date: Date, options: CallOptions = {}): Promise<bigint> {
  checkCallOptions("getVersionAt", options);
  // Text and numbers leave the time zone or the unit open. `instanceof` would miss a Date of another realm.
  const isDate = Object.prototype.toString.call(date) === "[object Date]" && !Number.isNaN(date.getTime());
  if (!isDate) refuse('a valid Date, such as new Date("2026-01-01T00:00:00Z")', date);
  const { signal } = options;
  const wanted = BigInt(date.getTime()) * 1000n;
  const ledger = readShape(LEDGER, await connection.rest.getLedgerInfo({ signal }));
  if (ledger.ledger_timestamp < wanted) {
    const reached = showTime(ledger.ledger_timestamp);
    fail("node_behind", `The chain has reached only ${reached}, so ${showTime(wanted)} has no version yet`);
  }

  async function blockAt(block_height: bigint) {
    return readShape(BLOCK, await connection.rest.getBlockByHeight({ block_height, signal }));
  }

  /** A node prunes while it is searched. A block that is gone is taken to be too early, and that is checked below. */
  const unlessPruned = (error: unknown) => (hasCode(error, "pruned") ? undefined : Promise.reject(error));

  // Find the first block that is not before the date. Blocks' times never fall, and all of a block's versions share one.
  const oldest = connection.hasArchive ? 0n : ledger.oldest_block_height;
  let [low, high] = [oldest, ledger.block_height];
  let hasEarlierBlock = false;
  while (low < high) {
    const middle = (low + high) / 2n;
    const block = await blockAt(middle).catch(unlessPruned);
    if (block && block.block_timestamp >= wanted) {
      high = middle;
    } else {
      low = middle + 1n;
      hasEarlierBlock = !!block;
    }
  }
  if (low === 0n) return 0n;
  if (!hasEarlierBlock) {
    fail("pruned", `The node has pruned the blocks from before ${showTime(wanted)}. Give the client an archiveUrl`);
  }
  return (await blockAt(low)).first_version - 1n;
}
