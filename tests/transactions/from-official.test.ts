// Each expected byte comes from the official SDK, which builds and signs the same transaction with the same keys.
import * as official from "@aptos-labs/ts-sdk";
import { accountFromPrivateKey, createClient, encodeTransaction, parseApt, signTransaction, toHex } from "aptos-sdk";
import { createMockWallet, createTestNode } from "aptos-sdk/testing";
import { connectWallet, createWalletStore, sendWithWallet } from "aptos-sdk/wallet";
import { describe, expect, test } from "vitest";
import { mapStorage, stationOn } from "../support/dapp.js";
import { errorOf } from "../support/errors.js";
import { officialAccount } from "../support/wallet.js";

const KEYS = [1, 2, 3].map((digit) => `0x${`${digit}`.repeat(64)}`);
const [alice, bob, sponsor] = KEYS.map((key) => accountFromPrivateKey(key));
const [theirAlice, theirBob, theirSponsor] = KEYS.map((key) => officialAccount(key));
const PAYEE = `0x${"7c".repeat(32)}`;
const OPEN = official.AccountAddress.ZERO;
const abi = { typeParameters: [], parameters: [new official.TypeTagAddress(), new official.TypeTagU64()] };
const payloadOf = (more = {}) =>
  official.generateTransactionPayloadWithABI({
    function: "0x1::aptos_account::transfer",
    functionArguments: [PAYEE, 7],
    abi,
    ...more,
  });
const orderlessPayload = () =>
  new official.TransactionInnerPayloadV1(
    new official.TransactionExecutableEntryFunction(payloadOf().entryFunction),
    new official.TransactionExtraConfigV1(undefined, 99n),
  );

function rawOf({ payload = payloadOf(), number = 0n, chain = 4 } = {}) {
  const expiry = BigInt(Math.floor(Date.now() / 1000) + 50);
  const chainId = new official.ChainId(chain);
  return new official.RawTransaction(theirAlice.accountAddress, number, payload, 30_000n, 150n, expiry, chainId);
}

function setUp() {
  const node = createTestNode();
  for (const account of [alice, sponsor]) node.fund(account, parseApt("10"));
  const pair = { name: "pay", is_entry: true, generic_type_params: [], return: [] };
  node.defineModule(
    {
      address: PAYEE,
      name: "pair",
      structs: [],
      exposed_functions: [{ ...pair, params: ["&signer", "&signer", "address", "u64"] }],
    },
    { pay: ({ sender, transfer }, to, amount) => transfer(sender, to, amount) },
  );
  return { node, aptos: createClient({ network: "local", fetch: node.fetch }) };
}

function signedByThem(transaction) {
  const { secondarySignerAddresses, feePayerAddress } = transaction;
  const senderAuthenticator = theirAlice.signTransactionWithAuthenticator(transaction);
  const additionalSignersAuthenticators = secondarySignerAddresses && [
    theirBob.signTransactionWithAuthenticator(transaction),
  ];
  const feePayerAuthenticator = feePayerAddress && theirSponsor.signTransactionWithAuthenticator(transaction);
  const signed = { transaction, senderAuthenticator, additionalSignersAuthenticators, feePayerAuthenticator };
  return { bytes: official.generateSignedTransaction(signed), hash: official.generateUserTransactionHash(signed) };
}

const ofTwo = () => rawOf({ payload: payloadOf({ function: `${PAYEE}::pair::pay` }) });
const [bobsAddress, sponsorsAddress] = [theirBob.accountAddress, theirSponsor.accountAddress];

