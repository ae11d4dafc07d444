import {
  accountFromPrivateKey,
  decodeTransaction,
  encodeTransaction,
  signTransaction,
  sponsorTransaction,
  toHex,
  transfer,
} from "aptos-sdk";
import { expect, test } from "vitest";
import { scenario } from "../../sending/scenario.js";
import { step } from "../../support/recordings.js";

const ANY_FEE = { maxFee: 10n ** 9n };

test("gives the bytes that a real node took from each of two sponsors", async () => {
  for (const name of ["two sponsors: copy 1", "two sponsors: copy 2"]) {
    const { request, given } = step("identity", name);
    const open = { ...decodeTransaction(request.hex), feePayer: { address: "0x0" } };
    const signed = await sponsorTransaction(open, accountFromPrivateKey(given.feePayer.privateKey), ANY_FEE);
    expect(toHex(encodeTransaction(signed))).toBe(request.hex);
  }
});

scenario("refuses any other part, another's place, and a fee above the ceiling", async ({ aptos, alice, bob }) => {
  let signatures = 0;
  const sponsor = { address: alice.address, authenticate: (message) => ++signatures && alice.authenticate(message) };
  const build = (sender, options) => aptos.build(sender, transfer({ to: bob, amount: 1 }), { maxGas: 200, ...options });
  const honest = await signTransaction(await build(bob, { feePayer: true }), bob);
  const refusals = [
    [await build(alice, { feePayer: true }), ANY_FEE, /also the sender/],
    [await build(alice, { feePayer: alice }), ANY_FEE, /also the sender/],
    [{ ...honest, sender: alice.address.slice(2).toUpperCase() }, ANY_FEE, /also the sender/],
    [await build(bob, { feePayer: true, secondarySigners: [alice] }), ANY_FEE, /also the sender or a signer/],
    [await build(bob), ANY_FEE, /no place for a sponsor/],
    [await build(bob, { feePayer: "0xa" }), ANY_FEE, /fee payer is 0xa/],
    [honest, { maxFee: 19_999 }, /may cost 20000 octas/],
    [honest, { maxFee: 0.5 }, /maxFee: expected an integer/],
    [honest, undefined, /maxFee/],
  ];
  for (const [transaction, options, message] of refusals) {
    await expect(sponsorTransaction(transaction, sponsor, options)).rejects.toThrow(message);
  }
  expect(signatures).toBe(0);
  const sponsored = await sponsorTransaction(honest, sponsor, { maxFee: 20_000 });
  expect(sponsored).toEqual({ ...honest, feePayer: { address: alice.address, authenticator: expect.any(Uint8Array) } });
});
