import { getAuthenticationKey } from "../../account/on-chain.js";
import { toPublicKey } from "../../account/public-key.js";
import { authenticationKey, type Scheme } from "../../account/signer.js";
import { judgeProof } from "../../account/verify.js";
import type { Connected } from "../../api/connection.js";
import type { CallOptions } from "../../api/rest-types.js";
import { abortable } from "../../api/timing.js";
import { type Address, type AddressInput, address, paddedAddress } from "../../bcs/address.js";
import { type Hex, toBytes, toHex, utf8 } from "../../bcs/bytes.js";
import { fail, refuse } from "../../errors.js";
import { attempt, readSchemeBytes, unreadable, type WalletAccount } from "./replies.js";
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

const PREFIX = "APTOS\n";
const OPTIONAL_LINES =
  /^(?:address: (?<account>(?:0x)?[\da-fA-F]{1,64})\n)?(?:application: (?<site>.*)\n)?(?:chainId: (?<chain>\d+)\n)?$/;

type OptionalLines = Partial<Record<"account" | "site" | "chain", string>>;

function checkRequest(request: MessageRequest): void {
  if (typeof request?.message !== "string") refuse("{ message, nonce }, where message is text", request?.message);
  if (typeof request.nonce !== "string" || !/^.+$/.test(request.nonce))
    refuse("a nonce of one line of text", request.nonce);
}

/**
 * The lines that a wallet put before or after the message and the nonce, or `undefined` if it signed another text.
 * A message is not escaped and may imitate those lines, so it is matched whole and never line by line.
 */
function linesAround(fullMessage: string, { message, nonce }: MessageRequest): OptionalLines | undefined {
  if (!fullMessage.startsWith(PREFIX)) return undefined;
  const lines = `${fullMessage.slice(PREFIX.length)}\n`;
  const core = `message: ${message}\nnonce: ${nonce}\n`;
  if (lines.startsWith(core)) return OPTIONAL_LINES.exec(lines.slice(core.length))?.groups;
  return lines.endsWith(core) ? OPTIONAL_LINES.exec(lines.slice(0, -core.length))?.groups : undefined;
}

/** All that can be checked without the chain. Undefined when the signature is not one of this request. */
function examine(signed: SignedWalletMessage, request: MessageRequest) {
  return attempt(() => {
    const lines = linesAround(signed.fullMessage, request);
    const signer = address(signed.address);
    const publicKey = toPublicKey(signed.publicKey);
    if (!lines || (lines.account && paddedAddress(lines.account) !== signer)) return undefined;
    const verdict = judgeProof({ publicKey, signature: toBytes(signed.signature) }, utf8(signed.fullMessage));
    return verdict === "valid" || verdict === "unverifiable" ? { ...lines, signer, publicKey, verdict } : undefined;
  });
}

export async function signMessageInWallet(
  wallet: Wallet,
  account: WalletAccount,
  request: MessageRequest,
): Promise<SignedWalletMessage> {
  checkRequest(request);
  const { message, nonce } = request;
  const { scheme, bytes } =
    account.publicKey ?? fail("unsupported", "This account has no public key to verify a message by");
  const input = { message, nonce, address: true, application: true, chainId: true };
  const reply = Object(await askUser(wallet, "signMessage", input));
  const signed = {
    address: account.address,
    fullMessage: reply.fullMessage,
    publicKey: { scheme, bytes: toHex(bytes) },
    signature: toHex(readSchemeBytes(scheme, reply.signature) ?? unreadable(wallet.name, "signature")),
  };
  if (examine(signed, request)) return signed;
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
  if (expected.application !== undefined && found.site !== expected.application) return false;
  if (found.chain && Number(found.chain) !== (await abortable(client.connection.chainId(), expected.signal)))
    return false;
  if (found.verdict === "unverifiable")
    fail("unsupported", "A keyless or passkey signature cannot be verified off chain");
  const onChain = await getAuthenticationKey(client, found.signer, { signal: expected.signal });
  return onChain === authenticationKey(found.publicKey);
}
