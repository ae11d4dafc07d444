import { expect, test } from "vitest";
import { firstLoad } from "../../scripts/first-load.mjs";
import {
  COMPOSED_TRANSFERS,
  CONFIDENTIAL_TRANSFER,
  DIALOG_DAPP,
  KEYLESS_TRANSFER,
  PROGRAMS,
  REACT_DAPP,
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

test("the connect dialog adds at most 6 kB, nothing where it is unused, and its connectors bring no signing", async () => {
  const connectors = 'export { keylessConnector, passkeyConnector } from "aptos-sdk/wallet";';
  const programs = [REACT_DAPP, DIALOG_DAPP, { source: DIALOG_DAPP.source + connectors }];
  const [hooks, dialog, withConnectors] = await Promise.all(programs.map(measure));
  expect(dialog.gzipped - hooks.gzipped).toBeLessThanOrEqual(6_000);
  const modulesOf = ({ modules }, pattern) => modules.filter(([path]) => pattern.test(path)).length;
  expect([hooks, dialog].map((load) => modulesOf(load, /react.dialog/) > 0)).toEqual([false, true]);
  expect(modulesOf(withConnectors, /connectors.(keyless|passkey)\.js/)).toBe(2);
  expect(modulesOf(withConnectors, /modules.(keyless|signers.passkey)|noble.curves/)).toBe(0);
});

test("compose adds at most 12 kB to a transfer", async () => {
  const [transfer, composed] = await Promise.all([TRANSFER, COMPOSED_TRANSFERS].map(measure));
  expect(composed.gzipped - transfer.gzipped).toBeLessThanOrEqual(12_000);
  expect([transfer, composed].map(({ text }) => text.includes("script_composer"))).toEqual([false, true]);
  // The reader of a module's attributes has this text.
  expect([transfer, composed].map(({ text }) => text.includes("aptos::metadata_"))).toEqual([false, true]);
});
