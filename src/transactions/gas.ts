import type { Connection } from "../api/connection.js";
import { getBalance } from "../api/reads.js";
import { TransactionError } from "./outcome.js";
import { type Receipt, toReceipt } from "./receipt.js";
import { encodeTransaction, OPEN_FEE_PAYER, type Party, type Transaction } from "./transaction.js";

/** The largest limit that every network takes. */
export const GAS_CAP = 2_000_000n;
/** Octas for two new storage slots, which a call may need by the time it runs though its simulation did not. */
const STORAGE_MARGIN = 1_100_000n;
const NO_KEY = Uint8Array.of(4);

export const min = (a: bigint, b: bigint): bigint => (a < b ? a : b);

/** The node's gas price, unless it is above the client's ceiling. */
export async function currentGasPrice({ gasPrice, maxGasPrice }: Connection): Promise<bigint> {
  const price = await gasPrice.get();
  if (price <= maxGasPrice) return price;
  gasPrice.clear();
  throw new TransactionError("rejected", `the gas price ${price} is above maxGasPrice ${maxGasPrice}`);
}

/** Runs a transaction on the newest state. Its signatures are left out, so none can leak or be needed. */
export async function runSimulation(
  { rest }: Connection,
  transaction: Transaction,
  signal?: AbortSignal,
  withAffordableLimit?: true,
): Promise<Receipt> {
  const unsigned = ({ address }: Party) => ({ address, authenticator: NO_KEY });
  const body = encodeTransaction({
    ...transaction,
    authenticator: NO_KEY,
    secondarySigners: transaction.secondarySigners?.map(unsigned),
    feePayer: transaction.feePayer && unsigned(transaction.feePayer),
  });
  const results = await rest.simulateTransaction({ body, estimate_max_gas_amount: withAffordableLimit, signal });
  return toReceipt(results?.[0] as never);
}

/** Simulates with the highest limit that the payer can cover, which comes back as the receipt's `maxGas`. */
export async function simulateAffordable(
  connection: Connection,
  draft: Transaction,
  signal?: AbortSignal,
): Promise<Receipt> {
  const { feePayer, sender, gasPrice } = draft;
  const payer = feePayer?.address ?? sender;
  const readBalance = () => getBalance(connection, payer, undefined, { signal });
  // The node's own estimate reads the sender's balance even when another account pays.
  const maxGas =
    feePayer && payer !== OPEN_FEE_PAYER ? min(GAS_CAP, (await readBalance()) / (gasPrice || 1n)) : GAS_CAP;
  const result = await runSimulation(connection, { ...draft, maxGas }, signal, feePayer ? undefined : true);
  if (result.maxGas >= GAS_CAP || !/^(MAX_GAS_UNITS_BELOW|INSUFFICIENT_BALANCE|Out of gas)/.test(result.vmStatus))
    return result;

  // The balance set that limit. A run that nobody pays for tells how much is lacking.
  const free = await runSimulation(
    connection,
    { ...draft, maxGas: GAS_CAP, feePayer: { address: OPEN_FEE_PAYER } },
    signal,
  );
  const needed = `${payer} has ${await readBalance()} octas, and gas needs at least ${free.gasUsed * gasPrice}`;
  return { ...result, vmStatus: `INSUFFICIENT_BALANCE_FOR_TRANSACTION_FEE (${needed})` };
}

/** The limit that a simulated call should get, if its payer can cover it. */
export function wantedLimit({ gasUsed, gasPrice }: Receipt): bigint {
  const storage = STORAGE_MARGIN / (gasPrice || 1n);
  return gasUsed + (gasUsed / 2n > storage ? gasUsed / 2n : storage);
}
