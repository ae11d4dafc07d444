import { getAuthenticationKey } from "../../account/on-chain.js";
import { toPublicKey } from "../../account/public-key.js";
import { authenticationKey, type Scheme } from "../../account/signer.js";
import { judgeProof } from "../../account/verify.js";
import type { Connected } from "../../api/connection.js";
import type { CallOptions } from "../../api/rest-types.js";
import { type Address, type AddressInput, address, paddedAddress } from "../../bcs/address.js";
import { type Hex, toBytes, toHex, utf8 } from "../../bcs/bytes.js";
import { fail, refuse } from "../../errors.js";
import { attempt } from "../../internal/attempt.js";
import { abortable } from "../../internal/timers.js";
import { unreadable } from "../../signers/wallets/calls.js";
import { type AddedLines, addedLines } from "./message-layout.js";
import { mayBeValid } from "./quick-check.js";
import { readSchemeBytes, type WalletAccount } from "./replies.js";
import { askUser, type Wallet } from "./standard.js";

/** A text for a wallet's user to sign. The wallet is asked to add the address, the site and the chain. */
export interface MessageRequest {
  message: string;
  /** One line that the verifier chose and accepts only once, so that a signature cannot be replayed. */
  nonce: string;
}

/** A wallet's signature of a text. It survives JSON, so it can go to a server as it is. */
export interface SignedWalletMessage {
  address: Address;
  /** What was signed: the message and the nonce, among the lines that the wallet added. */
  fullMessage: string;
  publicKey: { scheme: Scheme; bytes: Hex };
  /** In the scheme's form. For `ed25519`, the 64 raw bytes. */
  signature: Hex;
}

/** What the verifier knows by itself. Take none of it from the party that sent the signature. */
export interface ExpectedMessage extends MessageRequest, CallOptions {
  /** The account that must have signed. Default: whichever the signed message names. */
  address?: AddressInput | undefined;
  /** The site that the wallet must have named, such as `https://example.com`. Not every wallet names one. */
  application?: string | undefined;
}

function checkRequest(request: MessageRequest): void {
  if (typeof request?.message !== "string") refuse("{ message, nonce }, where message is text", request?.message);
  if (typeof request.nonce !== "string" || !/^.+$/.test(request.nonce))
    refuse("a nonce of one line of text", request.nonce);
}

/** The lines that the wallet added, or `undefined` if the text is not this request's or names another account. */
function linesOf(signed: SignedWalletMessage, request: MessageRequest): AddedLines | undefined {
  return attempt(() => {
    const lines = addedLines(signed.fullMessage, request);
    return lines && paddedAddress(lines.address ?? signed.address) === address(signed.address) ? lines : undefined;
  });
}

/** All that can be checked without the chain. Undefined when the signature is not one of this request. */
function examine(signed: SignedWalletMessage, request: MessageRequest) {
  const lines = linesOf(signed, request);
  return attempt(() => {
    const publicKey = toPublicKey(signed.publicKey);
    const verdict = judgeProof({ publicKey, signature: toBytes(signed.signature) }, utf8(signed.fullMessage));
    const mayBeGood = verdict === "valid" || verdict === "unverifiable";
    return lines && mayBeGood ? { lines, signer: address(signed.address), publicKey, verdict } : undefined;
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
  const reply = Object(await askUser(wallet, "signMessage", input));
  const signature = readSchemeBytes(scheme, reply.signature) ?? unreadable(wallet.name, "signature");
  const signed = {
    address: account.address,
    fullMessage: reply.fullMessage,
    publicKey: { scheme, bytes: toHex(bytes) },
    signature: toHex(signature),
  };
  if (linesOf(signed, request) && (await mayBeValid({ publicKey, signature }, utf8(signed.fullMessage)))) return signed;
  fail("invalid_signature", `${wallet.name} gave no signature of this message by ${account.address}`);
}

/**
 * Whether an account signed the expected message, with the key that it has on the client's chain now. Malformed input
 * is `false`. A keyless or passkey signature, which only the chain can check, is an `unsupported` error.
 */
export async function verifyWalletMessage(
  client: Connected,
  signed: SignedWalletMessage,
  expected: ExpectedMessage,
): Promise<boolean> {
  checkRequest(expected);
  const wanted = expected.address === undefined ? undefined : address(expected.address);
  const found = examine(signed, expected);
  if (!found || (wanted && found.signer !== wanted)) return false;
  const { application, chainId } = found.lines;
  if (expected.application !== undefined && application !== expected.application) return false;
  if (chainId && Number(chainId) !== (await abortable(client.connection.chainId(), expected.signal))) return false;
  if (found.verdict === "unverifiable")
    fail("unsupported", "A keyless or passkey signature cannot be verified off chain");
  const onChain = await getAuthenticationKey(client, found.signer, { signal: expected.signal });
  return onChain === authenticationKey(found.publicKey);
}
