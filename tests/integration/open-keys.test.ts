import {
  cancelPayment,
  createClient,
  generateAccount,
  memoryJournal,
  sendBalance,
  settlePayment,
  speedUpPayment,
  transfer,
} from "aptos-sdk";
import { describe, expect, test } from "vitest";
import { errorOf } from "../support/errors.js";
import { aptos, clientOptions, fundedAccount } from "./setup.js";

const KEY = "withdrawal:7";
const TIMEOUT = { timeout: 300_000 };
const nodeFetch = clientOptions.fetch ?? fetch;

/** A key whose worker stops at its first submission. `deliver` hands that request to the node, however late. */
async function openKey(alice, options, isSweep = false) {
  const journal = memoryJournal();
  const to = generateAccount();
  const death = new AbortController();
  let deliver: () => Promise<Response>;
  function stopping(url, init) {
    if (init.method !== "POST" || !url.endsWith("/transactions")) return nodeFetch(url, init);
    deliver = () => nodeFetch(url, { ...init, signal: undefined });
    death.abort();
    throw new TypeError("fetch failed");
  }
  const send = (client, more?) =>
    isSweep
      ? sendBalance(client, alice, { to }, { idempotencyKey: KEY, ...more })
      : client.send(alice, transfer({ to, amount: 5n }), { ...options, idempotencyKey: KEY, ...more });
  await errorOf(send(createClient({ ...clientOptions, journal, fetch: stopping }), { signal: death.signal }));
  const client = createClient({ ...clientOptions, journal });
  return { client, deliver, repeat: () => send(client), paid: () => client.getBalance(to) };
}

describe.each([false, true])("orderless: %s", (orderless) => {
  test("a faster copy pays, and the first transaction then cannot", TIMEOUT, async () => {
    const alice = await fundedAccount();
    const { client, deliver, repeat, paid } = await openKey(alice, { orderless });
    const { state, receipt } = await speedUpPayment(client, alice, KEY, { gasPrice: 250 });
    expect([state, receipt.gasPrice]).toEqual(["succeeded", 250n]);
    expect(await (await deliver()).text()).toMatch(orderless ? "NONCE_ALREADY_USED" : /too.old/i);
    expect([(await repeat()).hash, await paid()]).toEqual([receipt.hash, 5n]);
  });

  test("a cancelled key's transaction is refused if it arrives late", TIMEOUT, async () => {
    const alice = await fundedAccount();
    const { client, deliver, repeat, paid } = await openKey(alice, { orderless });
    expect(await cancelPayment(client, alice, KEY)).toEqual({ state: "cancelled" });
    expect(await (await deliver()).text()).toMatch(orderless ? "NONCE_ALREADY_USED" : /too.old/i);
    expect([(await errorOf(repeat())).code, await paid()]).toEqual(["payment_cancelled", 0n]);
  });

  test("a payment that reaches the node first wins against its cancellation", TIMEOUT, async () => {
    const alice = await fundedAccount();
    const { client, deliver, paid } = await openKey(alice, { orderless });
    const { hash } = await (await deliver()).json();
    expect(await cancelPayment(client, alice, KEY)).toMatchObject({ state: "succeeded", receipt: { hash } });
    expect([(await settlePayment(client, KEY)).state, await paid()]).toEqual(["succeeded", 5n]);
  });
});

test("a faster copy replaces a transaction that waits in the mempool", TIMEOUT, async () => {
  const alice = await fundedAccount();
  // It is parked until the sequence number 0 is used.
  const { client, deliver, paid } = await openKey(alice, { sequenceNumber: 1, maxGas: 50_000, expiresAt: 2 ** 32 });
  expect((await deliver()).status).toBe(202);
  const waiting = await errorOf(speedUpPayment(client, alice, KEY, { gasPrice: 250, timeoutMs: 0 }));
  expect(waiting.outcome).toBe("unknown");
  expect(await (await deliver()).text()).toMatch("higher gas price");
  await aptos.send(alice, transfer({ to: alice, amount: 0n }));
  expect([(await settlePayment(client, KEY)).receipt.gasPrice, await paid()]).toEqual([250n, 5n]);
});

test("a sweep of a whole balance gets no faster copy, and still pays", TIMEOUT, async () => {
  const alice = await fundedAccount();
  const { client, repeat, paid } = await openKey(alice, {}, true);
  expect((await errorOf(speedUpPayment(client, alice, KEY))).vmStatus).toMatch(/too little for a faster copy's fee/);
  expect([(await repeat()).amount, await client.getBalance(alice)]).toEqual([await paid(), 0n]);
});
