// The text that another chain's wallet shows and signs. For a transaction, the chain writes it again and compares.
import { toHex } from "../../bcs/bytes.js";
import { decode } from "../../bcs/codec.js";
import { fail } from "../../errors.js";
import { readSigningMessage } from "../../reading/explaining/parse-transaction.js";
import { payloadParts } from "../../transactions/wire-payload.js";
import { signInTextOf } from "../sign-in-message.js";
import type { ChainRules } from "./rules.js";

/** What the text says of the wallet and the page. Only Ethereum's has the last two. */
export interface Envelope {
  identity: string;
  domain: string;
  scheme: string;
  issuedAt: string;
}

const NETWORK_NAMES: Record<number, string> = { 1: "mainnet", 2: "testnet", 4: "local" };
/** Sign-In with Ethereum needs a number here. A sign-in names its Aptos chain in its statement. */
const SIGN_IN_CHAIN_ID = 1;

/** EIP-4361, and Solana's form of it, allow only a URI's characters and spaces in a statement. */
const NOT_FOR_STATEMENT = /[^\w .~:/?#[\]@!$&'()*+,;=-]/gu;

/**
 * A wallet checks the domain only of a text that keeps to that rule. Nothing is lost by rewriting the statement, since
 * the digest in the nonce covers the exact one.
 */
function toStatement(text: string): string {
  const codeOf = (character: string) => character.codePointAt(0)?.toString(16).toUpperCase().padStart(4, "0");
  return text
    .normalize("NFD")
    .replace(/([a-z])[\u0300-\u036f]+/gi, "$1")
    .normalize("NFC")
    .replace(/["\u2018-\u201f]/g, "'")
    .replace(NOT_FOR_STATEMENT, (character) => `[U+${codeOf(character)}]`);
}

function statementOf(
  { chain }: ChainRules,
  message: Uint8Array,
  domain: string,
): { statement: string; chainId: number } {
  const signIn = signInTextOf(message);
  // The envelope lets the wallet check the domain. Its fixed beginning keeps it apart from a transaction's.
  if (signIn) {
    const line = `Sign in with Aptos: ${signIn.replace(/\n+/g, " ")}`;
    return { statement: chain === "sui" ? line : toStatement(line), chainId: SIGN_IN_CHAIN_ID };
  }
  const { payload, chainId } = decode({ read: readSigningMessage }, message, "This account signs only transactions");
  const { executable, multisig } = payloadParts(payload);
  if (executable?.type !== "EntryFunction" || multisig) {
    fail("unsupported", "Another chain's wallet can sign only a call of an entry function: no script, and no multisig");
  }
  const id = `${executable.address.replace(/^0x0+(?=.)/, "0x")}::${executable.module}::${executable.name}`;
  const network = NETWORK_NAMES[chainId] ?? `custom network: ${chainId}`;
  const statement = `Please confirm you explicitly initiated this request from ${domain}. You are approving to execute transaction ${id} on Aptos blockchain (${network}).`;
  return { statement, chainId };
}

/** `message` is a transaction's signing message, or a sign-in's. */
export function walletText(rules: ChainRules, envelope: Envelope, message: Uint8Array, digest: Uint8Array): string {
  const { identity, domain, scheme, issuedAt } = envelope;
  const { statement, chainId } = statementOf(rules, message, domain);
  const nonce = `Nonce: ${toHex(digest)}`;
  const fields =
    rules.chain === "ethereum"
      ? [`URI: ${scheme}://${domain}`, "Version: 1", `Chain ID: ${chainId}`, nonce, `Issued At: ${issuedAt}`]
      : [nonce];
  const heading = `${domain} wants you to sign in with your ${rules.title} account:`;
  return [heading, identity, "", statement, "", ...fields].join("\n");
}
