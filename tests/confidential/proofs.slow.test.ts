import { expect, test } from "vitest";
import { MAX_STORED_CHUNK } from "../../src/confidential/crypto/elgamal.js";
import { logarithm } from "../../src/confidential/crypto/logarithm.js";
import { startPace } from "../../src/confidential/crypto/pace.js";
import { Point, seededDraws } from "./recording.js";
import { makersAccept, provedInRange } from "./wasm.js";

const random = seededDraws("more amounts");
const AMOUNTS = [4, 4, 4, 4, 4, 4, 8, 8].map((chunks) => [BigInt.asUintN(16 * chunks, random()), chunks]);

test.each(AMOUNTS)("the makers' verifier accepts the proof of %s in %s chunks", async (value, chunks) => {
  expect(makersAccept(...(await provedInRange(value, chunks)))).toBe(true);
});

test("the largest chunk that the chain can hold is decrypted", async () => {
  const largest = 65_537n * 65_535n;
  expect(await logarithm(Point.BASE.multiply(largest), MAX_STORED_CHUNK, startPace())).toBe(largest);
});
