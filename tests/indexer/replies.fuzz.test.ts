import { createClient } from "aptos-sdk";
import { delegatorPositionsQuery, getRows, queryIndexer } from "aptos-sdk/indexer";
import fc from "fast-check";
import { expect, test } from "vitest";
import { FUZZ, FUZZ_TIMEOUT_MS, mutated } from "../support/fuzz.js";
import { LONG } from "./samples.js";

const REPLIES = [
  `{"data":{"current_delegator_balances":[{"pool_address":"0x1","pool_type":"a\\"1.5","table_handle":"0xa","shares":1.25,
    "current_pool_balance":{"total_coins":18446744073709551615,"total_shares":"7","operator_commission_percentage":0}}]}}`,
  '{"errors":[{"message":"no","extensions":{"code":"validation-failed"}}]}',
];
const QUERY = `query ($a: String = "0x1") { ...F } fragment F on query_root {
  current_delegator_balances(limit: 5, where: {pool_address: {_in: [$a, "0xa"]}}) { shares current_pool_balance { total_coins } } }`;

const mutatedText = (samples) =>
  mutated(samples, fc.constantFrom(...'{}[]():,."\\$-e019 F')).map((items) => items.join(""));

test("a mutated query or reply gives data or an AptosError", { timeout: FUZZ_TIMEOUT_MS }, async () => {
  const property = fc.asyncProperty(mutatedText(REPLIES), mutatedText([QUERY]), async (reply, query) => {
    const client = createClient({ network: "local", fetch: async () => new Response(reply) });
    const reads = [getRows(client, delegatorPositionsQuery({ delegator: LONG })), queryIndexer(client, query)];
    for (const { reason } of await Promise.allSettled(reads))
      if (reason) expect(reason.name, reason.stack).toBe("AptosError");
  });
  await fc.assert(property, { ...FUZZ, numRuns: Number(process.env.FUZZ_RUNS ?? 300) });
});
