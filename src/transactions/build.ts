import type { Connection } from "../api/connection.js";
import type { Ledger } from "../api/ledger.js";
import { checkCallOptions } from "../api/read-options.js";
import { getSequenceNumber } from "../api/reads.js";
import type { CallOptions } from "../api/rest-types.js";
import { type AddressInput, address } from "../bcs/address.js";
import { locate } from "../bcs/codec.js";
import { toInteger } from "../bcs/integers.js";
import { isOfficialTransaction, type OfficialTransaction } from "../compat/official-transaction.js";
import { refuseWrapper } from "../compat/porting-hints.js";
import { fail } from "../errors.js";
import { withNotes } from "../internal/error-notes.js";
import { ANY } from "../internal/option-kinds.js";
import { abortable } from "../internal/timers.js";
import type { FunctionCall } from "../move/call.js";
import {
  type BuildOptions,
  checkTransactionOptions,
  TRANSACTION_KINDS,
  type TransactionOptions,
} from "./build-options.js";
import { encodePayload } from "./encode-payload.js";
import { checkBuiltFor, toTransaction, withOfficialFields } from "./from-official.js";
import { currentGasPrice, min, simulateAffordable } from "./gas.js";
import { NO_SEQUENCE_NUMBER, ORDERLESS_LIFE_SECONDS, randomNonce } from "./orderless.js";
import { TransactionError } from "./outcome.js";
import type { Payload } from "./payload.js";
import { simulateForLimit } from "./randomness.js";
import type { Receipt } from "./receipt.js";
import { scriptExplainers } from "./script-explainers.js";
import { runSimulation } from "./simulation.js";
import { snapshot } from "./snapshot.js";
import { isSponsored, OPEN_FEE_PAYER, type Transaction } from "./transaction.js";
import { type PayloadParts, wirePayload } from "./wire-payload.js";

export type { BuildOptions, TransactionOptions };

/** Long enough to pass a built transaction between parties. */
const BUILD_LIFE_SECONDS = 600;

const NUMBERS = ["maxGas", "gasPrice", "sequenceNumber", "expiresAt", "nonce", "chainId"] as const;

/** What a caller has fixed about a transaction, checked and encoded. The rest comes from the chain. */
export interface Intent {
  /** Who has to sign. */
  parties: Pick<Transaction, "sender" | "secondarySigners" | "feePayer">;
  /** What it runs, with the arguments encoded. */
  call: Omit<PayloadParts, "nonce">;
  /** The numbers that the options set. */
  fixed: Partial<Record<(typeof NUMBERS)[number], bigint | undefined>>;
  /** Whether it uses a nonce in place of a sequence number. */
  orderless?: boolean;
}

export function isOrderless(options: TransactionOptions): boolean {
  return !!options.orderless || options.nonce !== undefined;
}

export async function toIntent(
  connection: Connection,
  sender: AddressInput,
  payload: Payload,
  options: BuildOptions,
): Promise<Intent> {
  const { feePayer, secondarySigners } = options;
  const fixed: Intent["fixed"] = {};
  for (const name of NUMBERS) {
    try {
      if (options[name] !== undefined) fixed[name] = toInteger(options[name], name === "chainId" ? 8 : 64);
    } catch (error) {
      throw locate(error, name);
    }
  }
  const orderless = isOrderless(options);
  if (orderless && (fixed.sequenceNumber ?? NO_SEQUENCE_NUMBER) !== NO_SEQUENCE_NUMBER) {
    fail("invalid_argument", "An orderless transaction has no sequenceNumber");
  }
  const parties = {
    sender: address(sender),
    ...(secondarySigners?.length && {
      secondarySigners: secondarySigners.map((party) => ({ address: address(party) })),
    }),
    ...(feePayer && { feePayer: { address: address(feePayer === true ? OPEN_FEE_PAYER : feePayer) } }),
  };
  if (isOfficialTransaction(payload)) {
    await abortable(checkBuiltFor(connection, payload, sender, options), options.signal);
  }
  let given = payload;
  const call = connection.abis.use((payload as FunctionCall)?.abi, (scope) => {
    try {
      return encodePayload(given, scope);
    } catch (error) {
      // It may be encoded again with a new ABI, by when the caller may have changed it for the next call.
      given = snapshot(given);
      throw error;
    }
  });
  return { parties, fixed, orderless, call: await abortable(call, options.signal) };
}

/** Throws if a node is on another chain than the client's. */
export function checkChain({ chain, recentLedger }: Connection, { chainId }: Pick<Ledger, "chainId">): void {
  const mismatch = chain.mismatch(chainId);
  if (!mismatch) return;
  recentLedger.clear();
  throw new TransactionError("rejected", "BAD_CHAIN_ID", { advice: `Check the network: ${mismatch}` });
}

