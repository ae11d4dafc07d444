// The advice that an error ends with must fit its cause, and be safe to follow.
import { createClient, generateAccount, parseApt, TransactionError, transfer } from "aptos-sdk";
import { createTestNode } from "aptos-sdk/testing";
import { expect, test } from "vitest";
import { errorOf } from "../support/errors.js";

const play = { name: "play", is_entry: true, is_view: false, generic_type_params: [], params: ["&signer"], return: [] };

function chainWith(handler) {
  const node = createTestNode();
  const aptos = createClient({ network: "local", fetch: node.fetch });
  const alice = generateAccount();
  node.fund(alice, parseApt("10"));
  node.defineModule({ address: "0xcafe", name: "game", exposed_functions: [play], structs: [] }, { play: handler });
  return { node, aptos, alice, send: (options) => aptos.send(alice, { function: "0xcafe::game::play" }, options) };
}

test.each([
  "ELISTING_EXPIRED",
  "TRANSACTION_EXPIRED",
  "SEQUENCE_NUMBER_TOO_OLD",
  "E_INVALID_SIGNATURE",
  "EUNAUTHORIZED_SIGNER",
  "ENONCE_USED",
  "EINSUFFICIENT_BALANCE",
])("a contract's own %s is reported once, with no advice about the transaction", async (reason) => {
  let runs = 0;
  const { node, send } = chainWith(({ abort }) => {
    runs++;
    abort(7, reason, "No");
  });
  const [simulated, committed] = [await errorOf(send()), await errorOf(send({ maxGas: 20_000 }))];
  expect([simulated.outcome, committed.outcome]).toEqual(["rejected", "failed"]);
  expect([runs, node.committed().length]).toEqual([2, 1]);
  for (const { abort, message } of [simulated, committed]) {
    expect(abort).toMatchObject({ code: 7n, reason });
    expect(message).toMatch(/: No\. Check the arguments against that Move code\.$/);
  }
});

test("a call that costs more than its simulation is told to raise maxGas, which helps", async () => {
  let isSimulated = true;
  const { send } = chainWith(({ useGas }) => useGas(isSimulated ? 1 : 40_000));
  function onStage(stage) {
    isSimulated = stage === "simulating";
  }
  const error = await errorOf(send({ onStage }));
  expect(error).toMatchObject({ outcome: "failed", vmStatus: "Out of gas" });
  expect(error.message).toContain("a higher maxGas");
  expect(error.message).not.toMatch(/omit/);
  expect(await send({ maxGas: error.receipt.maxGas * 10n })).toMatchObject({ success: true });
});

test("a repeat with a fixed sequence number is warned that it may be the same payment", async () => {
  const { node, aptos, alice } = chainWith(() => {});
  const bob = generateAccount();
  const pay = (expiresAt) => aptos.send(alice, transfer({ to: bob, amount: 5 }), { sequenceNumber: 0, expiresAt });
  await pay(node.time + 50);
  expect((await errorOf(pay(node.time + 55))).message).toContain("not the same payment");
  expect(node.getBalance(bob)).toBe(5n);
});

test.each(["SEQUENCE_NUMBER_TOO_OLD", "GAS_UNIT_PRICE_BELOW_MIN_BOUND"])(
  "after %s, a transaction that may still commit gets no advice on sending it again",
  (status) => {
    expect(new TransactionError("unknown", status, { hash: `0x${"ab".repeat(32)}` }).message).toMatch(
      new RegExp(`wait before sending again: ${status}\\.$`),
    );
  },
);
