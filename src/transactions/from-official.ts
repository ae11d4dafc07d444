// Turns what the official SDK has built into our own values.
import type { Connection } from "../api/connection.js";
import { type AddressInput, address } from "../bcs/address.js";
import { decode } from "../bcs/codec.js";
import { isOfficialTransaction, type OfficialTransaction } from "../compat/official-transaction.js";
import { fail } from "../errors.js";
import type { BuildOptions, TransactionOptions } from "./build-options.js";
import { officialParts, UNREADABLE } from "./official-parts.js";
import { OPEN_FEE_PAYER, rawTransaction, type Transaction } from "./transaction.js";

/** Returns our own transaction as it is. */
export function toTransaction(given: Transaction | OfficialTransaction): Transaction {
  if (!isOfficialTransaction(given)) return given;
  const { secondarySignerAddresses: others, feePayerAddress: payer } = given;
  return {
    ...decode(rawTransaction, given.rawTransaction.bcsToBytes(), UNREADABLE),
    ...(others && { secondarySigners: others.map((other) => ({ address: address(other) })) }),
    ...(payer && { feePayer: { address: address(payer) } }),
  };
}

/**
 * Fills in the options that an official transaction has fixed. With its slot kept, it can commit only once, however
 * often it is sent and by whichever SDK.
 */
export function withOfficialFields<Options extends TransactionOptions>(payload: unknown, options: Options): Options {
  const parts = officialParts(payload);
  if (!parts) return options;
  const built: Partial<Transaction> = isOfficialTransaction(payload) ? toTransaction(payload) : {};
  const { maxGas = built.maxGas, gasPrice = built.gasPrice, expiresAt = built.expiresAt } = options;
  const hasOwnSlot = options.orderless || (options.sequenceNumber ?? options.nonce) !== undefined;
  const slot = parts.nonce === null ? { sequenceNumber: built.sequenceNumber } : { nonce: parts.nonce };
  return { ...options, maxGas, gasPrice, expiresAt, ...(!hasOwnSlot && slot) };
}

/** Throws if an official transaction was built for other parties, or for another chain, than it would be signed for. */
export async function checkBuiltFor(
  connection: Connection,
  given: OfficialTransaction,
  sender: AddressInput,
  { secondarySigners, feePayer, chainId }: BuildOptions,
): Promise<void> {
  const built = toTransaction(given);
  function refuseParty(role: string, owner: string): never {
    fail("invalid_argument", `The transaction was built with ${owner} as its ${role}. Pass that, or build it again`);
  }
  const listOf = (parties?: readonly AddressInput[] | null) => (parties ?? []).map((party) => address(party)).join();
  if (built.sender !== address(sender)) refuseParty("sender", built.sender);
  const others = listOf(built.secondarySigners);
  if (others !== listOf(secondarySigners)) refuseParty("secondarySigners", others || "nobody");
  const payer = built.feePayer?.address;
  const isOpen = payer === OPEN_FEE_PAYER;
  const hasItsPayer = feePayer && (isOpen || (feePayer !== true && address(feePayer) === payer));
  // The sender would pay a fee that was meant for a sponsor.
  if (payer && !hasItsPayer) refuseParty("feePayer", isOpen ? "a sponsor" : payer);

  const ownChain = Number(chainId ?? (await connection.chainId()));
  if (built.chainId !== ownChain) {
    fail("wrong_network", `The transaction was built for chain ${built.chainId}, and the client is for ${ownChain}`);
  }
}