describe.each([
  ["a simple transaction", () => new official.SimpleTransaction(rawOf()), {}],
  ["a sponsored one", () => new official.SimpleTransaction(rawOf(), sponsorsAddress), { feePayer: sponsor }],
  [
    "an orderless one",
    () => new official.SimpleTransaction(rawOf({ payload: orderlessPayload(), number: 2n ** 64n - 1n })),
    {},
  ],
  ["one of two signers", () => new official.MultiAgentTransaction(ofTwo(), [bobsAddress]), { secondarySigners: [bob] }],
  [
    "one of two signers and a sponsor",
    () => new official.MultiAgentTransaction(ofTwo(), [bobsAddress], sponsorsAddress),
    { secondarySigners: [bob], feePayer: sponsor },
  ],
])("%s", (_, build, options) => {
  test("is signed to the same bytes", async () => {
    const transaction = build();
    const signed = await signTransaction(transaction, alice, ...Object.values(options).flat());
    expect(toHex(encodeTransaction(signed))).toBe(toHex(signedByThem(transaction).bytes));
  });

  test("is simulated, and commits under the same hash, once", async () => {
    const { node, aptos } = setUp();
    const transaction = build();
    expect(await aptos.simulate(transaction)).toMatchObject({ success: true, maxGas: 30_000n, gasPrice: 150n });
    expect((await aptos.send(alice, transaction, options)).hash).toBe(signedByThem(transaction).hash);
    // "Rejected" or "expired" would be untrue of it, and would have its caller build another.
    for (const seconds of [0, 200]) {
      node.advanceTime(seconds);
      node.fund(bob, 1n);
      const later = createClient({ network: "local", fetch: node.fetch });
      expect((await later.send(alice, transaction, options)).hash).toBe(signedByThem(transaction).hash);
    }
    expect(node.getBalance(PAYEE)).toBe(7n);
  });
});

test("every kind of payload object keeps its bytes", async () => {
  const { aptos } = setUp();
  const script = new official.Script(Uint8Array.of(1, 2), [new official.TypeTagU8()], [new official.U64(5)]);
  const ofScript = new official.TransactionPayloadScript(script);
  for (const payload of [payloadOf(), ofScript, payloadOf({ multisigAddress: PAYEE }), orderlessPayload()]) {
    const built = await aptos.build(alice, payload, { maxGas: 100 });
    const signed = toHex(encodeTransaction(await signTransaction(built, alice)));
    const PAYLOAD_START = "0x".length + 2 * 40;
    const expected = payload.bcsToHex().toStringWithoutPrefix();
    expect(signed.slice(PAYLOAD_START, PAYLOAD_START + expected.length)).toBe(expected);
  }
});

test("a payload object is a new payment each time, and an option replaces a transaction's field", async () => {
  const { node, aptos } = setUp();
  const stale = new official.SimpleTransaction(rawOf());
  for (const _ of [1, 2]) await aptos.send(alice, stale.rawTransaction.payload);
  expect((await aptos.send(alice, stale, { sequenceNumber: 2, gasPrice: 100 })).gasPrice).toBe(100n);
  expect(node.getBalance(PAYEE)).toBe(21n);
});

test("an open place for a sponsor is filled by a gas station", async () => {
  const { node, aptos } = setUp();
  await aptos.send(alice, new official.SimpleTransaction(rawOf(), OPEN), { feePayer: stationOn(node).feePayer });
  expect([node.getBalance(PAYEE), node.getBalance(alice)]).toEqual([7n, parseApt("10") - 7n]);
});

test.each([
  ["another sender", sponsor, () => new official.SimpleTransaction(rawOf()), /as its sender/],
  ["another chain", alice, () => new official.SimpleTransaction(rawOf({ chain: 1 })), /built for chain 1/],
  ["a sponsor that is not given", alice, () => new official.SimpleTransaction(rawOf(), OPEN), /as its feePayer/],
  ["a signer that is not given", alice, () => new official.MultiAgentTransaction(ofTwo(), [bobsAddress]), /secondary/],
])("one that was built for %s is not signed", async (_, account, build, message) => {
  const { node, aptos } = setUp();
  const mock = createMockWallet(aptos, { account, trusted: true });
  await expect(aptos.send(account, build())).rejects.toThrow(message);
  await expect(sendWithWallet(aptos, await connectWallet(mock), build())).rejects.toThrow(message);
  expect([node.committed(), mock.prompts]).toEqual([[], []]);
});

test("a wallet and its store send a transaction's call, and a payload object", async () => {
  const { node, aptos } = setUp();
  const wallet = await connectWallet(createMockWallet(aptos, { account: alice }));
  const store = createWalletStore(aptos, { storage: mapStorage() });
  store.setSigner(wallet);
  const transaction = new official.SimpleTransaction(rawOf());
  await sendWithWallet(aptos, wallet, transaction);
  await sendWithWallet(aptos, wallet, payloadOf());
  await store.send(transaction);
  await store.send(payloadOf({ functionArguments: [PAYEE, 100] }));
  const ofBoth = rawOf({ payload: payloadOf({ function: `${PAYEE}::pair::pay` }), number: 4n });
  await store.send(new official.MultiAgentTransaction(ofBoth, [bobsAddress]), { secondarySigners: [bob] });
  expect(node.getBalance(PAYEE)).toBe(128n);
});

