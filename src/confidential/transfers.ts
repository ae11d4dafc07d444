// Reads the amounts out of `Transferred` events.
import { checkCallOptions } from "../api/read-options.js";
import type { CallOptions } from "../api/rest-types.js";
import type { Address } from "../bcs/address.js";
import type { Bytes } from "../bcs/bytes.js";
import { eventsNamed } from "../framework/replies.js";
import { readShape } from "../internal/shape.js";
import { addressField, bytesField } from "../move/json-fields.js";
import type { Receipt } from "../transactions/receipt.js";
import { toPoints } from "./chain-state.js";
import { AMOUNT_CHUNKS, CHUNK_BITS } from "./crypto/chunks.js";
import { decrypt } from "./crypto/elgamal.js";
import { startPace } from "./crypto/pace.js";
import { MODULE } from "./entry-functions.js";
import { type DecryptionKeyInput, pairOf } from "./keys.js";

/** A confidential transfer, with its amount. */
export interface DecryptedTransfer {
  /** The sender. */
  from: Address;
  /** The recipient. */
  to: Address;
  /** The fungible asset's address: `0xa` for APT. */
  asset: Address;
  /** In the asset's smallest unit. */
  amount: bigint;
  /** The sender's memo, which everybody can read. It is empty if there was none. */
  memo: Bytes;
}

const POINTS = [(value: unknown, path: string) => readShape({ data: bytesField }, value, path).data] as const;

const TRANSFERRED = {
  from: addressField,
  to: addressField,
  asset_type: { inner: addressField },
  memo: bytesField,
  amount: {
    compressed_P: POINTS,
    compressed_R_recip: POINTS,
    compressed_R_sender: POINTS,
    compressed_R_eff_aud: POINTS,
    compressed_R_volun_auds: [POINTS],
  },
} as const;

/**
 * Returns the confidential transfers in a receipt that a key can read: as their sender's, their recipient's or an
 * auditor's. It leaves out the others, and makes no request.
 *
 * A sender can make anybody an auditor. So check `to` and `asset` before you take a transfer as a payment to you.
 *
 * @experimental Not audited.
 * @param key - The key that was in force when the transfer was made.
 * @throws `AptosError` with the code `invalid_key` for a malformed key, or `invalid_reply` for a malformed event.
 * @example
 * const account = await confidentialAccount(aptos, bob);
 * for (const { to, asset, amount } of await decryptTransfers(receipt, account.key)) {
 *   if (to === account.address && asset === account.asset) console.log("Received", formatApt(amount));
 * }
 */
export async function decryptTransfers(
  receipt: Pick<Receipt, "events">,
  key: DecryptionKeyInput,
  options?: CallOptions,
): Promise<DecryptedTransfer[]> {
  checkCallOptions("decryptTransfers", options);
  const { dk } = pairOf(key);
  const pace = startPace({ signal: options?.signal });
  const transfers: DecryptedTransfer[] = [];
  for (const { from, to, asset_type, memo, amount: lists } of eventsNamed(
    receipt,
    `${MODULE}::Transferred`,
    TRANSFERRED,
  )) {
    const commitments = toPoints(lists.compressed_P, AMOUNT_CHUNKS, "amount");
    // The event does not name every reader's key, so each list of handles is tried. With another's, nothing is found.
    const readers = [lists.compressed_R_recip, lists.compressed_R_sender, lists.compressed_R_eff_aud];
    for (const list of [...readers, ...lists.compressed_R_volun_auds].filter(({ length }) => length)) {
      const handles = toPoints(list, AMOUNT_CHUNKS, "amount's handles");
      const amount = await decrypt({ commitments, handles }, dk, 2 ** CHUNK_BITS, pace);
      if (amount === undefined) continue;
      transfers.push({ from, to, asset: asset_type.inner, amount, memo });
      break;
    }
  }
  return transfers;
}
