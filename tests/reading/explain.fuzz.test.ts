import { decodeTransaction, explainTransaction, signingMessage } from "aptos-sdk";
import fc from "fast-check";
import { expect, test } from "vitest";
import { formatPosition, parsePosition } from "../../src/reading/following/position.js";
import { FUZZ, FUZZ_TIMEOUT_MS, mutated, mutatedBytes, valueOrRefusal } from "../support/fuzz.js";
import { bytesOf, steps } from "../support/recordings.js";

const signed = ["transfer", "signers", "scripts", "multisig"]
  .flatMap(steps)
  .filter(({ hash }) => hash)
  .map(({ request }) => bytesOf(request.hex));
const samples = [...signed, ...signed.map((bytes) => signingMessage(decodeTransaction(bytes)))];

test("mutated bytes give a printable explanation or an AptosError", { timeout: FUZZ_TIMEOUT_MS }, async () => {
  const property = fc.asyncProperty(mutatedBytes(samples), async (bytes) => {
    const outcome = await explainTransaction(bytes).catch((error) => error);
    if (outcome instanceof Error) expect(outcome.name, outcome.stack).toBe("AptosError");
    else for (const line of outcome.text.split("\n")) expect(line).toMatch(/^( {2})?[A-Z][\w ]{14,}\P{C}+$/u);
  });
  await fc.assert(property, FUZZ);
});

test("a mutated position is read as it is written, or refused", { timeout: FUZZ_TIMEOUT_MS }, () => {
  const texts = mutated(["1:2500:0", "4:18446744073709551615:12"], fc.constantFrom(..."0159:-. x"));
  const property = fc.property(texts, (characters) => {
    const text = characters.join("");
    const position = valueOrRefusal(() => parsePosition(text));
    if (position?.chainId === undefined) return;
    expect(formatPosition(position.chainId, position.version, position.eventIndex)).toBe(
      text.trim().replace(/\b0+(?=\d)/g, ""),
    );
  });
  fc.assert(property, FUZZ);
});
