import type { Connection } from "../api/connection.js";
import { getBalance } from "../api/reads.js";
import { u64Field } from "../internal/shape.js";
import { userDerivedObjectAddress } from "../move/derived-addresses.js";
import { asOrderless } from "./orderless.js";
import { TransactionError } from "./outcome.js";
import { type Receipt, replyAddress } from "./receipt.js";
import { extraGasOf, runSimulation, type SimulationOptions } from "./simulation.js";
import { WITHDRAWAL } from "./simulation-reply.js";
import { OPEN_FEE_PAYER, type Transaction } from "./transaction.js";
import { payloadParts } from "./wire-payload.js";

/** The largest limit of today's nodes, and of older ones. */
const GAS_CAP = 20_000_000n;
const OLDER_GAS_CAP = 2_000_000n;
/** Octas for two new storage slots, which a call may need by the time it runs though its simulation did not. */
const STORAGE_MARGIN = 1_100_000n;
const SHORT_OF_FUNDS = /^(MAX_GAS_UNITS_BELOW|INSUFFICIENT_BALANCE|Out of gas)/;

export const min = (a: bigint, b: bigint): bigint => (a < b ? a : b);
export const max = (a: bigint, b: bigint): bigint => (a > b ? a : b);

/** The node's gas price, unless it is above the client's ceiling. */
export async function currentGasPrice({ gasPrice, maxGasPrice }: Connection): Promise<bigint> {
  const price = await gasPrice.get();
  if (price <= maxGasPrice) return price;
  gasPrice.clear();
  throw new TransactionError("rejected", `the gas price ${price} is above maxGasPrice ${maxGasPrice}`);
}

/** The octas that a simulated call takes from its payer, besides gas. */
export function withdrawnBy({ events, feePayer }: Receipt): bigint {
  const store = userDerivedObjectAddress(feePayer, "0xa");
  return events
    .filter(({ type, data }) => type === WITHDRAWAL && replyAddress(Object(data).store, "store") === store)
    .reduce((total, { data }) => total + u64Field(Object(data).amount, "amount"), 0n);
}

/** Simulates with the highest limit that the payer can cover, which comes back as the receipt's `maxGas`. */
export async function simulateAffordable(
  connection: Connection,
  draft: Transaction,
  options: SimulationOptions,
): Promise<Receipt> {
  const { feePayer, sender, gasPrice } = draft;
  const payer = feePayer?.address ?? sender;
  const readBalance = () => getBalance(connection, payer, undefined, { signal: options.signal });
  // The node's own estimate reads the sender's balance even when another account pays.
  const affordable = feePayer && payer !== OPEN_FEE_PAYER ? (await readBalance()) / (gasPrice || 1n) : GAS_CAP;
  const runUpTo = (cap: bigint, transaction = draft) =>
    runSimulation(
      connection,
      { ...transaction, maxGas: min(cap, affordable) },
      { ...options, withAffordableLimit: feePayer ? undefined : true },
    );

  let result = await runUpTo(GAS_CAP);
  if (result.vmStatus.startsWith("MAX_GAS_UNITS_EXCEEDS")) result = await runUpTo(OLDER_GAS_CAP);
  if (result.vmStatus.startsWith("UNKNOWN_INVARIANT") && payloadParts(draft.payload).multisig) {
    // The VM hides the inner call's abort in the executor's very first transaction, but not in an orderless one.
    const { abort, vmStatus } = await runUpTo(result.maxGas, asOrderless(draft, connection.now())).catch(() => result);
    if (abort) return { ...result, abort, vmStatus };
  }
  if (result.maxGas === GAS_CAP || result.maxGas === OLDER_GAS_CAP) return result;

  // The balance set the limit. What checking the signatures will add must fit as well.
  const isShort = result.success
    ? extraGasOf(options) > 0n && result.gasUsed + withdrawnBy(result) / (gasPrice || 1n) > result.maxGas
    : SHORT_OF_FUNDS.test(result.vmStatus);
  if (!isShort) return result;
  const unpaid = { ...draft, maxGas: OLDER_GAS_CAP, feePayer: { address: OPEN_FEE_PAYER } } as const;
  const { gasUsed } = await runSimulation(connection, unpaid, { ...options, inFull: false }).catch(() => result);
  const needed = `${payer} has ${await readBalance()} octas, and gas needs at least ${gasUsed * gasPrice}`;
  return { ...result, success: false, vmStatus: `INSUFFICIENT_BALANCE_FOR_TRANSACTION_FEE (${needed})` };
}

/** The limit that a simulated call should get, if its payer can cover it. */
export function wantedLimit({ gasUsed, gasPrice }: Receipt): bigint {
  return gasUsed + max(gasUsed / 2n, STORAGE_MARGIN / (gasPrice || 1n));
}
