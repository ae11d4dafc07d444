import { address } from "../../bcs/address.js";
import { locate } from "../../bcs/codec.js";
import { type IntegerInput, toInteger } from "../../bcs/integers.js";
import { fail, refuse } from "../../errors.js";
import { ANY, type Kinds } from "../../internal/option-kinds.js";
import { checkOptions } from "../../internal/options.js";
import { signTransaction } from "../sign.js";
import { type SignerInput, toSigner } from "../to-signer.js";
import { OPEN_FEE_PAYER, type Transaction } from "../transaction.js";
import { partiesOf } from "./places.js";

/** What a sponsor agrees to. */
export interface SponsorOptions {
  /** The most octas that it may be charged, which is the transaction's `maxGas` times its `gasPrice`. */
  maxFee: IntegerInput;
}

/** `feeCeiling` checks the amount. */
const SPONSOR_KINDS: Kinds<SponsorOptions> = { maxFee: ANY };

export function feeCeiling(options: SponsorOptions): bigint {
  if (options?.maxFee === undefined) refuse("{ maxFee }, the most octas that the sponsor will pay", options);
  try {
    return toInteger(options.maxFee);
  } catch (error) {
    throw locate(error, "maxFee");
  }
}

/**
 * Returns a copy of the transaction with the fee payer's signature added, and no other. Use it in place of
 * `signTransaction` for a transaction that somebody else built: the sponsor can lose at most `maxFee`. It does not
 * check what the transaction does, or how many you sponsor.
 *
 * @throws `AptosError` with the code `limit_exceeded` if the transaction could cost more than `maxFee`, or
 * `invalid_transaction` if the sponsor has another part in it, or is not its fee payer.
 * @example
 * const signed = await signTransaction(await aptos.build(alice, payload, { feePayer: true }), alice);
 * const sponsored = await sponsorTransaction(signed, sponsor, { maxFee: parseApt("0.05") });
 * await aptos.wait(await aptos.submit(sponsored));
 */
export async function sponsorTransaction<T extends Transaction>(
  transaction: T,
  sponsor: SignerInput,
  options: SponsorOptions,
): Promise<T> {
  checkOptions("sponsorTransaction", options, SPONSOR_KINDS, { aliases: { maxFee: "maxgas.*|fee(limit|cap)?" } });
  const maxFee = feeCeiling(options);
  const signer = toSigner(sponsor);
  const own = address(signer);
  const parties = partiesOf(transaction).map((party) => address(party));
  const payer = transaction.feePayer && parties.pop();
  // All parties sign one message, so a fee payer's signature would also serve in any other place with its address.
  if (parties.includes(own)) {
    fail(
      "invalid_transaction",
      `The sponsor ${own} is also the sender or a signer, so it would sign away more than a fee`,
    );
  }
  if (!payer)
    fail("invalid_transaction", "The transaction has no place for a sponsor. Build it with { feePayer: true }");
  if (payer !== own && payer !== OPEN_FEE_PAYER) fail("invalid_transaction", `Its fee payer is ${payer}, not ${own}`);
  const fee = toInteger(transaction.maxGas) * toInteger(transaction.gasPrice);
  if (fee > maxFee) fail("limit_exceeded", `The transaction may cost ${fee} octas, and maxFee is ${maxFee}`);
  const { feePayer } = await signTransaction({ ...transaction, feePayer: { address: own } }, signer);
  return { ...transaction, feePayer };
}
