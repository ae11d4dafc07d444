import { toAbstractProof } from "../../account/abstraction.js";
import { isLegacyScheme } from "../../account/schemes.js";
import type { KeySigner, PublicKey, Signer } from "../../account/signer.js";
import type { Connected } from "../../api/connection.js";
import { address, longAddress } from "../../bcs/address.js";
import { type Hex, toHex } from "../../bcs/bytes.js";
import { encode } from "../../bcs/codec.js";
import { bytes as lengthPrefixed } from "../../bcs/scalars.js";
import { fail, refuse } from "../../errors.js";
import { fieldsOf } from "../../guards.js";
import { ANY } from "../../internal/option-kinds.js";
import { checkOptions } from "../../internal/options.js";
import { ORIGIN_ALIASES, toSite } from "../../signers/origin.js";
import {
  chainNamesOf,
  readRequest,
  type SignedSignIn,
  type SignInRequest,
  signInMessage,
} from "../../signers/sign-in-message.js";
import { unreadable } from "../../signers/wallets/calls.js";
import type { ConnectedWallet } from "./connect.js";
import { readAccount, readSchemeBytes } from "./replies.js";
import { askUser, type Wallet } from "./standard.js";

function signedBy({ scheme, bytes }: PublicKey, signature: Uint8Array, input: SignInRequest): SignedSignIn {
  const bcs = (part: Uint8Array): Hex => toHex(isLegacyScheme(scheme) ? encode(lengthPrefixed, part) : part);
  const type = scheme.replace("-", "_") as SignedSignIn["type"];
  return { version: "3", type, signature: bcs(signature), publicKey: bcs(bytes), input };
}

/** The wallet checks the domain itself, and connects in the same prompt. */
async function signInWallet(wallet: Wallet, request: SignInRequest): Promise<SignedSignIn> {
  const reply = fieldsOf(await askUser(wallet, "signIn", request));
  const publicKey = readAccount(reply.account)?.publicKey ?? unreadable(wallet.name, "public key");
  const signature = readSchemeBytes(publicKey.scheme, reply.signature) ?? unreadable(wallet.name, "signature");
  return signedBy(publicKey, signature, readRequest(reply.input ?? unreadable(wallet.name, "sign-in")));
}

/**
 * Fills in a request and checks it against the page, as a wallet would. Without the check, a server could pass on
 * another site's request, and sign in there as the user.
 */
async function completeRequest(
  client: Connected,
  signer: Signer,
  request: SignInRequest,
  origin?: string,
): Promise<SignInRequest> {
  const site = toSite(origin);
  const chainNames = await chainNamesOf(client);
  const own = { address: longAddress(signer), uri: site.origin, version: "1", chainId: chainNames[0] };
  const input = { ...own, ...request };
  if (input.domain !== site.domain || toSite(input.uri).origin !== site.origin) {
    fail("invalid_argument", `This request is for another site than ${site.origin}, so it was not signed`);
  }
  if (address(input.address) !== address(signer)) fail("invalid_argument", `This request is for ${input.address}`);
  if (!chainNames.includes(input.chainId)) fail("wrong_network", `This request is not for ${chainNames[0]}`);
  if (input.version !== own.version) fail("unsupported", "Only version 1 of Sign in with Aptos is known here");
  return input;
}

/**
 * Signs a server's sign-in request, with any kind of account or in a wallet that offers `aptos:signIn`. Send the result
 * to the server's `verify`.
 *
 * @param options.origin - The site that the request must be for. Defaults to the page's. A wallet checks that itself.
 * @throws `AptosError` with the code `user_refused` if the user declines, `invalid_argument` if the request is for
 * another site or account, `wrong_network` if it is for another chain, and `unsupported` if the signer cannot sign in.
 * @example
 * const request: SignInRequest = await (await fetch("/sign-in/request", { method: "POST" })).json();
 * const signed = await signInWithAptos(aptos, wallet, request);
 * await fetch("/sign-in/verify", { method: "POST", body: JSON.stringify(signed) });
 */
export async function signInWithAptos(
  client: Connected,
  account: Signer | Wallet,
  request: SignInRequest,
  options?: { origin?: string | undefined },
): Promise<SignedSignIn> {
  checkOptions("signInWithAptos", options, { origin: ANY }, { aliases: ORIGIN_ALIASES });
  const asked = readRequest(request);
  const wallet = (account as ConnectedWallet)?.wallet ?? account;
  if (wallet?.features) return signInWallet(wallet, asked);
  const signer = account as Signer & Partial<KeySigner>;
  if (typeof signer?.authenticate !== "function") refuse("a signer or a wallet", signer);
  const input = await completeRequest(client, signer, asked, options?.origin);
  const message = signInMessage(input);
  if (signer.publicKey && signer.sign) return signedBy(signer.publicKey, await signer.sign(message), input);
  const authenticator = await signer.authenticate(message);
  if (!toAbstractProof(authenticator)) fail("unsupported", "This signer can sign only transactions");
  return { version: "3", type: "abstract", signature: toHex(authenticator), publicKey: "0x", input };
}
