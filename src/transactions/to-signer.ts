import { MAX_AUTHENTICATION_GAS } from "../account/abstraction.js";
import { SALT_BYTES } from "../account/salt.js";
import type { Signer } from "../account/signer.js";
import { address } from "../bcs/address.js";
import { refuse } from "../errors.js";
import { saltOf } from "./transaction.js";

/** An `Account` of the official SDK, of any kind. */
export interface OfficialAccount {
  readonly accountAddress: { readonly data: Uint8Array };
  signTransactionWithAuthenticator(transaction: never): { bcsToBytes(): Uint8Array };
  /** An account that is or may hold a keyless one cannot sign before this has settled. */
  waitForProofFetch?(): Promise<unknown>;
}

/** A signer, or an `Account` of the official SDK. */
export type SignerInput = Signer | OfficialAccount;

const ADDRESS_BYTES = 32;

function serializable(bytes: Uint8Array): object {
  return {
    serialize: (serializer: { serializeFixedBytes(bytes: Uint8Array): void }) => serializer.serializeFixedBytes(bytes),
    bcsToBytes: () => bytes,
  };
}

/**
 * A transaction object whose signing message is `message`. Keyless and abstracted accounts sign rightly only when they
 * are given one, and all they do with its parts is to write them out in order.
 */
function transactionFor(message: Uint8Array): object {
  const body = message.subarray(SALT_BYTES);
  if (saltOf("RawTransaction").every((byte, i) => byte === message[i])) return { rawTransaction: serializable(body) };
  // The variant, the transaction, a list of secondary signers and, in variant 1, the fee payer.
  const hasPayer = body[0] === 1;
  const listEnd = body.length - (hasPayer ? ADDRESS_BYTES : 0);
  const secondarySignerAddresses: object[] = [];
  let start = listEnd;
  // Read from its end, a list may seem to start too late. Its bytes are then still written out the same.
  while (start > 0 && body[start - 1] !== secondarySignerAddresses.length) {
    start -= ADDRESS_BYTES;
    secondarySignerAddresses.unshift(serializable(body.subarray(start, start + ADDRESS_BYTES)));
  }
  return {
    rawTransaction: serializable(body.subarray(1, start - 1)),
    secondarySignerAddresses,
    feePayerAddress: hasPayer ? serializable(body.subarray(listEnd)) : undefined,
  };
}

/** A signer as it is, or one that signs with an `Account` of the official SDK. Anything else is refused. */
export function toSigner(input: SignerInput): Signer {
  if (typeof (input as Signer)?.authenticate === "function") return input as Signer;
  const account = input as OfficialAccount;
  if (typeof account?.signTransactionWithAuthenticator !== "function") refuse("a signer, such as an account", input);
  return {
    address: address(account),
    // A keyless account's check costs less than this most for an abstracted one.
    extraGas: account.waitForProofFetch || "authenticationFunction" in account ? MAX_AUTHENTICATION_GAS : 0,
    async authenticate(message) {
      await account.waitForProofFetch?.();
      return account.signTransactionWithAuthenticator(transactionFor(message) as never).bcsToBytes();
    },
  };
}
