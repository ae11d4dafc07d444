import { type AddressInput, address } from "../bcs/address.js";
import { type Bytes, concat, toHex } from "../bcs/bytes.js";
import { fail, isBytes, refuse } from "../errors.js";
import { ed25519PublicKey, ed25519Signer, type Sign } from "./ed25519.js";
import { checkAccountOptions } from "./key-options.js";
import { type PrivateKeyInput, privateKeyBytes } from "./private-key.js";
import { randomBytes } from "./random.js";
import { type Account, authenticationKey } from "./signer.js";

/** What every function that opens an account takes beside its key. */
export interface AccountOptions {
  /** The account's address, when its key has been rotated and the address no longer follows from it. */
  address?: AddressInput | undefined;
}

/** The Ed25519 account of a private key: 32 bytes, or 64 with the public key behind the seed. */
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

/** A new Ed25519 account, from the platform's secure random source. */
export function generateAccount(): Account {
  return accountFromPrivateKey(randomBytes(32));
}
