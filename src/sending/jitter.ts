// Two programs that sign equal fields make one transaction, and both would get its receipt. So equal calls are made to
// differ wherever a field leaves room.
import { min } from "../transactions/gas.js";
import type { Receipt } from "../transactions/receipt.js";
import type { Transaction } from "../transactions/transaction.js";

/** Short, because a transaction that is lost is replaced only once it has expired. */
export const MIN_LIFE_SECONDS = 30;
export const LIFE_SPREAD_SECONDS = 30;
const GAS_SPREAD = 4096n;
const MAX_REMEMBERED = 10_000;

const randomBelow = (end: number | bigint): number => Math.floor(Math.random() * Number(end));

/** A limit for a simulated call. Where the balance caps it, it gives up at most half of its margin. */
export function jitteredLimit(simulation: Receipt, wanted: bigint): bigint {
  const highest = min(wanted + GAS_SPREAD, simulation.maxGas);
  return highest - BigInt(randomBelow(min(GAS_SPREAD, (highest - simulation.gasUsed) / 2n)));
}

/** The slots and expiries that this process has signed lately, through any of its clients. */
const recent = new Set<string>();

/** A later expiry, and if one is left, one that this process has not given to the same sequence number. */
export function jitteredExpiry({ sender, sequenceNumber, expiresAt }: Transaction): bigint {
  const start = randomBelow(LIFE_SPREAD_SECONDS);
  for (let tries = 0; ; tries++) {
    const expiry = expiresAt + BigInt((start + tries) % LIFE_SPREAD_SECONDS);
    const key = `${sender} ${sequenceNumber} ${expiry}`;
    if (recent.has(key) && tries < LIFE_SPREAD_SECONDS) continue;
    if (recent.add(key).size > MAX_REMEMBERED) recent.delete(recent.values().next().value as string);
    return expiry;
  }
}
