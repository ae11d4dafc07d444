// What the rows that are left will cost, and whether the payer can cover it.

import { fail } from "../../errors.js";
import { fieldsOf } from "../../guards.js";
import { type Receipt, transfer } from "../../index.js";
import { u64Field } from "../../internal/shape.js";
import { FEE_STATEMENT } from "../../transactions/receipt.js";
import { APT, showAmount } from "../asset.js";
import { payloadOf, type Row, sumOf, type Terms } from "./terms.js";

const SAMPLE_SIZE = 16;
/** A sample is trusted only if the payer could cover this many times its fees. */
const SAMPLE_MARGIN = 2n;
/** Fees may come out this many percent lower than simulated, as a first transaction takes more work than later ones. */
const FEE_TOLERANCE_PERCENT = 5n;

export interface Costs {
  /** Of the asset. */
  balance: bigint;
  aptBalance: bigint;
  /** An estimate in octas, or `undefined` if no row could be simulated. */
  fees: bigint | undefined;
  /** The first row whose simulation failed. */
  failure: { row: Row; reason: string } | undefined;
}

function storageFee({ events }: Receipt): bigint {
  const statement = events.find(({ type }) => type === FEE_STATEMENT);
  return statement ? u64Field(fieldsOf(statement.data).storage_fee_octas, "the storage fee") : 0n;
}

/** Every row pays for its work. Storage is paid once for each new recipient, and once for a payer that is new. */
async function estimate(due: Row[], sampleSize: number, terms: Terms): Promise<Pick<Costs, "fees" | "failure">> {
  const { client, payer, asset } = terms;
  const recipients = [...new Map(due.map((row) => [row.to, row])).values()];
  const size = Math.min(sampleSize, recipients.length);
  const sample = Array.from({ length: size }, (_, i) => recipients[Math.floor((i * recipients.length) / size)] as Row);
  const forPayer = storageFee(await client.simulate(payer, transfer({ to: payer, amount: 0n })));
  const sum = { count: 0n, work: 0n, storage: 0n };
  let failure: Costs["failure"];

  async function simulate(row: Row): Promise<void> {
    const receipt = await client.simulate(payer, payloadOf(row, asset));
    if (!receipt.success) {
      failure ??= { row, reason: receipt.vmStatus };
      return;
    }
    const storage = storageFee(receipt);
    sum.count++;
    sum.work += receipt.fee - storage;
    if (storage > forPayer) sum.storage += storage - forPayer;
  }
  while (sample.length) await Promise.all(sample.splice(0, SAMPLE_SIZE).map(simulate));

  const total = sum.work * BigInt(due.length) + sum.storage * BigInt(recipients.length);
  return { fees: sum.count ? forPayer + total / sum.count : undefined, failure };
}

/** The octas that are left for fees. */
function spareOf({ aptBalance }: Costs, due: Row[], { asset }: Terms): bigint {
  return aptBalance - (asset.id ? 0n : sumOf(due));
}

/** Rows that an earlier run left open are not counted, since the balance may already have paid them. */
export async function findCosts(due: Row[], terms: Terms): Promise<Costs> {
  const { client, payer, asset } = terms;
  const aptBalance = await client.getBalance(payer);
  const balance = asset.id ? await client.getBalance(payer, asset.id) : aptBalance;
  const costs: Costs = { balance, aptBalance, fees: undefined, failure: undefined };
  if (!due.length || balance < sumOf(due)) return costs;
  const sampled = await estimate(due, SAMPLE_SIZE, terms);
  const spare = spareOf(costs, due, terms);
  const isClose = !!sampled.fees && spare < sampled.fees * SAMPLE_MARGIN && due.length > SAMPLE_SIZE;
  return { ...costs, ...(isClose ? await estimate(due, Infinity, terms) : sampled) };
}

export function checkCosts(costs: Costs, due: Row[], terms: Terms): void {
  const { balance, fees, failure } = costs;
  const reject = (why: string) => fail("transaction_rejected", `${why}. Nothing was sent`);
  const lacks = (amount: string, whatFor: string) =>
    reject(`The balance is too low: ${terms.payer.address} needs ${amount} more for ${whatFor}`);
  if (balance < sumOf(due))
    lacks(showAmount(sumOf(due) - balance, terms.asset), "the rows that are left, besides fees");
  if (fees === undefined && failure) reject(`The payment in line ${failure.row.line} would fail: ${failure.reason}`);
  const spare = spareOf(costs, due, terms);
  if (fees && spare * 100n < fees * (100n - FEE_TOLERANCE_PERCENT))
    lacks(`about ${showAmount(fees - spare, APT)}`, "fees");
}
