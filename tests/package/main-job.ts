import { createTestNode } from "aptos-sdk/testing";
import { expect, onTestFinished } from "vitest";

/** A test node on a loopback port, until the test ends. */
export async function servedNode() {
  const chain = createTestNode();
  const server = await chain.listen();
  onTestFinished(() => server.close());
  return { chain, origin: server.faucetUrl };
}

/** Checks what ./consumer/main-job.cjs reported against what the chain saw. */
export function expectPaid(chain, report) {
  const receipts = chain.committed();
  expect(receipts).toHaveLength(1);
  const [{ hash, fee }] = receipts;
  expect(JSON.parse(report)).toEqual({ hash, alice: String(75_000_000n - fee), bob: "25000000" });
}
