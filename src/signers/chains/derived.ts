// An Aptos account whose address follows from another chain's wallet and a domain.
import { type AbstractProof, formatFunctionInfo } from "../../account/abstraction.js";
import type { Signer } from "../../account/signer.js";
import { type Bytes, utf8 } from "../../bcs/bytes.js";
import { decode, encode } from "../../bcs/codec.js";
import { enumeration, struct } from "../../bcs/records.js";
import { bytes, string } from "../../bcs/scalars.js";
import { AptosError, fail } from "../../errors.js";
import { ANY, BOOLEAN, type Kinds } from "../../internal/option-kinds.js";
import { checkOptions } from "../../internal/options.js";
import { abstractAccount } from "../abstract/account.js";
import { SECONDS_TO_APPROVE } from "../approval.js";
import { ORIGIN_ALIASES, type Site } from "../origin.js";
import { type ChainRules, ETHEREUM, functionOf, type OtherChain, SOLANA, SUI } from "./rules.js";
import { type Envelope, walletText } from "./text.js";

/** The signer of an Aptos account that another chain's wallet holds. */
export interface DerivedAccount extends Signer<Bytes> {
  /** The chain that the wallet is for. */
  readonly chain: OtherChain;
  /** The wallet's address on its own chain. Funds that are sent to it on Aptos are lost. */
  readonly identity: string;
  /** The site that this account belongs to. On any other, the same wallet has another account. */
  readonly domain: string;
}

/** How another chain's wallet is connected. */
export interface DerivedAccountOptions {
  /** The site, such as `https://app.example`. Its host and port are part of the address. Defaults to the page's. */
  origin?: string | undefined;
  /**
   * Reconnects without a prompt, as after a reload. It rejects with `user_refused` unless the user has approved this
   * site before. Defaults to `false`.
   */
  silent?: boolean | undefined;
}

const KINDS: Kinds<DerivedAccountOptions> = { origin: ANY, silent: BOOLEAN };
const ALIASES = { ...ORIGIN_ALIASES, silent: "onlyiftrusted|autoconnect" };

export function checkDerivedOptions(owner: string, options: DerivedAccountOptions): void {
  checkOptions(owner, options, KINDS, { aliases: ALIASES });
}

const ISO_TIME = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z$/;
const abstractKey = struct({ identity: string, domain: string });
const bareSignature = enumeration({ V1: { signature: bytes } });
const ethereumSignature = enumeration({
  Retired: { issuedAt: string, signature: bytes },
  V2: { scheme: string, issuedAt: string, signature: bytes },
});

export const RETIRED_FORM = "The Ethereum signature is in variant 0, which the chain has retired";

function wrongSignature({ title }: ChainRules): string {
  return `The ${title} wallet's signature is not this account's signature of the text that the chain expects. The wallet may be on another account, or have changed the text`;
}

export function derivedAccount(
  rules: ChainRules,
  identity: string,
  { scheme, domain }: Site,
  signText: (text: Uint8Array) => Promise<Uint8Array>,
  now = () => new Date().toISOString(),
): DerivedAccount {
  async function sign(digest: Uint8Array, message: Uint8Array): Promise<Uint8Array> {
    const issuedAt = now();
    const text = walletText(rules, { identity, domain, scheme, issuedAt }, message, digest);
    const signature = await signText(utf8(text));
    // The node would say only ABORTED.
    if (!rules.hasSigned(identity, utf8(text), signature)) fail("invalid_signature", wrongSignature(rules));
    if (rules.chain !== "ethereum") return encode(bareSignature, { type: "V1", signature });
    return encode(ethereumSignature, { type: "V2", scheme, issuedAt, signature });
  }
  const publicKey = encode(abstractKey, { identity, domain });
  const signer = abstractAccount({ function: functionOf(rules), publicKey, sign, secondsToSign: SECONDS_TO_APPROVE });
  return { ...signer, chain: rules.chain, identity, domain };
}

/** The rules of the chain whose wallet made this authenticator, if one did. */
export function rulesOf(proof: AbstractProof): ChainRules | undefined {
  const isDerived = proof.data.type === "DerivableV1";
  return [ETHEREUM, SOLANA, SUI].find((rules) => isDerived && functionOf(rules) === formatFunctionInfo(proof));
}

/** An envelope that is not well formed is shown by wallets as plain text, with no check of its domain. */
function isOwnEnvelope({ chain }: ChainRules, { domain, scheme, issuedAt }: Envelope, site: Site): boolean {
  return domain === site.domain && (chain !== "ethereum" || (scheme === site.scheme && ISO_TIME.test(issuedAt)));
}

/**
 * What the chain's function would find wrong with a wallet's signature. It does not check the digest or the address.
 * A server also passes its `site`, which the signature must be for.
 */
export function walletFault(
  rules: ChainRules,
  { data }: AbstractProof,
  message: Uint8Array,
  site?: Site,
): string | undefined {
  try {
    const key = decode(abstractKey, data.type === "DerivableV1" ? data.publicKey : [], "The wallet's identity");
    const codec = rules.chain === "ethereum" ? ethereumSignature : bareSignature;
    const signed = decode<{ type: string; signature: Uint8Array }>(codec, data.signature, "The wallet's signature");
    if (signed.type === "Retired") return RETIRED_FORM;
    const envelope = { scheme: "", issuedAt: "", ...signed, ...key };
    if (site && !isOwnEnvelope(rules, envelope, site)) return "The wallet signed for another site";
    const text = walletText(rules, envelope, message, data.digest);
    return rules.hasSigned(key.identity, utf8(text), signed.signature) ? undefined : wrongSignature(rules);
  } catch (error) {
    if (error instanceof AptosError) return error.message;
    throw error;
  }
}
