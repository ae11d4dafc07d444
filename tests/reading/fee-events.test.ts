// Until early 2025, a fee that was paid from a fungible store also left an event. Each case has a fee of 700 octas.
import { balanceChanges, followDeposits, primaryStoreAddress, toReceipt } from "aptos-sdk";
import { expect, test } from "vitest";
import { collect } from "../support/collect.js";
import { ALICE, APT, BOB, CAROL, clientOf, coinStore, emitted, moved, primaryStore, transaction } from "./made-up.js";

const IN_2024 = `${Date.UTC(2024, 7, 20)}000`;
const IN_2026 = `${Date.UTC(2026, 0, 15)}000`;
const of = (owner, amount) => moved(primaryStoreAddress(owner), amount);
const pays = (from, to, amount) => [of(from, -amount), of(to, amount)];

function coinsLeft(value) {
  const written = coinStore(ALICE, APT, 2);
  written.data.data.coin.value = `${value}`;
  return written;
}

function sent(events, { refund = 0, coins = [], ...fields } = {}) {
  const statement = emitted("transaction_fee::FeeStatement", { storage_fee_refund_octas: `${refund}` });
  const stores = [ALICE, BOB, CAROL].map((owner) => primaryStore(owner, "0xa", 99_999));
  return transaction([...events, statement], [...stores, coins], { gas_used: "7", timestamp: IN_2024, ...fields });
}

const sponsored = { signature: { type: "fee_payer_signature", fee_payer_address: CAROL } };

test.each([
  ["a payment", sent([...pays(ALICE, BOB, 9000), of(ALICE, -700)]), ALICE, -9700n, 0n],
  ["a deposit that its sender collects", sent([...pays(BOB, ALICE, 9000), of(ALICE, -700)]), ALICE, 8300n, 9000n],
  ["a deposit to the sponsor", sent([...pays(BOB, CAROL, 9000), of(CAROL, -700)], sponsored), CAROL, 8300n, 9000n],
  ["a failure", sent([of(ALICE, -700)], { success: false }), ALICE, -700n, 0n],
  ["a net refund", sent([of(ALICE, 40_000)], { refund: 40_700 }), ALICE, 40_000n, 0n],
  ["a fee less a refund", sent([...pays(BOB, ALICE, 50), of(ALICE, -500)], { refund: 200 }), ALICE, -450n, 50n],
  ["the rest of a fee", sent([...pays(BOB, ALICE, 50), of(ALICE, -300)], { coins: coinsLeft(0) }), ALICE, -650n, 50n],
  // In these the last event is no fee.
  ["a fee from a CoinStore", sent([of(ALICE, -700)], { coins: coinsLeft(5) }), ALICE, -1400n, 0n],
  ["a smaller withdrawal", sent([of(ALICE, -300)]), ALICE, -1000n, 0n],
  ["the sender's withdrawal, sponsored", sent([of(ALICE, -700)], sponsored), ALICE, -700n, 0n],
  ["a withdrawal of today", sent([of(ALICE, -700)], { timestamp: IN_2026 }), ALICE, -1400n, 0n],
  ["a deposit of today", sent([of(ALICE, 300)], { refund: 1000, timestamp: IN_2026 }), ALICE, 600n, 300n],
])("%s has the right total and the right deposit", async (_, json, owner, total, credit) => {
  const sum = (changes) => changes.reduce((all, change) => all + (change.owner === owner ? change.amount : 0n), 0n);
  expect(sum(balanceChanges(toReceipt(json)))).toBe(total);
  const [{ deposits }] = await collect(followDeposits(clientOf([json]), { owners: [owner], from: 0, to: 0 }));
  expect(sum(deposits)).toBe(credit);
});
