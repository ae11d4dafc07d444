import {
  balanceChanges,
  createClient,
  explainTransaction,
  followDeposits,
  followEvents,
  followTransactions,
} from "aptos-sdk";
import { describe, expect, test } from "vitest";
import { collect } from "../support/collect.js";
import { errorOf } from "../support/errors.js";
import { jsonReply, replay, step } from "../support/recordings.js";
import { spoilt } from "../support/spoilt.js";
import { APT, BOB, clientOf, coinStore, ledgerFetch, movedByHandle, transaction } from "./made-up.js";
import { estimatesResult } from "./recorded.js";

/** A field is removed, and given one other type. With FUZZ_RUNS it gets three. */
function othersOf(field) {
  const retyped = typeof field === "string" ? [7, null, [field]] : ["7", null, Array.isArray(field) ? {} : []];
  return [undefined, ...retyped.slice(0, process.env.FUZZ_RUNS ? undefined : 1)];
}

/** Keeps the test quick: a write set's other resources are only passed on. */
const slim = (json) => ({
  ...json,
  changes: json.changes.filter(({ address, data }) => address !== "0xa" && /Core$|Store(<|$)/.test(data?.type)),
});
const result = (recording, name) => slim(step(recording, `${name}: result`).response.json);
const [blockStart, , blockEnd] = step("reading", "ledger range").response.json;
const { payload } = transaction([], []);
const SAMPLES = {
  "a sponsored transfer": result("signers", "fee payer"),
  "a multisig call": result("multisig", "execute"),
  "a multisig call that fails": result("multisig", "an inner failure, with the payload left out"),
  "a store that is removed": { ...estimatesResult("through a store that is made and removed"), payload },
  "a store that is handed over": { ...estimatesResult("empty it, then hand it over"), payload },
  "an old coin": transaction([movedByHandle("coin", BOB, 2, 70)], [coinStore(BOB, APT, 2)]),
  "a block's start": slim(blockStart),
  "a block's end": slim(blockEnd),
};

const range = { from: 0, to: 0, retryForMs: 0 };
/** A batch's own time may be absent, so that the lack of one holds up no deposit. A deposit's time may not. */
const withoutTimes = (batches) => batches.map(({ timestamp: _, ...batch }) => batch);
/** Each gives what a program would act on. An event's `data` and a write set are passed on as they came. */
const READERS = {
  transactions: async (client) =>
    (await collect(followTransactions(client, range))).map((receipt) => ({
      ...receipt,
      events: receipt.events.map(({ type }) => type),
      changes: balanceChanges(receipt),
    })),
  events: async (client) => (await collect(followEvents(client, range))).map((event) => ({ ...event, data: null })),
  deposits: async (client) => withoutTimes(await collect(followDeposits(client, { ...range, owners: () => true }))),
};

async function expectSameOrNamed(read, json, isValidToo = (_) => false) {
  const expected = await read(json);
  for (const [reply, path] of spoilt(json, othersOf)) {
    const outcome = await read(reply).catch((error) => error);
    if (!(outcome instanceof Error)) {
      if (!isValidToo(path)) expect(outcome, path.join(".")).toEqual(expected);
      continue;
    }
    expect(outcome.code, `${path.join(".")}: ${outcome.stack}`).toMatch(/^(invalid_reply|unsupported)$/);
    expect(outcome.message).toContain(path.findLast((key) => !/^\d+$/.test(key)));
  }
}

describe.each(Object.entries(SAMPLES))("%s, with each field damaged", (_, sample) => {
  test.each(Object.keys(READERS))("gives the same %s, or an error that names the field", (name) => {
    const read = (json) => READERS[name](clientOf([json], { renumber: false }));
    // A multisig transaction with no payload runs the stored proposal.
    return expectSameOrNamed(read, { ...sample, version: "0" }, (path) => path.at(-1) === "transaction_payload");
  });
});

test("so does a transaction that is explained by its hash", async () => {
  const json = slim(step("transfer", "by version").response.json);
  const read = async (reply) => {
    const fetch = replay(step("transfer", "by hash as BCS"), jsonReply(reply));
    return (await explainTransaction(json.hash, { client: createClient({ network: "local", chainId: 4, fetch }) }))
      .text;
  };
  await expectSameOrNamed(read, json);
});

test("so does the ledger's summary", async () => {
  const read = async (reply) => {
    const client = createClient({ network: "local", fetch: async () => Response.json(reply) });
    return withoutTimes(await collect(followDeposits(client, { owners: [], retryForMs: 0 }), 1));
  };
  await expectSameOrNamed(read, step("transfer", "ledger").response.json, ([name]) => name === "chain_id");
});

test("what comes before a transaction that cannot be read is delivered, and the error names its version", async () => {
  const good = SAMPLES["a sponsored transfer"];
  const transactions = followTransactions(clientOf([good, { ...good, gas_used: 9 }, good]), { from: 0, retryForMs: 0 });
  expect((await transactions.next()).value.position).toBe("4:1:0");
  await expect(transactions.next()).rejects.toThrow(/version 1\b.*gas_used/);
});

describe("payloads", () => {
  const call = { type: "entry_function_payload", function: "0x01::coin::transfer" };
  const encrypted = (encrypted_state, decrypted_payload) => ({
    type: "encrypted_transaction_payload",
    encrypted_state,
    decrypted_payload,
  });
  const functionsOf = async (payload, filter = {}) => {
    const client = clientOf([transaction([], [], { payload })]);
    return (await collect(followTransactions(client, { ...range, ...filter }))).map((receipt) => receipt.function);
  };

  test.each([
    encrypted("decrypted", call),
    encrypted("decrypted", { type: "multisig_payload", transaction_payload: call }),
    { type: "multisig_payload", transaction_payload: { function: call.function } },
  ])("the call inside %j is found", async (payload) => {
    expect(await functionsOf(payload, { function: "0x1::coin" })).toEqual(["0x1::coin::transfer"]);
  });

  test("one that could not be decrypted called nothing", async () => {
    expect(await functionsOf(encrypted("failed_decryption"), { function: "0x1::coin" })).toEqual([]);
  });

  test("one of an unknown kind stops only a follower that would have to guess its function", async () => {
    const payload = { type: "batch_payload" };
    expect(await functionsOf(payload)).toEqual([null]);
    expect(await functionsOf(payload, { function: "0x1::coin", sender: BOB })).toEqual([]);
    await expect(functionsOf(payload, { function: "0x1::coin" })).rejects.toMatchObject({ code: "unsupported" });
  });
});

describe.each([true, false])("a page that is shortened in silence (headers: %s)", (hasHeaders) => {
  async function errorFor(shorten, oldest) {
    const whole = ledgerFetch(Array(9).fill(blockStart));
    let begins = "0";
    async function fetch(url) {
      const json = await (await whole(url)).json();
      if (!Array.isArray(json)) return Response.json({ ...json, oldest_ledger_version: begins });
      begins = oldest;
      const headers = { "x-aptos-ledger-version": "8", "x-aptos-ledger-oldest-version": oldest };
      return Response.json(shorten(json), hasHeaders ? { headers } : {});
    }
    return errorOf(followEvents(createClient({ network: "local", fetch }), { from: 2, retryForMs: 0 }).next());
  }

  test.each([() => [], (page) => page.slice(3)])("by %s is `pruned`, or else `invalid_reply`", async (shorten) => {
    expect(await errorFor(shorten, "5")).toMatchObject({
      code: "pruned",
      message: expect.stringContaining("begins at 5"),
    });
    expect(await errorFor(shorten, "0")).toMatchObject({ code: "invalid_reply" });
  });
});