/** Fills in what an intent leaves open, except the gas limit. */
export async function toDraft(
  connection: Connection,
  { parties, call, fixed, orderless }: Intent,
  sequenceNumber: bigint | Promise<bigint>,
  lifeSeconds: number,
): Promise<Transaction> {
  const [number, gasPrice, chainId] = await Promise.all([
    sequenceNumber,
    fixed.gasPrice ?? currentGasPrice(connection),
    fixed.chainId ?? connection.chainId(),
    fixed.expiresAt ?? connection.recentLedger.get().then((ledger) => checkChain(connection, ledger)),
  ]);
  if (fixed.chainId === undefined) checkChain(connection, { chainId: Number(chainId) });
  const nonce = orderless ? (fixed.nonce ?? randomNonce()) : null;
  const seconds = orderless ? Math.min(lifeSeconds, ORDERLESS_LIFE_SECONDS) : lifeSeconds;
  // Spreads come last: V8 is slow to add fields after one.
  return {
    sequenceNumber: orderless ? NO_SEQUENCE_NUMBER : number,
    payload: wirePayload({ nonce, ...call }),
    maxGas: fixed.maxGas ?? 0n,
    gasPrice,
    expiresAt: fixed.expiresAt ?? BigInt(Math.floor(connection.now() + seconds)),
    chainId: Number(chainId),
    ...parties,
  };
}

async function draftOf(connection: Connection, sender: AddressInput, payload: Payload, options: BuildOptions) {
  const { signal } = options;
  const intent = await toIntent(connection, sender, payload, options);
  const number = intent.orderless
    ? 0n
    : (intent.fixed.sequenceNumber ?? getSequenceNumber(connection, sender, { signal }));
  return abortable(toDraft(connection, intent, number, BUILD_LIFE_SECONDS), signal);
}

/** A party that is given as a signer shows what its signature will cost. */
function partiesGiven(sender: AddressInput, { secondarySigners, feePayer }: BuildOptions): unknown[] {
  return [sender, ...(secondarySigners ?? []), feePayer];
}

export async function build(
  connection: Connection,
  sender: AddressInput,
  payload: Payload,
  given: BuildOptions = {},
): Promise<Transaction> {
  if (!payload) refuseWrapper(sender, "build(sender, payload, options)");
  checkTransactionOptions("build", given, TRANSACTION_KINDS, { sender, payload });
  const options = withOfficialFields(payload, given);
  const { signal } = options;
  const draft = await draftOf(connection, sender, payload, options);
  if (options.maxGas !== undefined) return draft;
  // Only the account's present number can be simulated, whichever the transaction will carry.
  const ahead = options.sequenceNumber !== undefined && !isOrderless(options);
  const sequenceNumber = ahead ? await getSequenceNumber(connection, sender, { signal }) : draft.sequenceNumber;
  const how = { signal, parties: partiesGiven(sender, options) };
  const run = { ...draft, sequenceNumber };
  const { simulation, wanted } = await simulateForLimit(connection, run, how, ahead || isOrderless(options));
  if (!simulation.success) {
    const explained = await scriptExplainers.get(connection)?.(connection, run, simulation, how);
    const error = explained ?? new TransactionError("rejected", simulation.vmStatus);
    throw withNotes(error, { isSponsored: isSponsored(draft) });
  }
  return { ...draft, maxGas: min(wanted, simulation.maxGas) };
}

export async function simulate(
  connection: Connection,
  subject: Transaction | OfficialTransaction | AddressInput,
  payloadOrOptions?: Payload | CallOptions,
  given: BuildOptions = {},
): Promise<Receipt> {
  const transaction = toTransaction(subject as Transaction);
  if (transaction?.payload && transaction.chainId !== undefined) {
    checkCallOptions("simulate", payloadOrOptions as CallOptions);
    return runSimulation(connection, transaction, {
      signal: (payloadOrOptions as CallOptions)?.signal,
      inFull: true,
    });
  }
  if (!payloadOrOptions) refuseWrapper(subject, "simulate(transaction), or simulate(sender, payload, options)");
  // A caller may simulate with the options that it is about to send with.
  const kinds = { ...TRANSACTION_KINDS, idempotencyKey: ANY, onStage: ANY };
  checkTransactionOptions("simulate", given, kinds, { sender: subject, payload: payloadOrOptions });
  const options = withOfficialFields(payloadOrOptions, given);
  const draft = await draftOf(connection, subject as AddressInput, payloadOrOptions as Payload, options);
  const how = { signal: options.signal, parties: partiesGiven(subject as AddressInput, options), inFull: true };
  return (options.maxGas === undefined ? simulateAffordable : runSimulation)(connection, draft, how);
}
