import type { Scheme } from "../../account/signer.js";
import { type Address, address, paddedAddress } from "../../bcs/address.js";
import { type Hex, toHex, utf8 } from "../../bcs/bytes.js";
import { fail } from "../../errors.js";
import { fieldsOf } from "../../guards.js";
import { unlessItThrows } from "../../internal/unless-it-throws.js";
import { unreadable } from "../../signers/wallets/calls.js";
import { mayBeValid } from "../../verify/quick-check.js";
import { type AddedLines, addedLines, checkRequest } from "./message-layout.js";
import { readSchemeBytes, type WalletAccount } from "./replies.js";
import { askUser, type Wallet } from "./standard.js";

/** A text for a wallet's user to sign. The wallet is asked to add the address, the site and the chain. */
export interface MessageRequest {
  /** The text that the user reads and signs. */
  message: string;
  /** One line that the verifier chose and accepts only once, so that a signature cannot be replayed. */
  nonce: string;
}

/** A wallet's signature of a text. It survives JSON, so it can go to a server as it is. */
export interface SignedWalletMessage {
  /** The account that claims to have signed. Trust it only after `verifyWalletMessage`. */
  address: Address;
  /** What was signed: the message and the nonce, among the lines that the wallet added. */
  fullMessage: string;
  /** The key that signed. */
  publicKey: {
    /** How the key is hashed into an authentication key. */
    scheme: Scheme;
    /** The key in its scheme's form. */
    bytes: Hex;
  };
  /** In the scheme's form. For `ed25519`, the 64 raw bytes. */
  signature: Hex;
}

/** The lines that the wallet added, or `undefined` if the text is not this request's or names another account. */
export function linesOf(signed: SignedWalletMessage, request: MessageRequest): AddedLines | undefined {
  return unlessItThrows(() => {
    const lines = addedLines(signed.fullMessage, request);
    return lines && paddedAddress(lines.address ?? signed.address) === address(signed.address) ? lines : undefined;
  });
}

export async function signMessageInWallet(
  wallet: Wallet,
  account: WalletAccount,
  request: MessageRequest,
): Promise<SignedWalletMessage> {
  checkRequest(request);
  const { message, nonce } = request;
  const publicKey = account.publicKey ?? fail("unsupported", "This account has no public key to verify a message by");
  const { scheme, bytes } = publicKey;
  const input = { message, nonce, address: true, application: true, chainId: true };
  const reply = fieldsOf(await askUser(wallet, "signMessage", input));
  const signature = readSchemeBytes(scheme, reply.signature) ?? unreadable(wallet.name, "signature");
  const signed = {
    address: account.address,
    fullMessage: typeof reply.fullMessage === "string" ? reply.fullMessage : "",
    publicKey: { scheme, bytes: toHex(bytes) },
    signature: toHex(signature),
  };
  if (linesOf(signed, request) && (await mayBeValid({ publicKey, signature }, utf8(signed.fullMessage)))) return signed;
  fail("invalid_signature", `${wallet.name} gave no signature of this message by ${account.address}`);
}
