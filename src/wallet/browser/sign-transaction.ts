import { toProof } from "../../account/schemes.js";
import { authenticationKey, checkMessage, NO_KEY } from "../../account/signer.js";
import { toHex } from "../../bcs/bytes.js";
import { decode } from "../../bcs/codec.js";
import { Reader } from "../../bcs/reader.js";
import { fail } from "../../errors.js";
import { fieldsOf } from "../../guards.js";
import { unlessItThrows } from "../../internal/unless-it-throws.js";
import { readSigningMessage } from "../../reading/explaining/parse-transaction.js";
import { unreadable } from "../../signers/wallets/calls.js";
import { rawTransaction } from "../../transactions/decode.js";
import { messagesFor } from "../../transactions/parties/check.js";
import type { Party, RawTransaction, Transaction } from "../../transactions/transaction.js";
import { mayBeValid } from "../../verify/quick-check.js";
import { authenticatorFromJson } from "./json-authenticator.js";
import { bcsOf, type WalletAccount } from "./replies.js";
import { addressStandIn, payloadBytes, payloadStandIn, transactionStandIn } from "./stand-ins.js";
import { askUser, featureOf, isDerived, offers, type Wallet } from "./standard.js";

/** A transaction in which a wallet is left to choose some fields. */
export type Outline = Pick<Transaction, "sender" | "payload" | "chainId" | "secondarySigners" | "feePayer"> & {
  readonly [Field in "sequenceNumber" | "maxGas" | "gasPrice" | "expiresAt"]?: bigint | undefined;
};

/** What a wallet signed, and its authenticator. */
export interface Signed {
  readonly transaction: Transaction;
  readonly authenticator: Uint8Array;
}

/** Wallets that build with the official SDK raise any lower limit to this. */
const LEAST_WALLET_LIMIT = 2000n;

/** A wallet shows the user a transaction and not bytes, so the signing message is taken apart again. */
export function fromSigningMessage(message: Uint8Array): Transaction {
  return decode({ read: readSigningMessage }, checkMessage(message), "A wallet signs only transactions in this way");
}

/** Whether it takes an outline, and returns the transaction that it made of it. */
export function takesOutlines(wallet: Wallet): boolean {
  return offers(wallet, "signTransaction") && featureOf(wallet, "signTransaction").version === "1.1.0";
}

export function checkCanSign(wallet: Wallet): void {
  // These name the function in what they sign only if it comes in a class of their own copy of the official SDK.
  if (isDerived(wallet)) {
    const others = "ethereumAccount, solanaAccount or suiAccount, or sendWithWallet with fromWalletAdapter";
    fail("unsupported", `${wallet.name} would sign a text that the chain refuses. Use ${others}`);
  }
  if (!offers(wallet, "signTransaction")) {
    fail("unsupported", `${wallet.name} signs only what it submits itself. Use sendWithWallet`);
  }
}

/** The field that a wallet changed though it may not, if there is one. */
function forbiddenChange(asked: Outline, signed: RawTransaction): string | undefined {
  const { sender, feePayer, sequenceNumber = signed.sequenceNumber, maxGas = signed.maxGas, gasPrice } = asked;
  if (signed.sender !== sender) return "sender";
  if (toHex(payloadBytes(signed.payload)) !== toHex(payloadBytes(asked.payload))) return "payload";
  if (signed.chainId !== asked.chainId) return "chain";
  if (signed.sequenceNumber !== sequenceNumber) return "sequence number";
  const raisedPrice = gasPrice !== undefined && signed.gasPrice > gasPrice;
  const raisedLimit = signed.maxGas > maxGas && signed.maxGas > LEAST_WALLET_LIMIT;
  const isSponsored = !!feePayer && feePayer.address !== sender;
  return isSponsored && (raisedPrice || raisedLimit) ? "fee that the sponsor pays" : undefined;
}

/** The transaction that a reply says was signed. */
function readSigned({ name }: Wallet, asked: Outline, given: unknown): Transaction {
  // The object's BCS begins with the fields that every signature covers, whichever parties follow.
  const signed =
    unlessItThrows(() => rawTransaction.read(new Reader(bcsOf(given) as Uint8Array))) ??
    unreadable(name, "transaction");
  const changed = forbiddenChange(asked, signed);
  if (changed) fail("invalid_signature", `${name} changed the ${changed}, so its signature was not used`);
  return { ...asked, ...signed };
}

async function checkAuthenticator({ name }: Wallet, account: WalletAccount, signed: Signed): Promise<Signed> {
  const { transaction, authenticator } = signed;
  const parsed = unlessItThrows(() => ({ proof: toProof(authenticator) }));
  const proof = parsed?.proof;
  // An abstracted account's has no key, and only the chain can check it.
  if (parsed && !proof && authenticator[0] !== NO_KEY[0]) return signed;

  const checks = messagesFor(transaction, account.address).map((message) => proof && mayBeValid(proof, message));
  if (!proof || !(await Promise.all(checks)).includes(true)) {
    const advice = "It may have changed the gas or the expiry; sendWithWallet leaves those to the wallet";
    fail("invalid_signature", `${name} gave no full signature of this transaction. ${advice}`);
  }
  const signedBy = authenticationKey(proof.publicKey);
  const isReportedKey = !account.publicKey || signedBy === authenticationKey(account.publicKey);
  if (!isReportedKey && signedBy !== account.address) {
    fail("invalid_signature", `${name} signed with another account than ${account.address}. Select it in the wallet`);
  }
  return signed;
}

function readAuthenticator({ name }: Wallet, reply: unknown): Uint8Array {
  const given = fieldsOf(reply).authenticator ?? reply;
  return bcsOf(given) ?? authenticatorFromJson(given) ?? unreadable(name, "signature");
}

/**
 * Asks the user to sign a finished transaction. Some wallets answer with another, and this then resolves with that one.
 */
export async function signWhole(wallet: Wallet, account: WalletAccount, asked: Transaction): Promise<Signed> {
  const asFeePayer = asked.feePayer?.address === account.address && asked.sender !== account.address;
  const reply = await askUser(wallet, "signTransaction", transactionStandIn(asked), asFeePayer);
  const given = fieldsOf(reply).rawTransaction;
  const transaction = bcsOf(given) ? readSigned(wallet, asked, given) : asked;
  return checkAuthenticator(wallet, account, { transaction, authenticator: readAuthenticator(wallet, reply) });
}

/** Asks the user to sign as the sender. The wallet fills in what the outline leaves open, and may change the gas. */
export async function signOutline(wallet: Wallet, account: WalletAccount, asked: Outline): Promise<Signed> {
  const toInput = ({ address }: Party) => ({ address: addressStandIn(address) });
  // A bigint does not cross every wallet's bridge.
  const toNumber = (value?: bigint) => (Number.isSafeInteger(Number(value)) ? Number(value) : value);
  const reply = await askUser(wallet, "signTransaction", {
    sender: toInput({ address: asked.sender }),
    payload: payloadStandIn(asked.payload),
    secondarySigners: asked.secondarySigners?.map(toInput),
    feePayer: asked.feePayer && toInput(asked.feePayer),
    sequenceNumber: toNumber(asked.sequenceNumber),
    maxGasAmount: toNumber(asked.maxGas),
    gasUnitPrice: toNumber(asked.gasPrice),
    expirationTimestamp: toNumber(asked.expiresAt),
  });
  const transaction = readSigned(wallet, asked, fieldsOf(reply).rawTransaction);
  return checkAuthenticator(wallet, account, { transaction, authenticator: readAuthenticator(wallet, reply) });
}
