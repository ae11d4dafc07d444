import * as sdk from "aptos-sdk";
import { createTestNode } from "aptos-sdk/testing";
import { describe, expect, test } from "vitest";
import { errorOf } from "../support/errors.js";
import { PROBE, probe } from "../support/recordings.js";
import { encoded, offline } from "./support.js";

const [to, token, pool, multisig] = Array(4).fill(PROBE);
const OTHER = `0x${"c3".repeat(32)}`;
const USD = "0xcafe::usd::USD";
const payment = { to, amount: 700n };
const name = { network: "mainnet", name: "alice.apt" };
const proposal = { multisig, payload: sdk.transfer(payment) };
const property = { token, key: "k", type: "u8", value: 1 };

/** Each builder with the least that it takes. */
const LEAST = {
  transfer: payment,
  transferMany: { payments: [payment] },
  transferObject: { object: token, to },
  transferToken: { token, to },
  createCollection: { name: "c" },
  mintToken: { collection: "c", name: "n" },
  burnToken: { token },
  freezeToken: { token },
  unfreezeToken: { token },
  changeToken: { token, name: "n" },
  transferBetweenStores: { fromStore: token, toStore: token, amount: 1 },
  addTokenProperty: property,
  updateTokenProperty: property,
  removeTokenProperty: { token, key: "k" },
  addStake: { pool, amount: 1 },
  unlockStake: { pool, amount: 1 },
  reactivateStake: { pool, amount: 1 },
  withdrawStake: { pool, amount: 1 },
  createDelegationPool: { commissionBasisPoints: 0, seed: "0x01" },
  createResourceAccount: { seed: "0x01" },
  createMultisig: { otherOwners: [to], threshold: 1 },
  changeMultisig: { threshold: 1 },
  createProposal: proposal,
  executeProposal: proposal,
  approveProposal: { multisig, id: 1 },
  rejectProposal: { multisig, id: 1 },
  removeRejectedProposal: { multisig },
  publishPackage: { metadata: probe.metadata, modules: probe.modules },
  registerName: { ...name, years: 1 },
  renewName: { ...name, years: 1 },
  registerSubdomain: { ...name, name: "pay.alice.apt", expiresAt: 2e9 },
  setPrimaryName: name,
  setNameTarget: { ...name, target: to },
};

const builders = { ...sdk, createProposal: (input) => sdk.createProposal(offline, input) };
const build = async (builder, more) => builders[builder]({ ...LEAST[builder], ...more });

async function expectRefusal(action, field, right) {
  const { code, message } = await errorOf(action);
  expect(code).toBe("invalid_argument");
  expect(message).toContain(`would ignore ${JSON.stringify(field)}. Use ${right}`);
}

/** The options of a send under our names and those of other SDKs, each with the right one. */
const OPTIONS = [
  ["idempotencyKey", "invoice-1", "idempotencyKey in the options of send"],
  ["Idempotency-Key", "invoice-1", "idempotencyKey"],
  ["feePayer", sdk.generateAccount(), "feePayer in the options of send"],
  ["withFeePayer", true, "feePayer"],
  ["sponsor", OTHER, "feePayer"],
  ["secondarySignerAddresses", [OTHER], "secondarySigners"],
  ["maxGas", 10, "maxGas"],
  ["max_gas_amount", "10", "maxGas"],
  ["gasLimit", 10n, "maxGas"],
  ["gasUnitPrice", 100, "gasPrice"],
  ["accountSequenceNumber", 0, "sequenceNumber"],
  ["replayProtectionNonce", 1, "nonce"],
  ["orderless", true, "orderless"],
  ["chain_id", 2, "chainId"],
  ["options", { maxGasAmount: 10 }, "options"],
  ["sender", OTHER, "signer in the arguments of send"],
  ["journal", {}, "journal in the options of createClient"],
];
const COLUMNS = { memo: "rent", note: "a", reference: 7, email: "a@b.c", status: null, decimals: 6, coinType: "" };

describe.each(Object.keys(LEAST))("%s", (builder) => {
  test("refuses the options of a send", async () => {
    for (const [field, value, right] of OPTIONS) await expectRefusal(build(builder, { [field]: value }), field, right);
  });

  test("passes a row's own columns", async () => {
    expect(await build(builder, COLUMNS)).toEqual(await build(builder));
  });

  test("says so when it is given no object", async () => {
    expect((await errorOf(builders[builder])).message).toMatch(/expected an object for .*, got undefined/);
  });
});

