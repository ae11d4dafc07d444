import type { Connection } from "../api/connection.js";
import { getBalance } from "../api/reads.js";
import type { Address } from "../bcs/address.js";
import { readShape, u64Field } from "../internal/shape.js";
import { APT_ASSET } from "../move/amounts.js";
import { userDerivedObjectAddress } from "../move/derived-addresses.js";
import { addressField } from "../move/json-fields.js";
import { hasName, parseVmStatus } from "../move/vm-status.js";
import { asOrderless } from "./orderless.js";
import { TransactionError } from "./outcome.js";
import type { Receipt } from "./receipt.js";
import { extraGasOf, runSimulation, type SimulationOptions } from "./simulation.js";
import { DEPOSIT, WITHDRAWAL } from "./simulation-reply.js";
import { OPEN_FEE_PAYER, type Transaction } from "./transaction.js";
import { payloadParts } from "./wire-payload.js";

/** The largest limit of today's nodes, and of older ones. */
const GAS_CAP = 20_000_000n;
const OLDER_GAS_CAP = 2_000_000n;
/** Octas for two new storage slots, which a call may need by the time it runs though its simulation did not. */
const STORAGE_MARGIN = 1_100_000n;
/** How often a simulation is repeated because the payer's balance fell while it was on its way. */
const MAX_BALANCE_RACES = 3;
/** No call runs on less, so a payer with less has lost no race. */
const MIN_USEFUL_GAS = 100n;

export const min = (a: bigint, b: bigint): bigint => (a < b ? a : b);
export const max = (a: bigint, b: bigint): bigint => (a > b ? a : b);

/** The node's gas price, unless it is above the client's ceiling. */
export async function currentGasPrice({ gasPrice, maxGasPrice }: Connection): Promise<bigint> {
  const price = await gasPrice.get();
  if (price <= maxGasPrice) return price;
  gasPrice.clear();
  throw new TransactionError("rejected", `the gas price ${price} is above maxGasPrice ${maxGasPrice}`);
}

/** The store from which an account pays for gas. */
export const aptStoreOf = (owner: Address): Address => userDerivedObjectAddress(owner, APT_ASSET);

const MOVEMENT = { store: addressField, amount: u64Field };

/** The most that a simulated call takes out of each store at any moment, besides gas, by the store's address. */
export function withdrawalsIn({ events }: Receipt): Map<Address, bigint> {
  const net = new Map<Address, bigint>();
  const most = new Map<Address, bigint>();
  for (const { type, data } of events) {
    if (type !== WITHDRAWAL && type !== DEPOSIT) continue;
    const { store, amount } = readShape(MOVEMENT, data, type);
    const taken = (net.get(store) ?? 0n) + (type === WITHDRAWAL ? amount : -amount);
    net.set(store, taken);
    if (taken > (most.get(store) ?? 0n)) most.set(store, taken);
  }
  return most;
}

/** Simulates with the highest limit that the payer can cover. */
async function runWithinBalance(connection: Connection, draft: Transaction, options: SimulationOptions) {
  const { feePayer, sender, gasPrice } = draft;
  const payer = feePayer?.address ?? sender;
  for (let races = 0; ; races++) {
    // The node can set the limit itself, but reads the sender's balance even when another account pays.
    const withAffordableLimit = !feePayer && !races ? true : undefined;
    let affordable = GAS_CAP;
    if (!withAffordableLimit && payer !== OPEN_FEE_PAYER) {
      const balance = await getBalance(connection, payer, undefined, { signal: options.signal });
      // A busy payer spends between this read and the simulation. After each lost race, half as much is counted on.
      affordable = (balance >> BigInt(races)) / (gasPrice || 1n);
    }
    const runUpTo = (cap: bigint) =>
      runSimulation(connection, { ...draft, maxGas: min(cap, affordable) }, { ...options, withAffordableLimit });

    let result = await runUpTo(GAS_CAP);
    const isOlderChain = hasName(parseVmStatus(result.vmStatus), "MAX_GAS_UNITS_EXCEEDS_MAX_GAS_UNITS_BOUND");
    if (isOlderChain) result = await runUpTo(OLDER_GAS_CAP);
    const exceedsBalance = hasName(parseVmStatus(result.vmStatus), "INSUFFICIENT_BALANCE_FOR_TRANSACTION_FEE");
    if (!exceedsBalance || result.maxGas < MIN_USEFUL_GAS || races === MAX_BALANCE_RACES) return result;
  }
}

/** Whether a simulation whose limit was set by the payer's balance shows that the balance is too small. */
function isShortOfGas(result: Receipt, options: SimulationOptions): boolean {
  const { success, vmStatus, gasUsed, gasPrice, maxGas, feePayer } = result;
  if (!success) {
    const status = parseVmStatus(vmStatus);
    const names = ["MAX_GAS_UNITS_BELOW_MIN_TRANSACTION_GAS_UNITS", "INSUFFICIENT_BALANCE_FOR_TRANSACTION_FEE"];
    return status.type === "outOfGas" || hasName(status, ...names);
  }
  // What checking the signatures will add must fit as well.
  if (!extraGasOf(options)) return false;
  const withdrawn = withdrawalsIn(result).get(aptStoreOf(feePayer)) ?? 0n;
  return gasUsed + withdrawn / (gasPrice || 1n) > maxGas;
}

/** Simulates with the highest limit that the payer can cover, which comes back as the receipt's `maxGas`. */
export async function simulateAffordable(
  connection: Connection,
  draft: Transaction,
  options: SimulationOptions,
): Promise<Receipt> {
  const result = await runWithinBalance(connection, draft, options);
  const isHidden = hasName(parseVmStatus(result.vmStatus), "UNKNOWN_INVARIANT_VIOLATION_ERROR");
  if (isHidden && payloadParts(draft.payload).multisig) {
    // The VM hides the inner call's abort in the executor's very first transaction, but not in an orderless one.
    const orderless = { ...asOrderless(draft, connection.now()), maxGas: result.maxGas };
    const { abort, vmStatus } = await runSimulation(connection, orderless, options).catch(() => result);
    if (abort) return { ...result, abort, vmStatus };
  }
  const isLimitedByBalance = result.maxGas !== GAS_CAP && result.maxGas !== OLDER_GAS_CAP;
  if (!isLimitedByBalance || !isShortOfGas(result, options)) return result;

  // A simulation that nobody pays for shows how much is needed.
  const unpaid = { ...draft, maxGas: OLDER_GAS_CAP, feePayer: { address: OPEN_FEE_PAYER } } as const;
  const { gasUsed } = await runSimulation(connection, unpaid, { ...options, inFull: false }).catch(() => result);
  const payer = draft.feePayer?.address ?? draft.sender;
  const balance = await getBalance(connection, payer, undefined, { signal: options.signal });
  const needed = `${payer} has ${balance} octas, and gas needs at least ${gasUsed * draft.gasPrice}`;
  return { ...result, success: false, vmStatus: `INSUFFICIENT_BALANCE_FOR_TRANSACTION_FEE (${needed})` };
}

/** The limit that a simulated call should get, if its payer can cover it. */
export function wantedLimit({ gasUsed, gasPrice }: Receipt): bigint {
  return gasUsed + max(gasUsed / 2n, STORAGE_MARGIN / (gasPrice || 1n));
}
