// What stands behind a wallet's bridge: a person with a key, and the official SDK to build, sign and submit.
import {
  Account,
  Aptos,
  AptosConfig,
  generateRawTransaction,
  generateTransactionPayload,
  SimpleTransaction,
} from "@aptos-labs/ts-sdk";

export function createHolder(account = Account.generate()) {
  const aptosConfig = new AptosConfig({ network: "testnet" });
  const holder = {
    account,
    approves: true,
    /** How often the person was asked. */
    prompts: 0,
    /** Overrides what a page asks for, as a person who edits the fee. */
    gasUnitPrice: undefined,
    isApproved() {
      holder.prompts++;
      return holder.approves;
    },
    async build({ payload, feePayer, expirationTimestamp, maxGasAmount = 20_000, gasUnitPrice }) {
      const raw = await generateRawTransaction({
        aptosConfig,
        sender: holder.account.accountAddress,
        payload: payload.bcsToBytes ? payload : await generateTransactionPayload({ aptosConfig, ...payload }),
        feePayerAddress: feePayer?.address,
        options: {
          maxGasAmount,
          gasUnitPrice: holder.gasUnitPrice ?? gasUnitPrice,
          expireTimestamp: expirationTimestamp ?? Math.floor(Date.now() / 1000) + 300,
        },
      });
      return new SimpleTransaction(raw, feePayer?.address);
    },
    sign: (transaction) => holder.account.signTransactionWithAuthenticator(transaction),
    async submit(transaction) {
      return (await new Aptos(aptosConfig).signAndSubmitTransaction({ signer: holder.account, transaction })).hash;
    },
    signText({ message, nonce }) {
      const fullMessage = `APTOS\nmessage: ${message}\nnonce: ${nonce}`;
      return { fullMessage, signature: holder.account.sign(new TextEncoder().encode(fullMessage)) };
    },
  };
  return holder;
}

/** A message from another window. */
export function deliver(source, data, origin) {
  setTimeout(() => window.dispatchEvent(Object.assign(new Event("message"), { source, data, origin })));
}
