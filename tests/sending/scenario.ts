import { createClient, generateAccount, parseApt, transfer } from "aptos-sdk";
import { createTestNode } from "aptos-sdk/testing";
import { expect, test, vi } from "vitest";
import { inVirtualTime, pause } from "../support/virtual-time.js";

export const FOREVER = Number.POSITIVE_INFINITY;
export const SUBMISSIONS = ["submitTransaction", "submitBatchTransactions"];
export const range = (count, first = 0) => Array.from({ length: count }, (_, i) => first + i);
export const numbers = (receipts) => receipts.map(({ sequenceNumber }) => Number(sequenceNumber));

/** A test in virtual time, with a node, a client and a funded sender. */
export function scenario(title, body, { funds = "100", ...clientOptions } = {}) {
  test(title, () =>
    inVirtualTime(async (random) => {
      const node = createTestNode();
      const [alice, bob] = [generateAccount(), generateAccount()];
      node.fund(alice, parseApt(funds));
      const connect = () => createClient({ network: "local", fetch: node.fetch, ...clientOptions });
      const aptos = connect();
      const pay = (amount = 1, options = {}) => aptos.send(alice, transfer({ to: bob, amount }), options);
      const payMany = (count, options) => Promise.all(range(count).map(() => pay(1, options)));
      const requests = () => Object.values(node.requestCounts()).reduce((sum, count) => sum + count, 0);
      await body({ node, aptos, connect, alice, bob, pay, payMany, requests, random });
      await pause(0);
      expect(vi.getTimerCount(), "timers left running").toBe(0);
    }),
  );
}
