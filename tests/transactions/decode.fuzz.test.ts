import { decodeTransaction, encodeTransaction, toHex } from "aptos-sdk";
import fc from "fast-check";
import { expect, test } from "vitest";
import { FUZZ, FUZZ_TIMEOUT_MS, mutatedBytes, valueOrRefusal } from "../support/fuzz.js";
import { bytesOf } from "../support/recordings.js";
import { submissions } from "./recorded.js";

const samples = ["values", "scripts", "signers", "multisig"]
  .flatMap(submissions)
  .map(({ request }) => bytesOf(request.hex));

test("a damaged transaction is refused, or encodes to the same bytes", { timeout: FUZZ_TIMEOUT_MS }, () => {
  const property = fc.property(mutatedBytes(samples), (bytes) => {
    const transaction = valueOrRefusal(() => decodeTransaction(bytes));
    if (transaction) expect(toHex(encodeTransaction(transaction))).toBe(toHex(bytes));
  });
  fc.assert(property, FUZZ);
});
