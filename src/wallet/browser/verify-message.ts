import { toPublicKey } from "../../account/public-key.js";
import type { Proof } from "../../account/schemes.js";
import { SCHEMES } from "../../account/signer.js";
import type { Connected } from "../../api/connection.js";
import type { CallOptions } from "../../api/rest-types.js";
import { type AddressInput, address } from "../../bcs/address.js";
import { toBytes, utf8 } from "../../bcs/bytes.js";
import { ANY, type Kinds, SIGNAL, TEXT } from "../../internal/option-kinds.js";
import { checkOptions } from "../../internal/options.js";
import { abortable } from "../../internal/timers.js";
import { unlessItThrows } from "../../internal/unless-it-throws.js";
import { checkClaims, keyClaim } from "../../verify/on-chain/claims.js";
import { isFault, isValid } from "../../verify/verdict.js";
import { linesOf, type MessageRequest, type SignedWalletMessage } from "./message.js";
import { checkRequest } from "./message-layout.js";

/** What the verifier knows by itself. Take none of it from the party that sent the signature. */
export interface ExpectedMessage extends MessageRequest, CallOptions {
  /** The account that must have signed. Defaults to whichever the signed message names. */
  address?: AddressInput | undefined;
  /** The site that the wallet must have named, such as `https://example.com`. Not every wallet names one. */
  application?: string | undefined;
}

const KINDS: Kinds<ExpectedMessage> = { message: ANY, nonce: ANY, address: ANY, application: TEXT, signal: SIGNAL };
const ALIASES = {
  address: "(expected)?(account|signer|sender|owner|user|wallet)(address)?",
  application: "app|origin|domain|site",
};

/** Returns `undefined` if the key or the signature cannot be read. */
function proofOf(signed: SignedWalletMessage): Proof | undefined {
  return unlessItThrows(() => {
    const { scheme, bytes } = signed.publicKey;
    // The chain also takes keys that `toPublicKey` does not, such as a compressed passkey.
    const publicKey = SCHEMES.includes(scheme) ? { scheme, bytes: toBytes(bytes) } : toPublicKey(signed.publicKey);
    return { publicKey, signature: toBytes(signed.signature) };
  });
}

/**
 * Resolves with whether an account signed the expected message in a wallet, with the key that it has on the client's
 * chain now. Malformed input is `false`. It belongs on a server: it bundles the code for passkeys and keyless accounts.
 *
 * For a login, prefer `createSignInServer`, with which the wallet checks the site.
 *
 * @param signed - The result of a wallet's `signMessage`, also after JSON.
 * @throws `AptosError` with the code `unsupported` for an SLH-DSA key, and the node's error if it cannot be read.
 * @example
 * const expected = { message: "I accept order 42", nonce: crypto.randomUUID() }; // The server chooses and keeps this.
 * const signed = await wallet.signMessage(expected); // In the page.
 * if (await verifyWalletMessage(aptos, signed, expected)) console.log("Signed by", signed.address);
 */
export async function verifyWalletMessage(
  client: Connected,
  signed: SignedWalletMessage,
  expected: ExpectedMessage,
): Promise<boolean> {
  checkRequest(expected);
  // A server often passes its own stored record of the challenge.
  checkOptions("verifyWalletMessage", expected, KINDS, { aliases: ALIASES, isRow: true });
  const { application, signal } = expected;
  const wanted = expected.address === undefined ? undefined : address(expected.address);
  const [lines, proof] = [linesOf(signed, expected), proofOf(signed)];
  if (!lines || !proof) return false;

  const account = address(signed.address);
  if (wanted !== undefined && account !== wanted) return false;
  if (application !== undefined && lines.application !== application) return false;
  const text = unlessItThrows(() => utf8(signed.fullMessage));
  const claim = text && keyClaim(proof, "message", [text], account);
  if (!claim || isFault(claim.offline)) return false;
  if (lines.chainId && Number(lines.chainId) !== (await abortable(client.connection.chainId(), signal))) return false;
  return isValid(await checkClaims(client, [claim], "message", signal), "verifyWalletMessage");
}