test.each([
  ...["coinType", "coin_type", "Asset", "\ufeffasset ", "aset", "assset", "asest", "assets", "assetType", "token"]
    .concat(["currency", "fungibleAssetMetadataAddress", "faAddress", "metadata", "mint", "denom"])
    .map((field) => ["transfer", { [field]: USD }, "asset"]),
  ...["contractAddress", "tokenId", "usdcAddress", "paymentToken"].map((field) => [
    "transfer",
    { [field]: OTHER },
    "asset",
  ]),
  ...["symbol", "ticker", "tokenSymbol", "coinId"].map((field) => ["transfer", { [field]: "USDC" }, "asset"]),
  ["transfer", { type: USD }, "asset"],
  ["transferMany", { contract: OTHER }, "asset"],
  ["transfer", { currency: "USDC" }, "asset"],
  ["transfer", { coinType: USD, asset: sdk.APT_COIN }, "asset"],
  ["transfer", { typeArguments: [USD] }, "asset"],
  ["transfer", { recipient: OTHER }, "to"],
  ["transfer", { address: OTHER, to: undefined }, "to"],
  ["transfer", { value: 1, amount: undefined }, "amount"],
  ["transfer", { multisig }, "multisig in a payload"],
  ["transfer", { expireTimestamp: 2e9 }, "expiresAt"],
  ["transferMany", { coinType: USD }, "asset"],
  ["transferMany", { amount: 5 }, "amount in transfer"],
  ["transferObject", { newOwner: OTHER, to: undefined }, "to"],
  ["transferToken", { digitalAssetAddress: OTHER, token: undefined }, "token"],
  ["transferToken", { amount: 2 }, "amount"],
  ["transferBetweenStores", { to: OTHER }, "toStore"],
  ["transferBetweenStores", { asset: OTHER }, "asset in transfer"],
  ["mintToken", { to }, "soulBoundTo"],
  ["mintToken", { soulboundTo: to }, "soulBoundTo"],
  ["mintToken", { propertyKeys: ["a"] }, "properties"],
  ["createCollection", { royaltyNumerator: 5 }, "royalty"],
  ["createCollection", { max_supply: 5 }, "maxSupply"],
  ["createCollection", { burnTokens: false, creatorCan: {} }, "creatorCan"],
  ["createCollection", { tokensFreezableByCreator: false }, "creatorCan"],
  ["addStake", { delegator: OTHER }, "signer"],
  ["addStake", { coinType: USD }, "asset in transfer"],
  ["withdrawStake", { to }, "to in transfer"],
  ["createDelegationPool", { operator: OTHER }, "signer"],
  ["createResourceAccount", { amount: 5 }, "fund"],
  ["createResourceAccount", { optional_auth_key: OTHER }, "publicKey"],
  ["createMultisig", { sender_is_owner: false }, "senderIsOwner"],
  ["changeMultisig", { removeOwners: [to] }, "remove"],
  ["changeMultisig", { multisig }, "multisig in createProposal"],
  ["createProposal", { hashOnly: true }, "byHash"],
  ["removeRejectedProposal", { sequenceNumber: 3 }, "id"],
  ["publishPackage", { objectAddress: OTHER }, "object"],
  ["registerName", { targetAddress: OTHER }, "target"],
  ["registerName", { toAddress: OTHER }, "owner"],
  ["registerName", { subdomain: "pay" }, "name"],
  ["registerSubdomain", { transferrable: true }, "transferable"],
  ["setNameTarget", { to: OTHER }, "target"],
])("%s refuses %o, and names %s", (builder, more, right) =>
  expectRefusal(build(builder, more), Object.keys(more)[0], right),
);

test("a royalty's payee and a deployment's options are refused too", async () => {
  const royalty = { numerator: 1, denominator: 10, payee: OTHER };
  await expectRefusal(build("createCollection", { royalty }), "payee", "to");
  const deploy = (options) => sdk.deployPackage(offline, sdk.generateAccount(), LEAST.publishPackage, options);
  await expectRefusal(deploy({ object: "new" }), "object", "object beside metadata");
  await expectRefusal(deploy({ maxGasAmount: 5 }), "maxGasAmount", "maxGas");
  expect((await errorOf(deploy({ idempotencyKey: "a" }))).message).toMatch(/would ignore "idempotencyKey"/);
});

test.each([
  { id: 7, name: "Bob", address: OTHER, value: 12.5, quantity: 3, amountUsd: 9, tokenId: 4, metadata: { order: 1 } },
  { recipient: PROBE },
  { symbol: "APT", txHash: OTHER, tokenOwner: OTHER, contract: "Lease 2026", function: "0x1::coin::transfer" },
  { asset: OTHER, contractAddress: OTHER, symbol: "USDC" },
  { recipient: "Bob Smith", Amount: "0.000007" },
  { recipient: PROBE, to: { address: PROBE } },
  { coinType: sdk.APT_COIN, currency: "APT" },
  { coinType: USD, asset: USD, currency: "USD" },
])("a transfer passes %o, which changes nothing", async (more) => {
  const expected = sdk.transfer({ ...payment, asset: more.asset });
  expect(await encoded(await build("transfer", more))).toEqual(await encoded(expected));
});

