// A catch block that logs with JSON.stringify must not itself throw, and must not log a secret.
import {
  AptosError,
  createClient,
  generateAccount,
  memoryJournal,
  parseApt,
  TransactionError,
  transfer,
} from "aptos-sdk";
import { createTestNode } from "aptos-sdk/testing";
import { expect, test } from "vitest";
import { errorOf, everythingShownOf } from "./support/errors.js";
import { inVirtualTime } from "./support/virtual-time.js";

const API_KEY = "aptoslabs_7Qx2LmN9pRs4TuVw";
const SUBMITS = ["submitTransaction", "submitBatchTransactions"];
const echo = (status) => (request) =>
  Response.json({ message: `Bad ${request.headers.get("authorization")}` }, { status });

/** Each kind of error, how it comes about, and what its JSON must keep. */
const CASES = {
  "a bad argument": [
    ({ aptos, alice }) => aptos.getBalance(alice.exportPrivateKey()),
    { name: "AptosError", code: "invalid_address" },
  ],
  "a gateway that echoes the API key": [
    ({ node, aptos, alice }) => {
      node.inject(echo(401));
      return aptos.getBalance(alice);
    },
    { name: "ApiError", code: "api_error", status: 401, body: { message: "Bad Bearer [hidden]" } },
  ],
  "a reply with a wide number": [
    ({ node, aptos, alice }) => {
      node.inject({ status: 400, body: '{"limit":18446744073709551615}' });
      return aptos.getBalance(alice);
    },
    { name: "ApiError", body: { limit: "18446744073709551615" } },
  ],
  "a rejected transaction": [
    ({ pay }) => pay(parseApt("11")),
    { name: "TransactionError", outcome: "rejected", abort: { code: "65540", reason: "EINSUFFICIENT_BALANCE" } },
  ],
  "a failed transaction": [
    ({ pay }) => pay(parseApt("11"), { maxGas: 20_000 }),
    { outcome: "failed", receipt: { success: false, maxGas: "20000" } },
  ],
  "an unknown outcome": [
    ({ node, pay }) => {
      node.holdBlocks();
      node.inject(echo(503), { times: Infinity, on: SUBMITS });
      return pay(1);
    },
    { outcome: "unknown", pending: { format: 1 } },
  ],
  "a reused idempotency key": [
    ({ pay }) => pay(1, { idempotencyKey: "a" }).then(() => pay(2, { idempotencyKey: "a" })),
    { code: "idempotency_conflict" },
  ],
  "a cause with a cycle and the private key in its fields": [
    ({ alice }) => {
      const error = Object.assign(new Error("The device is locked"), { key: alice.exportPrivateKey() });
      error.self = error;
      throw new TransactionError("rejected", "the signer failed", { cause: error });
    },
    { outcome: "rejected", cause: "The device is locked" },
  ],
};

test.each(Object.entries(CASES))("%s survives JSON, with no secret", (_, [cause, expected]) =>
  inVirtualTime(async () => {
    const node = createTestNode();
    const aptos = createClient({ network: "local", fetch: node.fetch, apiKey: API_KEY, journal: memoryJournal() });
    const alice = generateAccount();
    node.fund(alice, parseApt("10"));
    const pay = (amount, options) => aptos.send(alice, transfer({ to: "0xb", amount }), options);

    const error = await errorOf(() => cause({ node, aptos, alice, pay }));
    const text = JSON.stringify({ error });
    expect(error).toBeInstanceOf(AptosError);
    expect(JSON.parse(text).error).toMatchObject({ message: error.message, code: error.code, ...expected });
    expect(text).not.toContain(alice.exportPrivateKey().slice(-64));
    expect(everythingShownOf(error)).not.toContain(API_KEY);
  }),
);

test("an unknown outcome that went through JSON can still be waited for", () =>
  inVirtualTime(async () => {
    const node = createTestNode();
    const connect = () => createClient({ network: "local", fetch: node.fetch });
    const alice = generateAccount();
    node.fund(alice, parseApt("10"));
    node.holdBlocks();
    const controller = new AbortController();
    node.inject((_, handle) => handle().finally(() => controller.abort()), { on: "waitTransactionByHash" });
    const sending = connect().send(alice, transfer({ to: "0xb", amount: 5 }), { signal: controller.signal });
    const logged = JSON.stringify(await errorOf(sending));
    node.releaseBlocks();
    expect(await connect().wait(JSON.parse(logged))).toMatchObject({ success: true, sender: alice.address });
    expect(node.getBalance("0xb")).toBe(5n);
  }));
