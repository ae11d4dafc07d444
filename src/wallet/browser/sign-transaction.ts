import { authenticationKey } from "../../account/signer.js";
import { checkMessage, judgeAuthenticator, publicKeyOf } from "../../account/verify.js";
import { addressCodec } from "../../bcs/address.js";
import { toHex } from "../../bcs/bytes.js";
import { decode } from "../../bcs/codec.js";
import { vector } from "../../bcs/containers.js";
import type { Reader } from "../../bcs/reader.js";
import { bool } from "../../bcs/scalars.js";
import { fail } from "../../errors.js";
import { rawTransaction } from "../../transactions/decode.js";
import {
  OPEN_FEE_PAYER,
  RAW_SALT,
  signingMessage,
  type Transaction,
  WITH_DATA_SALT,
} from "../../transactions/transaction.js";
import { attempt, bcsOf, unreadable, type WalletAccount } from "./replies.js";
import { transactionStandIn } from "./stand-ins.js";
import { askUser, type Wallet } from "./standard.js";

function readSigningMessage(reader: Reader): Transaction {
  const salt = toHex(reader.raw(RAW_SALT.length));
  if (salt === toHex(RAW_SALT)) return rawTransaction.read(reader);
  if (salt !== toHex(WITH_DATA_SALT)) reader.fail("no transaction's salt ending");
  const sponsored = bool.read(reader);
  const raw = rawTransaction.read(reader);
  const others = vector(addressCodec)
    .read(reader)
    .map((address) => ({ address }));
  if (!sponsored) return { ...raw, secondarySigners: others };
  return {
    ...raw,
    secondarySigners: others.length ? others : undefined,
    feePayer: { address: addressCodec.read(reader) },
  };
}

/** A wallet shows the user a transaction and not bytes, so the signing message is taken apart again. */
export function fromSigningMessage(message: Uint8Array): Transaction {
  return decode({ read: readSigningMessage }, checkMessage(message), "A wallet signs only transactions in this way");
}

function checkAuthenticator(
  { name }: Wallet,
  account: WalletAccount,
  transaction: Transaction,
  authenticator: Uint8Array,
): void {
  const { feePayer } = transaction;
  // The chain lets every party but the sponsor sign with the fee payer left open, and some wallets always do.
  const mayLeaveOpen = feePayer && feePayer.address !== account.address;
  const forms = [
    transaction,
    ...(mayLeaveOpen ? [{ ...transaction, feePayer: { address: OPEN_FEE_PAYER } } as const] : []),
  ];
  const verdicts = forms.map((form) => judgeAuthenticator(authenticator, signingMessage(form)));
  if (!verdicts.includes("valid") && !verdicts.includes("unverifiable")) {
    const advice = "It may have changed the gas or the expiry; sendWithWallet leaves those to the wallet";
    fail("invalid_signature", `${name} gave no full signature of this transaction. ${advice}`);
  }
  const signedBy = attempt(() => authenticationKey(publicKeyOf(authenticator)));
  const connectedKey = account.publicKey && authenticationKey(account.publicKey);
  if (signedBy && connectedKey && signedBy !== connectedKey && signedBy !== account.address) {
    fail("invalid_signature", `${name} signed with another account than ${account.address}. Select it in the wallet`);
  }
}

/** Asks the user to sign, and gives the checked authenticator. */
export async function signInWallet(
  wallet: Wallet,
  account: WalletAccount,
  transaction: Transaction,
): Promise<Uint8Array> {
  const asFeePayer = transaction.feePayer?.address === account.address && transaction.sender !== account.address;
  const reply = await askUser(wallet, "signTransaction", transactionStandIn(transaction), asFeePayer);
  const authenticator = bcsOf(Object(reply).authenticator ?? reply) ?? unreadable(wallet.name, "signature");
  checkAuthenticator(wallet, account, transaction, authenticator);
  return authenticator;
}
