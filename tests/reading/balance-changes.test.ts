import { address, balanceChanges, toReceipt } from "aptos-sdk";
import { expect, test } from "vitest";
import { PROBE, step, steps } from "../support/recordings.js";

const receiptOf = (recording, name) => toReceipt([step(recording, name).response.json].flat()[0]);
const recordedBalance = (recording, name) => {
  const { request, response } = step(recording, name);
  const [, , , owner, , asset] = request.path.split("/");
  return { owner, asset, amount: BigInt(response.text) };
};
const resultsOf = (recording) =>
  steps(recording)
    .filter(({ name }) => name.endsWith(": result"))
    .map(({ response }) => toReceipt(response.json));

test("a transfer is the sender's loss, the recipient's gain and a marked fee", () => {
  const { sender, payload } = step("transfer", "first transfer, to a new account: submit").given;
  expect(balanceChanges(receiptOf("transfer", "first transfer, to a new account: result"))).toEqual([
    { owner: sender.address, asset: "0xa", amount: -1000n, isGasFee: false },
    { owner: payload.args[0], asset: "0xa", amount: 1000n, isGasFee: false },
    { owner: sender.address, asset: "0xa", amount: -1_033_600n, isGasFee: true },
  ]);
});

test.each([
  ["transfer", "balance by asset"],
  ["assets", "balance of gold by its paired asset"],
  ["assets", "balance of silver"],
])("the changes of %s add up to the node's %s", (recording, name) => {
  const { owner, asset, amount } = recordedBalance(recording, name);
  const changes = resultsOf(recording)
    .flatMap(balanceChanges)
    .filter((change) => change.owner === owner && change.asset === asset);
  expect(changes.reduce((total, change) => total + change.amount, 0n)).toBe(amount);
});

test.each([
  ["transfer", "transfer to oneself: result"],
  ["transfer", "transfer of nothing: result"],
  ["assets", "send more than is held: result"],
])("%s, %s, has only its fee", (recording, name) => {
  expect(balanceChanges(receiptOf(recording, name))).toMatchObject([{ isGasFee: true }]);
});

test("the sponsor pays the fee, nobody does in an open simulation, and a refund is a gain", () => {
  const { fee_payer_address } = step("signers", "fee payer: result").response.json.signature;
  expect(balanceChanges(receiptOf("signers", "fee payer: result")).at(-1)).toMatchObject({
    owner: address(fee_payer_address),
    isGasFee: true,
  });
  expect(balanceChanges(receiptOf("simulation", "empty sender, payer 0x0")).filter(({ isGasFee }) => isGasFee)).toEqual(
    [],
  );
  expect(balanceChanges(receiptOf("objects", "burn: result"))[0].amount).toBeGreaterThan(0n);
});

const withEvents = (...events) => ({ events, changes: [], fee: 0n, feePayer: "0x1" });
const withdrawal = { type: "0x1::fungible_asset::Withdraw", data: { store: "0x55", amount: "7" } };

test("a deleted store is known by the event of its deletion, and an unknown one is not guessed", () => {
  const deletion = {
    type: "0x1::fungible_asset::FungibleStoreDeletion",
    data: { store: "0x55", owner: "0x2", metadata: "0xa" },
  };
  expect(balanceChanges(withEvents(withdrawal, deletion))).toEqual([
    { owner: "0x2", asset: "0xa", amount: -7n, isGasFee: false },
  ]);
  expect(balanceChanges(withEvents(withdrawal))).toEqual([
    {
      owner: address("0x55", { pad: true }),
      asset: "0x0",
      amount: -7n,
      isGasFee: false,
      isOwnerUnknown: true,
      isAssetUnknown: true,
    },
  ]);
});

test("an old coin event counts once, under its paired asset, unless it names no owner", () => {
  const byHandle = { type: "0x1::coin::DepositEvent", data: { amount: "7" } };
  const named = {
    type: "0x1::coin::CoinDeposit",
    data: { account: "0x2", coin_type: `${PROBE}::money::Gold`, amount: "7" },
  };
  const { asset } = recordedBalance("assets", "balance of gold by its paired asset");
  expect(balanceChanges(withEvents(byHandle, named))).toEqual([{ owner: "0x2", asset, amount: 7n, isGasFee: false }]);
  expect(() => balanceChanges(withEvents(byHandle))).toThrow(expect.objectContaining({ code: "unsupported" }));
});

test("another module's event of the same name moves nothing", () => {
  expect(balanceChanges(withEvents({ ...withdrawal, type: `${PROBE}::fungible_asset::Withdraw` }))).toEqual([]);
});

test("the node's JSON in place of a receipt is refused", () => {
  expect(() => balanceChanges(step("transfer", "by version").response.json)).toThrow("toReceipt");
});
