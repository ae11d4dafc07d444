import { decodeTransaction, toReceipt } from "aptos-sdk";
import { describe, expect, test } from "vitest";
import { fateOf } from "../../src/sending/fate.js";
import { attemptOf } from "../../src/sending/pending.js";
import { step } from "../support/recordings.js";

/** A recorded transaction that lost to its twin, with that twin as a real node showed it. */
function recorded(name) {
  const { json } = step("identity", `${name}: copy 2 by hash`).response;
  const receipt = toReceipt(json);
  const before = { chainId: 4, version: receipt.version - 5n, timestamp: receipt.timestamp - 1n };
  const mine = attemptOf(decodeTransaction(step("identity", `${name}: the original follows`).request.hex), before);
  const holder = { receipt, expiresAt: BigInt(json.expiration_timestamp_secs) };
  const holderBytes = `0x${step("identity", `${name}: the holder as BCS`).response.hex.slice(22)}`;
  const ledger = (secondsPastExpiry, more) => ({
    chainId: 4,
    version: 9000n,
    time: Number(mine.expiresAt) + secondsPastExpiry,
    ...more,
  });
  const proved = { ledger: ledger(0), anchorTime: mine.signedAt };
  return { mine, holder, holderBytes, ledger, proved };
}

const summaryOf = (fate) => [fate.type, fate.proof ?? fate.need?.type].filter(Boolean).join(" ");

function table(mine, rows) {
  test.each(rows)("%s: %s", (_, expected, evidence, changes = {}) => {
    expect(summaryOf(fateOf({ ...mine, ...changes }, evidence))).toBe(expected);
  });
}

describe("with a sequence number", () => {
  const { mine, holder, holderBytes, ledger, proved } = recorded("rewrapped");
  const own = { ...holder, receipt: { ...holder.receipt, hash: mine.hash } };
  const rival = { ...holder, expiresAt: holder.expiresAt + 1n };
  const unused = { nextNumber: mine.sequenceNumber };
  const used = { nextNumber: mine.sequenceNumber + 1n };
  /** The holder's bytes with one changed, counted from the end of the signed fields. */
  const changed = (fromEnd) => {
    const at = mine.raw.length - 2 * fromEnd;
    return `${holderBytes.slice(0, at)}ee${holderBytes.slice(at + 2)}`;
  };

  table(mine, [
    ["nothing known", "missing ledger", {}],
    ["never sent", "never unsent", { exposure: "unsent" }],
    ["refused outright", "never refused", { exposure: "refused" }],
    ["offered, with no answer", "missing ledger", { exposure: "offered" }],

    ["only the time, past its expiry", "missing nextNumber", { ledger: ledger(9) }],
    ["unused, just before its expiry", "open", { ledger: ledger(-0.001), ...unused }],
    ["unused at its expiry, on a chain not yet known", "missing anchorTime", { ledger: ledger(0), ...unused }],
    ["unused at its expiry", "never expired", { ...proved, ...unused }],
    ["the same, with its signing pruned", "never expired", { ...proved, ...unused, anchorTime: null }],
    ["the same, from an older record", "never expired", { ledger: ledger(0), ...unused }, { signedAt: undefined }],
    ["behind a gap at its expiry", "never expired", { ...proved, nextNumber: 0n }, { sequenceNumber: 5n }],
    ["used, past its expiry", "missing holder", { ...proved, ...used }],
    ["used by what is pruned", "unknown", { ...proved, ...used, holder: null }],

    ["its own hash", "committed", { holder: own }],
    ["another hash", "missing holderBytes", { ...proved, holder }],
    ["another hash with its fields", "committed", { holder, holderBytes }],
    ["another gas price", "committed", { holder, holderBytes: changed(17) }],
    ["another limit", "never replaced", { ...proved, holder, holderBytes: changed(18) }],
    ["another amount", "never replaced", { ...proved, holder, holderBytes: changed(26) }],
    ["another chain id", "never replaced", { ...proved, holder, holderBytes: changed(1) }],
    ["another expiry", "never replaced", { ...proved, holder: rival }],
    [
      "other secondary signers",
      "never replaced",
      { ...proved, holder: { ...holder, secondarySigners: ["0x1"] } },
      { secondarySigners: ["0x2"] },
    ],
    ["another hash, whose bytes are not to be had", "unknown", { ...proved, holder, holderBytes: null }],
    ["another hash, when its own fields are not known", "unknown", { ...proved, holder }, { raw: undefined }],
    ["a rival, when its own fields are not known", "never replaced", { ...proved, holder: rival }, { raw: undefined }],

    ["its own hash, credited to another call", "never replaced", { ...proved, holder: own, creditedHash: mine.hash }],
    [
      "its own hash, on chain before it was signed",
      "never replaced",
      { ...proved, holder: own, anchorTime: own.receipt.timestamp },
      { signedAfter: own.receipt.version, signedAt: own.receipt.timestamp },
    ],
    ["its own hash, early on a chain that was reset", "committed", { holder: own }, { signedAfter: 10n ** 9n }],

    ["another chain, past its expiry", "unknown", { ...proved, ...unused, ledger: ledger(9, { chainId: 2 }) }],
    ["another chain's rival", "unknown", { ...proved, holder: rival, ledger: ledger(9, { chainId: 2 }) }],
    ["one reply from another chain", "unknown", { ...proved, ...unused, chainIds: [4, 2] }],
    ["a reset chain that is still short", "unknown", { ...proved, ...unused, ledger: ledger(9, { version: 3n }) }],
    ["a reset chain that has grown", "unknown", { ...proved, ...unused, anchorTime: mine.signedAt + 1n }],
    ["a rival, on a ledger that lags", "open", { holder: rival, ledger: ledger(-9, { version: 3n }) }],
  ]);

  test("a twin's receipt is the one given", () => {
    expect(fateOf(mine, { holder, holderBytes }).receipt.hash).toBe(
      step("identity", "rewrapped: the twin is submitted").hash,
    );
  });
});

describe("with a nonce", () => {
  const { mine, holder, holderBytes, ledger, proved } = recorded("rewrapped, orderless");
  const expiry = Number(mine.expiresAt);
  const scanned = (more) => ({
    ...proved,
    nonceScan: { fromVersion: mine.signedAfter, untilTime: expiry, isPruned: false, ...more },
  });
  const unanchored = { signedAfter: undefined, signedAt: undefined };

  table(mine, [
    ["only the time, past its expiry", "missing nonceScan", { ledger: ledger(9) }],
    ["another hash with its fields", "committed", { holder, holderBytes }],
    ["absent for its whole life", "never expired", scanned()],
    ["absent, on a page that lags", "open", scanned({ untilTime: expiry - 0.001 })],
    ["absent from a scan that began late", "unknown", scanned({ fromVersion: mine.signedAfter + 1n })],
    ["absent from a pruned node", "unknown", scanned({ isPruned: true })],
    [
      "absent since before any chain would take it",
      "never expired",
      { ...scanned({ fromTime: expiry - 101 }), anchorTime: undefined },
      unanchored,
    ],
    ["absent since a little later", "unknown", scanned({ fromTime: expiry - 100 }), unanchored],
    ["no summaries, before its expiry", "open", { ledger: ledger(-1), nonceScan: null }],
    ["no summaries, past its expiry", "unknown", { ...proved, nonceScan: null }],
    ["its nonce is not known", "unknown", proved, { nonce: undefined }],
    ["absent from another chain's summaries", "unknown", { ...scanned(), chainIds: [2] }],
  ]);
});