test("a store says that a transaction which it is given again has paid nothing more", async () => {
  const { node, aptos } = setUp();
  const store = createWalletStore(aptos, { storage: mapStorage() });
  store.setSigner(alice);
  const transaction = new official.SimpleTransaction(rawOf());
  const [first, second] = [await store.send(transaction), await store.send(transaction)];
  expect([first.alreadyPaid, second.alreadyPaid, node.getBalance(PAYEE)]).toEqual([undefined, true, 7n]);
});

test.each([
  ["a transaction", () => ({ ...new official.SimpleTransaction(rawOf()), multisig: PAYEE }), /multisig/],
  ["a payload object", () => Object.assign(payloadOf(), { multisigAddress: PAYEE }), /multisigAddress/],
  ["a payload object's copy", () => ({ ...payloadOf(), multisig: PAYEE }), /copy/],
  ["a batch's item", () => ({ ...new official.SimpleTransaction(rawOf()), idempotencyKey: "1" }), /idempotencyKey/],
])("a field that is added to %s is not ignored", async (_, make, message) => {
  const { node, aptos } = setUp();
  await expect(aptos.send(alice, make())).rejects.toThrow(message);
  expect(node.committed()).toEqual([]);
});

test.each([
  ["a payload object", (amount) => payloadOf({ functionArguments: [PAYEE, amount] })],
  [
    "a transaction",
    (amount) => new official.SimpleTransaction(rawOf({ payload: payloadOf({ functionArguments: [PAYEE, amount] }) })),
  ],
])("a wallet is not asked for %s that exceeds the balance", async (_, make) => {
  const { node, aptos } = setUp();
  const mock = createMockWallet(aptos, { account: alice, trusted: true });
  const store = createWalletStore(aptos, { storage: mapStorage() });
  await store.connect(mock);
  const promptsBefore = mock.prompts.length;
  expect([(await errorOf(store.send(make(parseApt("11"))))).outcome, mock.prompts.length]).toEqual([
    "rejected",
    promptsBefore,
  ]);
  await store.send(make(parseApt("9")));
  expect(node.getBalance(PAYEE)).toBe(parseApt("9"));
});

test("the official SDK's forms of a call get a hint", async () => {
  const { node, aptos } = setUp();
  const data = { function: "0x1::aptos_account::transfer", functionArguments: [PAYEE, 7] };
  const transaction = new official.SimpleTransaction(rawOf());
  const wallet = await connectWallet(createMockWallet(aptos, { account: alice }));
  const slips = [
    [() => aptos.view({ payload: data }), /Pass payload itself.*view\(\{ function/],
    [() => aptos.view({ payload: data, options: { ledgerVersion: 1 } }), /Pass payload itself/],
    [() => aptos.send({ data }), /Pass data itself.*send\(signer, payload/],
    [() => aptos.send({ signer: alice, transaction }), /Pass transaction itself.*send\(signer, payload/],
    [() => aptos.send(alice, { sender: alice.address, data }), /Pass data itself/],
    [() => sendWithWallet(aptos, wallet, { data }), /Pass data itself/],
    [() => aptos.build({ sender: alice.address, data }), /Pass data itself.*build\(sender/],
    [() => aptos.simulate({ signerPublicKey: theirAlice.publicKey, transaction }), /simulate\(transaction\)/],
    [() => signTransaction({ signer: alice, transaction }), /signTransaction\(transaction, signer\)/],
    [() => aptos.submit({ transaction, senderAuthenticator: {} }), /submit\(await signTransaction/],
    [() => aptos.wait({ transactionHash: PAYEE }), /wait\(hash\)/],
  ];
  for (const [slip, hint] of slips) {
    expect(await errorOf(slip)).toMatchObject({ code: "invalid_argument", message: expect.stringMatching(hint) });
  }
  // A row of the caller's own may have a column of that name.
  await aptos.send(alice, { ...data, data: { invoice: 1 } });
  expect(node.getBalance(PAYEE)).toBe(7n);
});