test("each row of a list is checked, and may repeat the list's asset", async () => {
  const pay = (row, asset) => () => sdk.transferMany({ payments: [payment, { ...payment, ...row }], asset });
  await expectRefusal(pay({ asset: USD }), "asset", "asset in transferMany");
  await expectRefusal(pay({ coinType: sdk.APT_COIN }, USD), "coinType", "asset in transferMany");
  await expectRefusal(pay({ symbol: "USDC" }), "symbol", "asset in transferMany");
  expect(pay({ idempotencyKey: "a" })).toThrow(/^transferMany at payments\[1\] would ignore/);
  expect(() => sdk.transferMany({ payments: [null] })).toThrow(/an object for transferMany at payments\[0\]/);
  expect(pay({ asset: USD, id: 1, memo: "a" }, USD)()).toEqual(pay({}, USD)());
});

describe("beside a payload's fields", () => {
  const node = createTestNode();
  const aptos = sdk.createClient({ network: "local", fetch: node.fetch, journal: sdk.memoryJournal() });
  const [payer, payee] = [sdk.generateAccount(), sdk.generateAccount()];
  node.fund(payer, 10n ** 9n);
  const row = { to: payee, amount: 5n };

  test("nothing is paid with a field that would be ignored", async () => {
    const strays = [
      ...OPTIONS,
      ["asset", USD, "asset in transfer"],
      ["to", OTHER, "to in transfer"],
      ["amount", 6n, "amount in transfer"],
      ["type_args", [USD], "typeArgs"],
      ["multiSig", OTHER, "multisig"],
    ];
    for (const [field, value, right] of strays) {
      await expectRefusal(aptos.send(payer, { ...sdk.transfer(row), [field]: value }), field, right);
    }
    expect(node.getBalance(payee)).toBe(0n);
  });

  test("a row's own columns, and copies of its arguments, pass", async () => {
    await aptos.send(payer, { ...row, id: 1, ...COLUMNS, ...sdk.transfer(row) });
    expect(node.getBalance(payee)).toBe(5n);
  });
});

test.each([
  ...["getAssetMetadata", "getAssetSupply", "getPairedCoinType", "getAuthenticationFunctions", "getObjectOwner"],
  ...[
    "getMultisig",
    "getPendingProposals",
    "getDelegationPool",
    "getCollection",
    "getToken",
    "getStake",
    "findAccounts",
  ],
])("%s does not read the newest state when its version is misnamed", async (read) => {
  const subject = { getStake: { pool, delegator: to }, findAccounts: sdk.generateAccount() }[read] ?? PROBE;
  const { message } = await errorOf(builders[read](offline, subject, { ledger_version: 5 }));
  expect(message).toBe(`${read} would ignore "ledger_version". Use ledgerVersion`);
});

test.each(["resolveName", "getName", "isNameAvailable", "getPrimaryName"])("%s checks its options", (read) => {
  const subject = read === "getPrimaryName" ? PROBE : "alice.apt";
  return expectRefusal(builders[read](offline, subject, { routerAddress: OTHER }), "routerAddress", "router");
});

test("a flag that is text, or a time in milliseconds, is an error", async () => {
  const [account, next] = [sdk.generateAccount(), sdk.generateAccount()];
  const rotation = { account, to: next.publicKey, sequenceNumber: 1, unproven: "false" };
  await expect(sdk.rotationPayload(rotation)).rejects.toThrow(/unproven must be true or false/);
  await expect(sdk.rotateKey(offline, account, next, { unproven: "no" })).rejects.toThrow(/unproven must be/);
  await expect(build("createProposal", { byHash: "false" })).rejects.toThrow(/byHash must be/);
  await expect(build("registerSubdomain", { followsDomain: "false" })).rejects.toThrow(/followsDomain must be/);
  await expect(build("registerSubdomain", { expiresAt: 2e12 })).rejects.toThrow(/not milliseconds/);
});

test("changeToken changes exactly one field, within its limit", () => {
  expect(() => sdk.changeToken({ token })).toThrow(/exactly one/);
  expect(() => sdk.changeToken({ token, name: "a", uri: "b" })).toThrow(/exactly one/);
  expect(() => sdk.changeToken({ token, uri: "a".repeat(513) })).toThrow(/limit of 512 bytes/);
});
