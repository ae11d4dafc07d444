// Signs with an `Account` of the official SDK, which is recognized by its shape.
import { fieldsOf } from "../guards.js";

/** An `Account` of the official SDK, of any kind. Pass one wherever a signer is expected. */
export interface OfficialAccount {
  /** The account's address. */
  readonly accountAddress: {
    /** Its 32 bytes. */
    readonly data: Uint8Array;
  };
  /**
   * Signs a transaction. The SDK calls this for you.
   *
   * @example
   * const pay = (official: OfficialAccount) => aptos.send(official, transfer({ to: bob, amount: parseApt("1") }));
   */
  signTransactionWithAuthenticator(transaction: never): {
    /** Returns the BCS of the `AccountAuthenticator`. */
    bcsToBytes(): Uint8Array;
  };
  /** An account that is or may hold a keyless one cannot sign before this has settled. */
  waitForProofFetch?(): Promise<unknown>;
}

/** A transaction's signing message, taken apart. */
export interface MessageParts {
  /** What follows the salt. */
  readonly body: Uint8Array;
  /** Whether it names secondary signers or a fee payer. */
  readonly hasOtherParties: boolean;
}

const ADDRESS_BYTES = 32;

function serializable(bytes: Uint8Array): object {
  return {
    serialize: (serializer: { serializeFixedBytes(bytes: Uint8Array): void }) => serializer.serializeFixedBytes(bytes),
    bcsToBytes: () => bytes,
  };
}

/**
 * Returns an object that the official SDK takes for a transaction. Its keyless and abstracted accounts sign correctly
 * only when they are given one, and all they do with its parts is to write them out in order.
 */
function transactionFor({ body, hasOtherParties }: MessageParts): object {
  if (!hasOtherParties) return { rawTransaction: serializable(body) };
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

export function isOfficialAccount(value: unknown): value is OfficialAccount {
  return typeof fieldsOf(value).signTransactionWithAuthenticator === "function";
}

/** Whether the chain may charge gas to check its signature, as it does for keyless and abstracted accounts. */
export function hasCostlySignature(account: OfficialAccount): boolean {
  return !!account.waitForProofFetch || "authenticationFunction" in account;
}

/** Returns the BCS of the account's `AccountAuthenticator` for a signing message. */
export async function authenticateWith(account: OfficialAccount, message: MessageParts): Promise<Uint8Array> {
  await account.waitForProofFetch?.();
  return account.signTransactionWithAuthenticator(transactionFor(message) as never).bcsToBytes();
}
