import { expect, test } from "vitest";
import { firstLoad } from "../../scripts/first-load.mjs";
import {
  COMPOSED_TRANSFERS,
  CONFIDENTIAL_TRANSFER,
  KEYLESS_TRANSFER,
  PROGRAMS,
  READ_ONLY,
  READ_THEN_PAY,
  TRANSFER,
  WALLET_DAPP,
} from "../../scripts/size.mjs";
import { project, usePackedPackage } from "./packed.js";

usePackedPackage();

const measured = new Map();
function measure(program) {
  if (!measured.has(program)) measured.set(program, firstLoad(program, project));
  return measured.get(program);
}

test.each(PROGRAMS)("$name is within its size budget", async (program) => {
  expect((await measure(program)).gzipped, "To see what it holds, run: npm run size -- <its name>").toBeLessThanOrEqual(
    program.budget,
  );
});

test.each([READ_ONLY, READ_THEN_PAY, WALLET_DAPP])(
  "$name starts with no signing, queue or hash function",
  async (program) => {
    const marks = [/ed25519/i, /readAccount/, /SEQUENCE_NUMBER/, /digestInto/];
    const [reading, transfer] = [await measure(program), await measure(TRANSFER)];
    expect(marks.filter((mark) => mark.test(transfer.text))).toEqual(marks);
    expect(marks.filter((mark) => mark.test(reading.text))).toEqual([]);
  },
);

test("the first load counts a chunk that the entry shares, and not one that import() loads", async () => {
  const [lazy, eager] = [await measure(READ_THEN_PAY), await measure(TRANSFER)];
  expect(lazy.gzipped).toBeGreaterThanOrEqual((await measure(READ_ONLY)).gzipped);
  expect(lazy.gzipped + lazy.later).toBeGreaterThanOrEqual(eager.gzipped);
  expect(eager.later).toBe(0);
});

test("signing in with keyless adds at most 20 kB to a transfer, and brings no pairing", async () => {
  const verifying = { source: 'export { verifyAnyMessage } from "aptos-sdk/keyless";' };
  const [transfer, signIn, verify] = await Promise.all([TRANSFER, KEYLESS_TRANSFER, verifying].map(measure));
  expect(signIn.gzipped - transfer.gzipped).toBeLessThanOrEqual(20_000);
  const holds = ({ text }) => ({ poseidon: /poseidon/i.test(text), pairing: text.includes("pairingBatch") });
  expect([transfer, signIn, verify].map(holds)).toEqual([
    { poseidon: false, pairing: false },
    { poseidon: true, pairing: false },
    { poseidon: true, pairing: true },
  ]);
});

test("confidential assets add at most 25 kB to a transfer, and are in no other", async () => {
  const [transfer, confidential] = await Promise.all([TRANSFER, CONFIDENTIAL_TRANSFER].map(measure));
  expect(confidential.gzipped - transfer.gzipped).toBeLessThanOrEqual(25_000);
  expect([transfer, confidential].map(({ text }) => /ristretto|confidential/i.test(text))).toEqual([false, true]);
});

test("compose adds at most 12 kB to a transfer", async () => {
  const [transfer, composed] = await Promise.all([TRANSFER, COMPOSED_TRANSFERS].map(measure));
  expect(composed.gzipped - transfer.gzipped).toBeLessThanOrEqual(12_000);
  expect([transfer, composed].map(({ text }) => text.includes("script_composer"))).toEqual([false, true]);
  // The reader of a module's attributes has this text.
  expect([transfer, composed].map(({ text }) => text.includes("aptos::metadata_"))).toEqual([false, true]);
});
