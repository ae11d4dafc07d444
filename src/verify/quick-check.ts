// A check for a page that must ship no curve. It can refute a signature, and never proves one.
import { type Proof, signedMembers, splitKey } from "../account/schemes.js";
import { unlessItThrows } from "../internal/unless-it-throws.js";

async function isRefuted(publicKey: Uint8Array, signature: Uint8Array, message: Uint8Array): Promise<boolean> {
  try {
    const key = await crypto.subtle.importKey("raw", publicKey.slice(), "Ed25519", false, ["verify"]);
    return !(await crypto.subtle.verify("Ed25519", key, signature.slice(), message.slice()));
  } catch {
    // An older browser has no Ed25519, and a page that is not secure has no WebCrypto.
    return false;
  }
}

/**
 * False for a proof that is malformed, has too few signatures or has a wrong Ed25519 one. It finds a wallet's mistakes
 * early with the platform's own code, so a page ships no curve. It proves nothing: the chain or a server does that.
 */
export async function mayBeValid(proof: Proof, message: Uint8Array): Promise<boolean> {
  const members = unlessItThrows(() => signedMembers(proof));
  if (!members?.length || members.length < splitKey(proof.publicKey).threshold) return false;
  for (const { key, signature } of members) {
    if (key.type !== "Ed25519") continue;
    if (signature.type !== "Ed25519" || (await isRefuted(key.bytes, signature.bytes, message))) return false;
  }
  return true;
}
