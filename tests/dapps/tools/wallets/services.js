// The hosted gas station's own client, and the parser with which MetaMask recognizes a sign-in.
import { GasStationClient } from "@aptos-labs/gas-station-client";
import * as sdk from "@aptos-labs/ts-sdk";
import { ParsedMessage } from "@signinwithethereum/siwe-parser";

/** Has the published client post a transaction, whose fields and sender's signature are given as BCS. */
export function postToStation({ raw, authenticator }, options) {
  const rawTransaction = sdk.RawTransaction.deserialize(new sdk.Deserializer(raw));
  return new GasStationClient(options).signAndSubmitTransaction({
    transaction: new sdk.SimpleTransaction(rawTransaction, sdk.AccountAddress.ZERO),
    senderAuthenticator: sdk.AccountAuthenticator.deserialize(new sdk.Deserializer(authenticator)),
  });
}

/** The domain that a wallet compares with the page's. It throws for a text that a wallet shows unchecked. */
export function domainOfSignIn(text) {
  return new ParsedMessage(text).domain;
}

/** A transfer as a protocol's package builds it, with the wallets' own copy of the official SDK. */
export function builtTransfer(sender, to, amount) {
  const abi = { typeParameters: [], parameters: [new sdk.TypeTagAddress(), new sdk.TypeTagU64()] };
  const call = { function: "0x1::aptos_account::transfer", functionArguments: [to, amount], abi };
  const payload = sdk.generateTransactionPayloadWithABI(call);
  const from = sdk.AccountAddress.from(sender);
  return new sdk.SimpleTransaction(new sdk.RawTransaction(from, 0n, payload, 200_000n, 100n, 1n, new sdk.ChainId(2)));
}
