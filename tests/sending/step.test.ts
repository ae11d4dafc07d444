import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { createQueue } from "../../src/sending/queue/state.js";
import { step } from "../../src/sending/queue/step.js";

const EXPIRY = 1000n;
const SIMULATED = { isSimulated: true };

/** A call that takes 30 from a store which holds 100, and at most 10 for gas. */
const estimateOf = (store) => ({
  type: "estimate",
  withdrawn: new Map([[store, 30n]]),
  gasStore: "gas",
  maxFee: 10n,
  balances: new Map(["gas", "token"].map((name) => [name, 100n])),
});

function describeEffect(effect) {
  if (effect.type === "settle") return `settle ${effect.id} ${effect.end.type}`;
  if (effect.type === "sign") return `sign ${effect.id} as ${effect.number}`;
  if (effect.type === "simulate") return `simulate ${effect.id}${effect.isAhead ? " ahead" : ""}`;
  const ids = (effect.submissions ?? effect.lookups)?.map(({ id }) => id) ?? effect.id;
  return ids === undefined ? effect.type : `${effect.type} ${ids}`;
}

/**
 * Plays a table on a queue. A row is an event and the effects that it must bring; where a row names none, they are not
 * looked at. Polls go out at their own pace, so they show only in the rows that name one.
 */
function play(rows, kind = "ordered") {
  const queue = createQueue(kind);
  let now = 0;
  const numbers = new Map();
  const attempts = new Map();
  const receiptOf = (id, hash) => ({ hash, version: 9n, timestamp: 9n, fee: 1n, sequenceNumber: numbers.get(id) });
  const ledger = (time) => ({ chainId: 4, version: 9n, timestamp: BigInt(time), time });
  const EVIDENCE = {
    committed: (id) => ({ holder: { receipt: receiptOf(id, attempts.get(id).hash) } }),
    replaced: (id) => ({ holder: { receipt: receiptOf(id, "0xrival"), expiresAt: 1n }, ledger: ledger(1) }),
    expired: () => ({ ledger: ledger(Number(EXPIRY)), nextNumber: queue.account.number }),
    pruned: (id) => ({ ledger: ledger(1), nextNumber: numbers.get(id) + 1n, holder: null }),
    missing: () => ({}),
  };
  const EVENTS = {
    enter: (id, traits = {}) => [
      { type: "entered", id, traits },
      { type: "prepared", id },
    ],
    read: (number) => ({ type: "accountRead", account: { number: BigInt(number), chainId: 4, timestamp: 1n } }),
    estimated: (id, { failure, isOutdated, from = "gas" } = {}) => ({
      type: "simulated",
      id,
      result: failure ? { type: "failure", vmStatus: failure, isOutdated } : estimateOf(from),
    }),
    signed(id) {
      attempts.set(id, {
        bytes: [],
        hash: `0x${id} ${now}`,
        sequenceNumber: numbers.get(id),
        expiresAt: EXPIRY,
        chainId: 4,
      });
      return { type: "signed", id, attempt: attempts.get(id) };
    },
    failed: (id, kind) => ({ type: "failed", id, failure: { kind, error: "no", pauseMs: 0 } }),
    answered: (ids, type) => ({
      type: "answered",
      pauseMs: 0,
      answers: ids.map((id) => ({ id, attempt: attempts.get(id), answer: { type } })),
    }),
    found: (ids, what) => ({
      type: "polled",
      findings: ids.map((id) => ({
        id,
        pending: attempts.get(id),
        evidence: EVIDENCE[what](id),
        isMissing: what === "missing",
      })),
    }),
    after(ms) {
      now += ms;
      return { type: "tick" };
    },
  };
  for (const [[name, ...args], ...expected] of rows) {
    const events = [EVENTS[name]?.(...args) ?? { type: name, id: args[0] }].flat();
    const effects = events.flatMap((event) => step(queue, event, now));
    for (const { type, id, number } of effects) if (type === "sign") numbers.set(id, number);
    const shows = (text) => !/^(prepare \d|poll)/.test(text) || expected.includes(text);
    if (expected.length)
      expect(effects.map(describeEffect).filter(shows), `${name} ${args}`).toEqual(expected.filter(Boolean));
  }
  return queue;
}

