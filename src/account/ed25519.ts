import { getPublicKey, hashes, sign } from "@noble/ed25519";
import { sha512 } from "@noble/hashes/sha2.js";
import { type Bytes, concat, toBytes } from "../bcs/bytes.js";

export type Sign = (message: Uint8Array) => Bytes | Promise<Bytes>;

/** The DER in front of a seed that makes it a PKCS #8 key, the one form that every platform imports. */
const PKCS8_PREFIX = "0x302e020100300506032b657004220420";

/** noble's synchronous functions need a hash. Setting it here and not on import keeps bundles shakeable. */
export function prepareNoble(): void {
  hashes.sha512 ??= sha512;
}

export function ed25519PublicKey(seed: Uint8Array): Bytes {
  prepareNoble();
  return getPublicKey(seed);
}

function nodeSigner(key: Uint8Array): Sign {
  const native = globalThis.process.getBuiltinModule("node:crypto");
  const privateKey = native.createPrivateKey({ key: key as never, format: "der", type: "pkcs8" });
  return (message) => new Uint8Array(native.sign(null, message, privateKey));
}

async function webSigner(key: Uint8Array): Promise<Sign> {
  const privateKey = await crypto.subtle.importKey("pkcs8", key as BufferSource, "Ed25519", false, ["sign"]);
  return async (message) => new Uint8Array(await crypto.subtle.sign("Ed25519", privateKey, message as BufferSource));
}

/** The fastest signer that this platform has. All of them return the same bytes. */
export async function ed25519Signer(seed: Uint8Array): Promise<Sign> {
  const portable: Sign = (message) => sign(message, seed);
  const key = concat([toBytes(PKCS8_PREFIX), seed]);
  prepareNoble();
  try {
    for (const create of [nodeSigner, webSigner]) {
      try {
        const native = await create(key);
        // Safari randomises its signatures, which would give the same transaction another hash each time.
        const probe = async () => `${await native(new Uint8Array(1))}`;
        const first = await probe();
        if (first === (await probe())) return native;
      } catch {
        // This platform lacks that way; the next may work.
      }
    }
    return portable;
  } finally {
    key.fill(0);
  }
}
