import { decodeTransaction, encodeTransaction, explainTransaction, toHex } from "aptos-sdk";
import { expect, test } from "vitest";

// No recording holds these payloads, so their bytes are laid out here from the chain's format.
const u64 = (byte) => byte.padEnd(16, "0");
const addressOf = (byte) => byte.padStart(64, "0");
const CALL = `${addressOf("01")}016d01660000`;
const NONCE_CONFIG = `0001${u64("07")}`;
const MULTIPLIERS = `00${u64("c8")}${u64("64")}`;
const CIPHERTEXT = `01aa01bb01cc${"11".repeat(16)}${"22".repeat(12)}02dddd00${"33".repeat(64)}`;
const SEALED = `${CIPHERTEXT}00${NONCE_CONFIG}${"44".repeat(32)}${u64("02")}01${addressOf("01")}016d00`;

const signed = (payload) =>
  `0x${addressOf("0a")}${u64("00")}${payload}${u64("64")}${u64("64")}${u64("ff")}040020${"55".repeat(32)}40${"66".repeat(64)}`;

test.each([
  ["raised limits for a pool's owner", `040001${CALL}01${NONCE_CONFIG}0100${MULTIPLIERS}`, "f"],
  ["raised limits for a delegator", `040001${CALL}01${NONCE_CONFIG}0102${addressOf("0b")}${MULTIPLIERS}`, "f"],
  ["an encrypted executable", `04000300${NONCE_CONFIG}`, undefined],
  ["an encrypted payload", `0500${SEALED}`, undefined],
  ["a failed decryption", `0501${SEALED}0009`, undefined],
  ["a decrypted payload", `0502${SEALED}01ee01${CALL}${"77".repeat(16)}`, "f"],
])("case: Payload does not round-trip: %s", async (_, payload, functionName) => {
  const transaction = decodeTransaction(signed(payload));
  expect(transaction).toMatchObject({ payload: { type: "Opaque", multisig: null, nonce: 7n }, expiresAt: 255n });
  expect(transaction.payload.executable?.name).toBe(functionName);
  expect(toHex(encodeTransaction(transaction))).toBe(signed(payload));
  expect((await explainTransaction(signed(payload))).text).toContain(functionName ? "0x1::m::f" : "ncrypted");
});

test("a payload of a kind that is not known is refused, with its place", () => {
  expect(() => decodeTransaction(signed("06"))).toThrow(/\.payload: unknown variant 6 at byte 41/);
  expect(() => decodeTransaction(signed(`0501${SEALED}000a`))).toThrow(/\.payload\.reason: unknown variant 10/);
});
