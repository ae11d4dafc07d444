import { type AddressInput, address } from "../bcs/address.js";
import { type Bytes, concat, toHex } from "../bcs/bytes.js";
import { fail, isBytes, refuse } from "../errors.js";
import { ed25519PublicKey, ed25519Signer, type Sign } from "./ed25519.js";
import { checkAccountOptions } from "./key-options.js";
import { type PrivateKeyInput, privateKeyBytes } from "./private-key.js";
import { randomBytes } from "./random.js";
import { type Account, authenticationKey } from "./signer.js";

/** The options of every function that opens an account. */
export interface AccountOptions {
  /** The account's address, if its key has been rotated. Defaults to the address that follows from the key. */
  address?: AddressInput | undefined;
}

/**
 * Returns the Ed25519 account of a private key. It makes no request. For another curve or scheme, use `openAccount`.
 *
 * @param privateKey - 32 bytes, or 64 with the public key after the seed. Pass bytes, hex or AIP-80 text.
 * @throws `AptosError` with the code `invalid_key` if it is not an Ed25519 private key. No error quotes the key.
 * @example
 * declare const privateKey: string; // From your secret manager. Never put one in source code or in a page.
 * const account = accountFromPrivateKey(privateKey);
 * await aptos.send(account, payload);
 */
export function accountFromPrivateKey(privateKey: PrivateKeyInput, options?: AccountOptions): Account {
  checkAccountOptions("accountFromPrivateKey", options, { curve: "ed25519", scheme: "ed25519" });
  const given = privateKeyBytes(privateKey, "ed25519");
  if (given.length !== 32 && given.length !== 64)
    fail("invalid_key", `A private key has 32 bytes, not ${given.length}`);
  const seed = given.subarray(0, 32);
  const bytes = ed25519PublicKey(seed);
  if (given.length === 64 && toHex(given.subarray(32)) !== toHex(bytes)) {
    fail("invalid_key", "The second half of a 64-byte key must be its public key");
  }
  const publicKey = { scheme: "ed25519", bytes } as const;
  const authenticatorStart = concat([[0, 32], bytes, [64]]);

  let signer: Promise<Sign> | undefined;
  async function sign(message: Uint8Array): Promise<Bytes> {
    if (!isBytes(message)) refuse("bytes to sign (for text, use utf8(text))", message);
    signer ??= ed25519Signer(seed);
    return (await signer)(message);
  }

  return {
    address: address(options?.address ?? authenticationKey(publicKey)),
    publicKey,
    sign,
    authenticate: async (message) => concat([authenticatorStart, await sign(message)]),
    placeholder: () => concat([authenticatorStart, new Uint8Array(64)]),
    exportPrivateKey: () => `ed25519-priv-${toHex(seed)}`,
  };
}

/**
 * Creates an Ed25519 account from the platform's secure random source. Its key exists only in memory: store it before
 * anyone sends funds to the address.
 *
 * @throws `AptosError` with the code `unsupported` if there is no `crypto.getRandomValues`, as in React Native.
 * @example
 * declare const keys: KeyStore; // From openKeyStore.
 * const account = generateAccount();
 * await keys.add("savings", account);
 * console.log("Ready for funds:", account.address);
 */
export function generateAccount(): Account {
  return accountFromPrivateKey(randomBytes(32));
}
