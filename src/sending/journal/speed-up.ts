import type { Signer } from "../../account/signer.js";
import type { Connected } from "../../api/connection.js";
import { address } from "../../bcs/address.js";
import { type IntegerInput, toInteger } from "../../bcs/integers.js";
import { fail } from "../../errors.js";
import { messageOf } from "../../guards.js";
import { ANY, type Kinds, LIST, UNSIGNED } from "../../internal/option-kinds.js";
import { checkOptions } from "../../internal/options.js";
import { abortable } from "../../internal/timers.js";
import type { Intent } from "../../transactions/build.js";
import { decodeTransaction } from "../../transactions/decode.js";
import { max } from "../../transactions/gas.js";
import { TransactionError } from "../../transactions/outcome.js";
import { type SignerInput, toSigner } from "../../transactions/to-signer.js";
import { type Attempt, recordOf, withoutBytes } from "../pending.js";
import { WAIT_KINDS, type WaitOptions } from "../wait.js";
import { gasPriceOf } from "./entries.js";
import { submitFasterCopy } from "./faster-copy.js";
import { withKey } from "./key-advice.js";
import { accessKey, checkKeysChain, type KeyAccess } from "./open-key.js";
import { isPayable, type OpenRecord } from "./record.js";
import { type Settlement, settleKey } from "./settle.js";

/** The options of `speedUpPayment`. */
export interface SpeedUpOptions extends WaitOptions {
  /**
   * The new price, in octas for each gas unit. It must be above the key's present one. Defaults to twice that or to the
   * node's estimate, whichever is higher, as long as it is within the client's `maxGasPrice`.
   */
  gasPrice?: IntegerInput | undefined;
  /** The transaction's fee payer, if it has one. It must sign again. */
  feePayer?: SignerInput | undefined;
  /** The transaction's secondary signers, if it has any, in order. They must sign again. */
  secondarySigners?: readonly SignerInput[] | undefined;
}

const KINDS: Kinds<SpeedUpOptions> = { ...WAIT_KINDS, gasPrice: UNSIGNED, feePayer: ANY, secondarySigners: LIST };
const ALIASES = { gasPrice: "(gasunit)?price" };

/** Returns the parties of a key's transaction, with no signatures. It throws unless `signers` are just those. */
function partiesOf({ key, attempt }: OpenRecord, signers: readonly Signer[]): Intent["parties"] {
  const { sender, secondarySigners, feePayer } = decodeTransaction(attempt.bytes);
  const others = [...(secondarySigners ?? []), ...(feePayer ? [feePayer] : [])];
  const needed = [sender, ...others.map((party) => party.address)].join(", ");
  if (signers.map((signer) => address(signer)).join(", ") !== needed) {
    const advice = others.length ? "Pass the same signer, secondarySigners and feePayer" : "Pass that signer alone";
    fail("invalid_argument", `The idempotency key ${JSON.stringify(key)} was signed by ${needed}. ${advice}`);
  }
  return {
    sender,
    secondarySigners: secondarySigners?.map((party) => ({ address: party.address })),
    feePayer: feePayer && { address: feePayer.address },
  };
}

async function higherPrice({ connection, signal }: KeyAccess, record: OpenRecord, given?: IntegerInput) {
  const present = gasPriceOf(record);
  if (given !== undefined) {
    const price = toInteger(given);
    // A price that was raised to this already is a repeat, as after a timeout.
    if (price > present || price === record.raisedGasPrice) return price;
    fail("invalid_argument", `gasPrice must be above ${present}, which the key's transaction offers already`);
  }
  connection.gasPrice.clear();
  const price = max(2n * present, await abortable(connection.gasPrice.get(), signal));
  if (price <= connection.maxGasPrice) return price;
  fail("limit_exceeded", `The next gas price, ${price}, is above maxGasPrice ${connection.maxGasPrice}. Pass gasPrice`);
}

/** It is no `rejected` outcome, since the first transaction may still pay. */
function notSpedUp({ key, hash, attempt }: OpenRecord, reason: string, cause?: unknown): TransactionError {
  const advice =
    "The first transaction stands, so do not refund it. " +
    "Its payer must hold maxGas times the new price, and have the new fee left after the call";
  return new TransactionError("unknown", reason, { hash, cause, advice, pending: withKey(recordOf(attempt), key) });
}

/**
 * Replaces the transaction of an open idempotency key with a copy at a higher gas price, and then settles the key as
 * `settlePayment` does. At most one of the two commits, so it is safe beside running workers.
 *
 * The copy keeps the expiry. Once that has passed, nothing is signed, and an unpaid key ends as `expired`: repeat its
 * `send` with a higher `gasPrice`. A key that is finished, cancelled or being cancelled is only settled.
 *
 * @param signer - The account that sent the key.
 * @throws `TransactionError` with the outcome `unknown` after `timeoutMs`, if the node refuses the copy, or if the call
 *   leaves too little for the higher fee. The key then stays open, and may still pay.
 * @throws `AptosError` with the code `invalid_argument` for other signers or a price that is not higher,
 *   `limit_exceeded` if the default price is above `maxGasPrice`, or `wrong_network` for a key of another chain.
 * @example
 * const client = createClient({ network: "devnet", journal: memoryJournal() });
 * const { state, receipt } = await speedUpPayment(client, alice, "withdrawal:8812", { gasPrice: 500 });
 * console.log(state, receipt?.gasPrice);
 */
export async function speedUpPayment(
  client: Connected,
  signer: SignerInput,
  idempotencyKey: string,
  options?: SpeedUpOptions,
): Promise<Settlement> {
  checkOptions("speedUpPayment", options, KINDS, { aliases: ALIASES });
  const { gasPrice: givenPrice, feePayer, secondarySigners } = options ?? {};
  const signers = [signer, ...(secondarySigners ?? []), ...(feePayer ? [feePayer] : [])].map(toSigner);
  const access = accessKey("speedUpPayment", client, idempotencyKey, options);
  const { connection, store, key, signal } = access;

  let copy: { of: OpenRecord; attempt: Attempt } | undefined;
  for (let record = await store.read(key); isPayable(record); record = await store.read(key)) {
    await checkKeysChain(access, record);
    const parties = partiesOf(record, signers);
    const gasPrice = await higherPrice(access, record, givenPrice);
    const result = await submitFasterCopy(store, record, { connection, parties, signers, gasPrice, signal });
    if (result.type === "refused") {
      throw notSpedUp(record, `the node refused its faster copy (${messageOf(result.error)})`, result.error);
    }
    if (result.type === "unaffordable") throw notSpedUp(record, "it leaves too little for a faster copy's fee");
    if (result.type === "submitted") copy = { of: record, attempt: result.attempt };
    if (result.type !== "changed") break;
  }
  return settleKey(access, (attempt) =>
    // A key that is being cancelled comes without its bytes, and its copy is not submitted again either.
    copy?.of.hash === attempt.hash && "bytes" in attempt
      ? access.follow(copy.attempt, signers.at(-1))
      : access.follow(withoutBytes(attempt)),
  );
}
