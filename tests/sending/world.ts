import { createClient, generateAccount, parseApt, transfer } from "aptos-sdk";
import { createTestNode } from "aptos-sdk/testing";

export const SUBMITS = ["submitTransaction", "submitBatchTransactions"];
export const MAX_GAS = 20_000;

export const failureOf = (promise) =>
  promise.then(
    () => Promise.reject(new Error("It did not fail")),
    (error) => error,
  );

/** A test node, a funded `alice`, and `bob` to pay. Each `client()` stands for a new process. */
export function createWorld(journal, nodeOptions) {
  const node = createTestNode(nodeOptions);
  const bob = generateAccount().address;
  const client = (options) => createClient({ network: "local", fetch: node.fetch, journal, ...options });
  const pay = (amount) => transfer({ to: bob, amount });

  function funded(octas = parseApt("100")) {
    const account = generateAccount();
    node.fund(account.address, octas);
    return account;
  }
  const alice = funded();

  /** Makes a call whose process stops at its first submission, which the node gets only if `delivered`. */
  function interrupted(payload, { delivered, signer = alice, ...options }) {
    const controller = new AbortController();
    async function fetch(url, init) {
      if (controller.signal.aborted) return new Promise(() => {});
      if (!url.endsWith("/transactions") || init.method !== "POST") return node.fetch(url, init);
      if (delivered) await node.fetch(url, init);
      controller.abort();
      throw new TypeError("fetch failed");
    }
    return failureOf(client({ fetch }).send(signer, payload, { ...options, signal: controller.signal }));
  }

  const submissions = () => SUBMITS.reduce((total, name) => total + (node.requestCounts()[name] ?? 0), 0);
  return { node, alice, bob, client, pay, funded, interrupted, submissions, paid: () => node.getBalance(bob) };
}

export async function entriesOf(journal) {
  const entries = [];
  for await (const entry of journal.entries()) entries.push(entry);
  return entries.sort((a, b) => (a.key < b.key ? -1 : 1));
}

export const range = (length) => Array.from({ length }, (_, i) => i);
