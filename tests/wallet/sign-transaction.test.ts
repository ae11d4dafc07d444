import { AccountAddress, Deserializer, RawTransaction } from "@aptos-labs/ts-sdk";
import { signingMessage, signTransaction, toHex, transfer } from "aptos-sdk";
import { connectWallet } from "aptos-sdk/wallet";
import { describe, expect, test } from "vitest";
import { bytesOf } from "../support/recordings.js";
import { ed25519, keyOf, unsignedTransfer } from "../support/signers.js";
import { createMockWallet, officialAccount } from "../support/wallet.js";
import { expectRecordedBytes } from "./recorded.js";
import { approving, connectedWallet, OFFICIAL_ACCOUNTS, replaceMethod } from "./setup.js";

const payment = transfer({ to: ed25519(9), amount: 5n });

describe.each([false, true])("rebuilds what a real node took (wallet in the page: %s)", (inPage) => {
  test.each([
    "SingleKey Ed25519",
    "multi-agent",
    "fee payer",
    "fee payer, sender has nothing",
    "fee payer and multi-agent",
    "fee payer, orderless",
  ])("%s", async (name) => {
    await expectRecordedBytes(name, (key, scheme) => {
      const account = officialAccount(key, { legacy: scheme === "ed25519" });
      return connectWallet(createMockWallet({ account, inPage }).wallet);
    });
  });
});

test.each(OFFICIAL_ACCOUNTS)("send takes a %s wallet as sender and as fee payer", async (_, account) => {
  const { node, aptos, user, signer } = await connectedWallet({ account });
  await aptos.send(signer, transfer({ to: ed25519(2), amount: 5n }));
  const receipt = await aptos.send(ed25519(2), payment, { feePayer: signer });
  expect([receipt.feePayer, node.getBalance(ed25519(9))]).toEqual([`${account.accountAddress}`, 5n]);
  expect(user.prompts.map(({ args }) => args[1])).toEqual([false, true]);
  expect(Number(user.prompts[0].args[0].rawTransaction.expiration_timestamp_secs)).toBeGreaterThan(node.time + 290);
});

test("hands over the fields that wallets read, equal to the official SDK's", async () => {
  const { aptos, user, signer } = await connectedWallet();
  const coins = transfer({ to: "0xa", amount: 5n, asset: "0x1::aptos_coin::AptosCoin" });
  await signTransaction(await aptos.build(signer, coins, { maxGas: 900, feePayer: true }), signer);
  const [given] = user.prompts[0].args;
  const shown = ({ sender, payload, chain_id, ...numbers }) => ({
    sender: [`${sender}`, sender.toStringLong(), sender.toUint8Array(), sender.data],
    numbers: [
      numbers.sequence_number,
      numbers.max_gas_amount,
      numbers.gas_unit_price,
      numbers.expiration_timestamp_secs,
    ],
    chain: [chain_id.chainId, chain_id.bcsToBytes()],
    payload: [`${payload.bcsToHex()}`, payload.bcsToHex().toUint8Array()],
    module: [`${payload.entryFunction.module_name.address}`, payload.entryFunction.module_name.name.identifier],
    call: [payload.entryFunction.function_name.identifier, `${payload.entryFunction.type_args}`],
    args: payload.entryFunction.args.map((argument) => [argument.bcsToBytes(), argument.value.value]),
  });
  const official = RawTransaction.deserialize(new Deserializer(given.rawTransaction.bcsToBytes()));
  expect(shown(given.rawTransaction)).toEqual(shown(official));
  expect([`${given.feePayerAddress}`, given.secondarySignerAddresses]).toEqual(["0x0", undefined]);
});

test("takes a sender's signature that leaves the fee payer open, as the chain does", async () => {
  const edit = (transaction) => Object.assign(transaction, { feePayerAddress: AccountAddress.ZERO });
  const { node, aptos, signer } = await connectedWallet({ edit });
  node.fund(ed25519(2), 10n ** 8n);
  expect((await aptos.send(signer, payment, { feePayer: ed25519(2) })).feePayer).toBe(ed25519(2).address);
});

const raiseGas = ({ rawTransaction }) => Object.assign(rawTransaction, { gas_unit_price: 500n });

test.each([
  ["the user refuses", {}, ({ user }) => Object.assign(user, { approves: false }), "user_refused"],
  ["the wallet changed the transaction", { edit: raiseGas }, () => {}, "invalid_signature"],
  ["the wallet only submits", { without: ["signTransaction"] }, () => {}, "unsupported"],
  ["the wallet names no chain", { network: { name: "custom" } }, () => {}, "wrong_network"],
  [
    "the wallet left the network unannounced",
    {},
    ({ user }) => Object.assign(user, { network: { name: "mainnet", chainId: 1 } }),
    "wrong_network",
  ],
  [
    "the wallet left the account unannounced",
    {},
    ({ user }) => Object.assign(user, { account: officialAccount(keyOf(2)) }),
    "invalid_signature",
  ],
  ["no signature comes", {}, ({ wallet }) => replaceMethod(wallet, "signTransaction", approving({})), "wallet_error"],
])("nothing is submitted when %s", async (_, options, prepare, code) => {
  const setup = await connectedWallet(options);
  prepare(setup);
  await expect(setup.aptos.send(setup.signer, payment)).rejects.toMatchObject({ code });
  expect([setup.node.committed(), setup.node.pending()]).toEqual([[], []]);
});

test("a refusal leaves no gap for the next call", async () => {
  const { aptos, user, signer } = await connectedWallet();
  user.approves = false;
  await expect(aptos.send(signer, payment)).rejects.toMatchObject({ code: "user_refused" });
  user.approves = true;
  expect((await aptos.send(signer, payment)).sequenceNumber).toBe(0n);
});

test("passes on an abstracted account's authenticator, which only the chain can check", async () => {
  const { wallet } = createMockWallet();
  const abstract = bytesOf(`05${"00".repeat(31)}01${"016d0166"}${"0001aa01bb"}`);
  replaceMethod(wallet, "connect", approving({ address: "0xa", publicKey: {} }));
  replaceMethod(wallet, "signTransaction", approving({ authenticator: { bcsToBytes: () => abstract } }));
  const signer = await connectWallet(wallet);
  expect(toHex((await signTransaction(await unsignedTransfer("0xa"), signer)).authenticator)).toBe(toHex(abstract));
  await expect(signer.signMessage({ message: "a", nonce: "1" })).rejects.toMatchObject({ code: "unsupported" });
});

test("asks for no signature of other bytes, or of another account's transaction", async () => {
  const { user, signer } = await connectedWallet();
  await expect(signer.authenticate(new Uint8Array(99))).rejects.toThrow(/signs only transactions/);
  await expect(signer.authenticate(signingMessage(await unsignedTransfer("0xa")))).rejects.toThrow(/has no part/);
  expect(user.prompts).toEqual([]);
});