const NOTHING = "";
/** Call 1 is in the mempool with the number 7. */
const ONE_OUT = [[["enter", 1]], [["read", 7]], [["signed", 1]], [["answered", [1], "accepted"]]];
/** Calls 2 and 3 are being submitted behind it. */
const TWO_MORE = [...ONE_OUT, [["enter", 2]], [["enter", 3]], [["signed", 2]], [["signed", 3], "submit 2,3"]];

const TABLES = {
  "a lone call": [
    [["enter", 1, { ...SIMULATED, isRecorded: true }], "prepare 1", "readAccount"],
    [["read", 7], "simulate 1"],
    [["estimated", 1], "sign 1 as 7"],
    [["signed", 1], "record 1"],
    [["recorded", 1], "submit 1"],
    [["answered", [1], "accepted"], "poll 1"],
    [["found", [1], "committed"], "settle 1 committed"],
  ],
  "after a rest, a simulation proves the number and a call with maxGas reads it": [
    ...ONE_OUT,
    [["found", [1], "committed"]],
    [["enter", 2, SIMULATED], "simulate 2"],
    [["estimated", 2], "sign 2 as 8"],
    [["abandoned", 2], "settle 2 rejected"],
    [["enter", 3], "readAccount"],
    [["read", 20], "sign 3 as 20"],
  ],
  "the first call goes alone, and the rest are signed side by side": [
    [["enter", 1]],
    [["enter", 2]],
    [["enter", 3]],
    [["read", 7], "sign 1 as 7"],
    [["signed", 1], "submit 1"],
    [["answered", [1], "accepted"], "sign 2 as 8", "sign 3 as 9"],
    [["signed", 3], NOTHING],
    [["found", [1], "committed"], "settle 1 committed"],
    [["signed", 2], "submit 2,3"],
  ],
  "a signer's failure leaves no gap": [
    ...ONE_OUT,
    [["enter", 2]],
    [["enter", 3]],
    [["signed", 3]],
    [["failed", 2, "final"], "settle 2 error", "sign 3 as 8"],
  ],
  "a person is asked once those in front have ended": [
    ...ONE_OUT,
    [["enter", 2, { asksPerson: true }], NOTHING],
    [["enter", 3], NOTHING],
    [["found", [1], "committed"], "settle 1 committed", "sign 2 as 8"],
  ],
  "nothing is simulated or signed behind a rotation": [
    [["enter", 1, { isExclusive: true }]],
    [["read", 7]],
    [["signed", 1]],
    [["answered", [1], "accepted"]],
    [["enter", 2, SIMULATED], NOTHING],
    [["found", [1], "committed"], "settle 1 committed", "simulate 2"],
  ],
  "a doubtful answer brings the same bytes again": [
    ...ONE_OUT.slice(0, 3),
    [["answered", [1], "doubtful"], NOTHING],
    [["after", 100], "submit 1"],
  ],
  "an unknown hash brings the same bytes again, and nothing more": [
    ...ONE_OUT,
    [["found", [1], "missing"], NOTHING],
    [["after", 2000]],
    [["found", [1], "missing"], "submit 1"],
  ],
  "a used number is no proof": [
    ...ONE_OUT.slice(0, 3),
    [["answered", [1], "spent"], "poll 1"],
    [["found", [1], "replaced"], "sign 1 as 8"],
  ],
  "an expired call is signed again": [...ONE_OUT, [["found", [1], "expired"], "sign 1 as 7"]],
  "unless its expiry was its caller's": [
    [["enter", 1, { hasOwnExpiry: true }]],
    ...ONE_OUT.slice(1),
    [["found", [1], "expired"], "settle 1 expired"],
  ],
  "a refusal after a doubt is no proof": [
    ...ONE_OUT.slice(0, 3),
    [["answered", [1], "doubtful"]],
    [["after", 100]],
    [["answered", [1], "refused"], NOTHING],
    [["enter", 2], "sign 2 as 7"],
    [["found", [1], "expired"], "settle 1 rejected"],
  ],
  "a batch that is refused whole is submitted singly": [
    ...TWO_MORE,
    [["answered", [2, 3], "unexplained"], "submit 2", "submit 3"],
    [["abandoned", 3], "settle 3 unknown"],
    [["answered", [2], "refused"], "settle 2 rejected"],
  ],
  "a gap in front of a parked call is filled": [
    ...TWO_MORE,
    [["answered", [2], "refused"], "settle 2 rejected"],
    [["answered", [3], "accepted"], NOTHING],
    [["found", [1], "committed"], "settle 1 committed", "prepare -1"],
    [["prepared", -1], "simulate -1"],
    [["estimated", -1], "sign -1 as 8"],
    [["signed", -1], "submit -1"],
    [["answered", [-1], "refused"], NOTHING],
    [["after", 60_000], NOTHING],
  ],
  "a call that lost its number takes the next one's, and ends if that commits first": [
    ...TWO_MORE,
    [["answered", [2, 3], "accepted"]],
    [["found", [1], "replaced"], "sign 1 as 8"],
    [["found", [2], "committed"], "settle 2 committed", "settle 1 expired"],
  ],
  "a call that would fail waits for those in front, and is simulated again": [
    ...ONE_OUT,
    [["enter", 2, SIMULATED], "simulate 2 ahead"],
    [["estimated", 2, { failure: "Move abort" }], NOTHING],
    [["found", [1], "committed"], "settle 1 committed", "simulate 2"],
    [["estimated", 2, { failure: "Move abort" }], "settle 2 rejected"],
  ],
  "the calls in front reserve the payer's funds": [
    ...ONE_OUT,
    ...[2, 3, 4].map((id) => [["enter", id, SIMULATED]]),
    [["estimated", 2], "sign 2 as 8"],
    [["estimated", 3], "sign 3 as 9"],
    [["estimated", 4], NOTHING],
  ],
  "they reserve any other asset too, and what has committed since the simulation counts": [
    ...ONE_OUT,
    ...[2, 3, 4, 5].map((id) => [["enter", id, SIMULATED]]),
    ...[2, 3, 4].map((id) => [["estimated", id, { from: "token" }], `sign ${id} as ${id + 6}`]),
    [["signed", 2]],
    [["found", [1, 2], "committed"]],
    [["estimated", 5, { from: "token" }], NOTHING],
  ],
  "a store whose balance is not known serves one call at a time": [
    ...ONE_OUT,
    ...[2, 3].map((id) => [["enter", id, SIMULATED]]),
    [["estimated", 2, { from: "other" }], "sign 2 as 8"],
    [["estimated", 3, { from: "other" }], NOTHING],
  ],
  "a recalled call ends at once if it has sent nothing, and otherwise once it is dead": [
    ...ONE_OUT,
    [["enter", 2]],
    [["recalled", 2], "settle 2 rejected"],
    [["recalled", 1], NOTHING],
    [["found", [1], "expired"], "settle 1 expired"],
  ],
  "an outdated simulation reads the account again": [
    [["enter", 1, SIMULATED]],
    [["read", 7]],
    [["estimated", 1, { failure: "SEQUENCE_NUMBER_TOO_OLD", isOutdated: true }], "readAccount"],
    [["read", 9], "simulate 1"],
  ],
  "a call that was given up keeps its number": [
    ...ONE_OUT,
    [["abandoned", 1], "settle 1 unknown"],
    [["enter", 2], NOTHING],
    [["found", [1], "committed"], "readAccount"],
    [["read", 7], "sign 2 as 8"],
  ],
  "missing history ends in unknown": [
    ...ONE_OUT,
    [["found", [1], "pruned"], NOTHING],
    [["found", [1], "pruned"], NOTHING],
    [["found", [1], "pruned"], "settle 1 unknown"],
  ],
  "when nothing commits, those that are out end unknown and the others rejected": [
    ...ONE_OUT,
    [["enter", 2, { asksPerson: true }]],
    [["after", 119_999], NOTHING],
    [["after", 1], "settle 2 rejected", "settle 1 unknown"],
  ],
};

test.each(Object.entries(TABLES))("%s", (_, rows) => {
  expect(play(rows).calls.every(({ state }) => state.name !== "settled")).toBe(true);
});

test("the queue's code has no clock, no chance, no await and no request", () => {
  const folder = new URL("../../src/sending/queue/", import.meta.url);
  const files = [...readdirSync(folder), "../fate.ts"];
  const code = (name) => readFileSync(new URL(name, folder), "utf8").replace(/\/\/.*|\/\*[\s\S]*?\*\//g, "");
  const impure = /\b(await|async|Promise|Date|performance|setTimeout|random|fetch|connection)\b(?!\.js)/;
  expect(files.length).toBeGreaterThan(5);
  expect(files.filter((name) => impure.test(code(name)))).toEqual([]);
});
