// A wallet of version 1.1.0 builds the transaction itself, and may not build the one that it was given.
import { AccountAddress, ChainId } from "@aptos-labs/ts-sdk";
import { signTransaction, transfer } from "aptos-sdk";
import { expect, test } from "vitest";
import { ed25519, keyOf } from "../support/signers.js";
import { officialAccount } from "../support/wallet.js";
import { connectedWallet } from "./setup.js";

const payment = transfer({ to: ed25519(9), amount: 5n });
const changing = (fields) => ({
  signVersion: "1.1.0",
  edit: ({ rawTransaction: raw }) => Object.assign(raw, typeof fields === "function" ? fields(raw) : fields),
});

test("send submits and follows the gas and the expiry that were really signed", async () => {
  const later = (raw) => raw.expiration_timestamp_secs + 77n;
  const { node, aptos, user, signer } = await connectedWallet(
    changing((raw) => ({ gas_unit_price: 500n, max_gas_amount: 30_000n, expiration_timestamp_secs: later(raw) })),
  );
  node.inject("rewrap", { on: ["submitTransaction"] });
  expect(await aptos.send(signer, payment)).toMatchObject({ gasPrice: 500n, maxGas: 30_000n });
  expect([node.getBalance(ed25519(9)), user.prompts.length]).toEqual([5n, 1]);
});

test.each([
  ["sender", { sender: AccountAddress.ONE }],
  ["chain", { chain_id: new ChainId(1) }],
  ["sequence number", { sequence_number: 1n }],
  ["payload", ({ payload }) => void payload.entryFunction.args[1].value.value.fill(1)],
])("nothing is submitted when the wallet has changed the %s", async (field, fields) => {
  const { node, aptos, signer } = await connectedWallet(changing(fields));
  await expect(aptos.send(signer, payment)).rejects.toMatchObject({
    code: "invalid_signature",
    message: expect.stringContaining(`changed the ${field}`),
  });
  expect([node.committed(), node.pending()]).toEqual([[], []]);
});

test.each([
  [{ gas_unit_price: 101n }, false],
  [{ max_gas_amount: 50_000n }, false],
  [{ max_gas_amount: 2000n }, true],
])("a sponsor signs no higher fee than it was to pay (%#)", async (fields, isSigned) => {
  const { aptos, signer } = await connectedWallet(changing(fields));
  const transaction = await aptos.build(signer, payment, { maxGas: 50, gasPrice: 100, feePayer: true });
  const signing = signTransaction(transaction, signer, ed25519(2));
  if (isSigned) expect((await signing).maxGas).toBe(2000n);
  else await expect(signing).rejects.toThrow(/changed the fee that the sponsor pays/);
});

test("only the first to sign may change anything", async () => {
  const { aptos, user, signer } = await connectedWallet(changing({ gas_unit_price: 99n }));
  const transaction = await aptos.build(signer, payment, { maxGas: 5000, feePayer: ed25519(2) });
  await expect(signTransaction(transaction, ed25519(2), signer)).rejects.toMatchObject({ code: "invalid_signature" });
  expect(user.prompts[0].args[0]).toHaveProperty("rawTransaction");
});

test("a copy of the signer that replaces authenticate is not bypassed", async () => {
  const { aptos, signer } = await connectedWallet({ signVersion: "1.1.0" });
  const guarded = { ...signer, authenticate: () => Promise.reject(new Error("Over the limit")) };
  await expect(aptos.send(guarded, payment)).rejects.toThrow("Over the limit");
});

test("signTransaction takes an account of the official SDK", async () => {
  const { aptos } = await connectedWallet();
  const transaction = await aptos.build(ed25519(1), payment);
  expect(await signTransaction(transaction, officialAccount(keyOf(1)))).toEqual(
    await signTransaction(transaction, ed25519(1)),
  );
});

test("a simulation carries the wallet's key, which older nodes need", async () => {
  const { signer } = await connectedWallet();
  expect([signer.placeholder(), signer.extraGas]).toEqual([ed25519(1).placeholder(), 0]);
});
