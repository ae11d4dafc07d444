import {
  addAuthenticationFunction,
  encodeTransaction,
  generateAccount,
  getAuthenticationFunctions,
  multiKeyAccount,
  removeAllAuthenticationFunctions,
  removeAuthenticationFunction,
  toHex,
  transfer,
} from "aptos-sdk";
import { abstractAccount } from "aptos-sdk/wallet";
import { expect, test } from "vitest";
import { errorOf } from "../support/errors.js";
import { AUTHENTICATE, defineGuard, deputyOf, GUARD } from "../support/guard.js";
import { step } from "../support/recordings.js";
import { clientOf } from "../support/signers.js";
import { setUp } from "../testing/support.js";
import { optionsOf } from "../transactions/recorded.js";

test.each([
  ["enable", addAuthenticationFunction(AUTHENTICATE)],
  ["disable twice", removeAuthenticationFunction(AUTHENTICATE)],
  ["disable all", removeAllAuthenticationFunctions()],
])("%s is the call that a real node ran", async (name, payload) => {
  const { given, request } = step("abstraction", `${name}: submit`);
  const built = await clientOf().build(given.sender.address, payload, optionsOf(given));
  const unsigned = toHex(encodeTransaction({ ...built, authenticator: new Uint8Array() }));
  expect(request.hex.slice(0, unsigned.length)).toBe(unsigned);
});

test.each([
  ["before", []],
  ["two", [AUTHENTICATE, `${GUARD}::deputy::slowly`]],
])("the functions are read from a real node's reply: %s", async (name, expected) => {
  const recorded = step("abstraction", `functions, ${name}: as BCS`);
  expect(await getAuthenticationFunctions(clientOf(recorded), recorded.given.args[0])).toEqual(expected);
});

test("a deputy pays while its function is enabled, and says why when it cannot", async () => {
  const { node, aptos, alice, bob } = setUp();
  defineGuard(node);
  const key = generateAccount();
  const payment = transfer({ to: bob, amount: 1n });
  const causeOf = async (signer) => (await errorOf(aptos.send(signer, payment))).message;
  await aptos.send(alice, { function: `${GUARD}::deputy::appoint`, args: [key.publicKey.bytes] });
  expect(await causeOf(deputyOf(alice, key))).toMatch(/has not enabled/);
  await aptos.send(alice, addAuthenticationFunction(AUTHENTICATE));
  expect(await causeOf(deputyOf(alice, generateAccount()))).toMatch(/refused the signature/);
  await aptos.send(deputyOf(alice, key), payment);
  await aptos.send(alice, removeAllAuthenticationFunctions());
  expect(await causeOf(deputyOf(alice, key))).toMatch(/has not enabled/);
  expect(node.getBalance(bob)).toBe(1n);
});

test("bad options and a bad signature are refused, and a group takes no abstracted member", async () => {
  const options = { function: AUTHENTICATE, address: "0xa", sign: () => "0x01" };
  expect(() => abstractAccount({ ...options, function: "deputy::authenticate" })).toThrow(/0xaddress::module::name/);
  expect(() => abstractAccount({ ...options, address: undefined })).toThrow(/Aptos address/);
  expect(() => abstractAccount({ ...options, publicKey: "0x01" })).toThrow(/has no other address/);
  await expect(abstractAccount(options).authenticate(new Uint8Array(1))).rejects.toMatchObject({
    code: "invalid_signature",
  });
  expect(() => multiKeyAccount({ members: [abstractAccount(options)], threshold: 1 })).toThrow(/members\[0\]/);
});

test("a group adds up what its signing members ask for", () => {
  const member = (extraGas) => ({ ...generateAccount(), extraGas, secondsToSign: 10 });
  expect(multiKeyAccount({ members: [1, 2, 4].map(member), threshold: 2 })).toMatchObject({
    extraGas: 3,
    secondsToSign: 20,
  });
});
