import { authenticationKey } from "../../account/signer.js";
import { checkMessage, judgeAuthenticator, publicKeyOf } from "../../account/verify.js";
import { decode } from "../../bcs/codec.js";
import { fail } from "../../errors.js";
import { readSigningMessage } from "../../reading/parse-transaction.js";
import { messagesFor } from "../../transactions/parties/check.js";
import type { Transaction } from "../../transactions/transaction.js";
import { attempt, bcsOf, unreadable, type WalletAccount } from "./replies.js";
import { transactionStandIn } from "./stand-ins.js";
import { askUser, type Wallet } from "./standard.js";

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
  const verdicts = messagesFor(transaction, account.address).map((message) =>
    judgeAuthenticator(authenticator, message),
  );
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
