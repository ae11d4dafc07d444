import {
  createClient,
  generateAccount,
  multiKeyAccount,
  parseApt,
  signMessage,
  toHex,
  toPublicKey,
  transfer,
  utf8,
} from "aptos-sdk";
import { verifyAnyMessage } from "aptos-sdk/keyless";
import { createTestNode } from "aptos-sdk/testing";
import { createPasskey, passkeyAccount, recoverPasskey } from "aptos-sdk/wallet";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { createdKey } from "../../src/signers/passkey/attestation.js";
import { FUZZ, mutatedBytes } from "../support/fuzz.js";
import { replayedCredentials, softwareCredentials } from "../support/passkeys.js";
import { bytesOf, step } from "../support/recordings.js";
import { setUp } from "../testing/support.js";

const senderOf = (name) => step("passkeys", `${name}: submit`).given.sender;
const { registration, publicKey, address } = senderOf("first transaction");
const MESSAGE = utf8("hello");

async function newPasskey() {
  const credentials = softwareCredentials();
  const passkey = await createPasskey({ name: "Alice", credentials });
  return { credentials, passkey, account: passkeyAccount({ ...passkey, credentials }) };
}

describe("createPasskey", () => {
  const attestationObject = bytesOf(registration.attestationObject);
  // Firefox throws when a page touches an extension's object.
  const deny = () => {
    throw new Error("Permission denied to access object");
  };
  const restricted = new Proxy({}, { get: deny, has: deny, getPrototypeOf: deny });

  test.each([
    ["getPublicKey", { getPublicKey: () => bytesOf(registration.spki).buffer }],
    ["the attestation alone", { attestationObject: attestationObject.buffer }],
    ["the attestation, where getPublicKey gives null", { attestationObject, getPublicKey: () => null }],
    ["the attestation, where getPublicKey is empty", { attestationObject, getPublicKey: () => new ArrayBuffer(0) }],
    ["the attestation, where getPublicKey is out of reach", { attestationObject, getPublicKey: () => restricted }],
    ["the attestation, where getPublicKey is no key", { attestationObject, getPublicKey: () => new Uint8Array(91) }],
    ["an attestation that is a list of numbers", { attestationObject: [...attestationObject] }],
    ["an attestation in base64url", { attestationObject: Buffer.from(attestationObject).toString("base64url") }],
    [
      "getPublicKey, where the attestation is out of reach",
      { attestationObject: restricted, getPublicKey: () => bytesOf(registration.spki) },
    ],
  ])("finds the recorded key through %s", async (_, response) => {
    const credentials = { create: async () => ({ rawId: bytesOf(registration.credentialId).buffer, response }) };
    const passkey = await createPasskey({ name: "Alice", rpId: "wallet.example", credentials });
    expect(passkey).toEqual({ publicKey, credentialId: registration.credentialId, rpId: "wallet.example" });
    expect(passkeyAccount(passkey).address).toBe(address);
  });

  test("asks for a resident P-256 key, under a new user id each time", async () => {
    const credentials = softwareCredentials();
    for (const _ of [1, 2]) await createPasskey({ name: "Alice", credentials });
    const [first, second] = credentials.prompts;
    expect(first).toMatchObject({
      pubKeyCredParams: [{ alg: -7 }],
      authenticatorSelection: { residentKey: "required" },
    });
    expect(first.user.id).not.toEqual(second.user.id);
  });

  test("refuses a key of another algorithm, and a place with no passkeys", async () => {
    const response = { attestationObject: bytesOf(registration.attestationObject.replace("a501020326", "a501020327")) };
    const credentials = { create: async () => ({ rawId: new ArrayBuffer(1), response }) };
    await expect(createPasskey({ name: "n", credentials })).rejects.toThrow(/no readable P-256 public key/);
    await expect(createPasskey({ name: "n" })).rejects.toMatchObject({ code: "unsupported" });
  });

  test("a damaged attestation gives bytes or nothing", () => {
    function read(damaged) {
      expect(createdKey({ attestationObject: damaged }) ?? new Uint8Array()).toBeInstanceOf(Uint8Array);
    }
    fc.assert(fc.property(mutatedBytes([attestationObject]), read), FUZZ);
  });
});

describe("passkeyAccount", () => {
  test.each([
    bytesOf(publicKey),
    registration.spki,
    senderOf("compressed key, so the node gives another hash").publicKey,
  ])("gives one address for each form of a key", (form) =>
    expect(passkeyAccount({ publicKey: form, credentialId: "AQ" }).address).toBe(address),
  );

  test("a key that is off the curve, or compressed where it would be hashed so, is refused", () => {
    expect(() => passkeyAccount({ publicKey: `0x04${"11".repeat(64)}`, credentialId: "AQ" })).toThrow(
      /P-256 publicKey/,
    );
    expect(() => toPublicKey({ scheme: "single-key", bytes: `0x022102${publicKey.slice(4, 68)}` })).toThrow(
      /not a valid/,
    );
  });

  test("pays, sponsors and signs in a group, with the default gas", async () => {
    const { node, aptos, alice, bob } = setUp();
    const { account } = await newPasskey();
    const group = multiKeyAccount({ members: [generateAccount(), account], threshold: 2 });
    for (const owner of [account, group]) node.fund(owner, parseApt("1"));
    const payment = transfer({ to: bob, amount: 1n });
    await aptos.send(account, payment);
    await aptos.send(alice, payment, { feePayer: account });
    await aptos.send(group, payment);
    expect(node.getBalance(bob)).toBe(3n);
    expect(group.secondsToSign).toBe(300);
    const real = await group.authenticate(MESSAGE);
    expect(group.placeholder().length - real.length).toSatisfy((more) => more >= 0 && more < 200);
  });

  test("names its credential, and refuses what another passkey signs", async () => {
    const { credentials, passkey } = await newPasskey();
    const credentialId = Buffer.from(bytesOf(passkey.credentialId)).toString("base64url");
    const account = passkeyAccount({ ...passkey, credentialId, credentials });
    const other = await createPasskey({ name: "Other", credentials });
    const { aptos } = setUp();
    const signature = await signMessage(account, MESSAGE);
    expect(await verifyAnyMessage(aptos, account, MESSAGE, signature)).toBe(true);
    expect(await verifyAnyMessage(aptos, passkeyAccount(other), MESSAGE, signature)).toBe(false);
    credentials.settings.picks = () => other.credentialId.slice(2);
    await expect(account.sign(MESSAGE)).rejects.toThrow(/by another passkey/);
  });

  test.each([
    ["alone", (account) => account],
    ["in a group", (account) => multiKeyAccount({ members: [account, generateAccount().publicKey], threshold: 1 })],
  ])("the signal of send closes its prompt, and the next can open: %s", async (_, wrap) => {
    const node = createTestNode();
    const client = createClient({ network: "local", fetch: node.fetch });
    const software = softwareCredentials();
    const signals = [];
    // The first prompt never ends, as a password manager's that ignores the signal.
    const get = (request) => (signals.push(request.signal) > 1 ? software.get(request) : new Promise(() => {}));
    const passkey = await createPasskey({ name: "Alice", credentials: software });
    const account = wrap(passkeyAccount({ ...passkey, credentials: { get } }));
    const to = generateAccount();
    node.fund(account, parseApt("1"));
    const stop = new AbortController();
    const stopped = client.send(account, transfer({ to, amount: 1 }), { signal: stop.signal });
    await expect.poll(() => signals.length).toBe(1);
    stop.abort();
    await expect(stopped).rejects.toMatchObject({ outcome: "rejected" });
    expect(signals[0].aborted).toBe(true);
    await client.send(account, transfer({ to, amount: 20 }));
    expect(node.getBalance(to)).toBe(20n);
  });

  test("shows one prompt at a time, and goes on after one is closed", async () => {
    const { credentials, passkey } = await newPasskey();
    let [open, count] = [false, 0];
    async function get(request) {
      if (open) throw new DOMException("A request is already pending.", "OperationError");
      open = true;
      await new Promise(setImmediate);
      open = false;
      if (!count++) throw new DOMException("Not allowed.", "NotAllowedError");
      return credentials.get(request);
    }
    const account = passkeyAccount({ ...passkey, credentials: { get } });
    const outcomes = await Promise.allSettled([account.sign(MESSAGE), account.sign(MESSAGE)]);
    expect(outcomes).toMatchObject([{ reason: { code: "user_refused" } }, { status: "fulfilled" }]);
  });
});

describe("recoverPasskey", () => {
  const replaying = (...names) => {
    const replies = names.map((name) => replayedCredentials(senderOf(name).assertion));
    return { get: () => replies.shift().get() };
  };

  test("finds the key that two recorded signatures have in common", async () => {
    const credentials = replaying("S was high, and is lowered", "r is short in DER");
    expect(await recoverPasskey({ credentials })).toEqual({ publicKey, credentialId: toHex(Uint8Array.of(1)) });
    const mixed = replaying("S was low", "signed by another passkey");
    await expect(recoverPasskey({ credentials: mixed })).rejects.toThrow(/not by one P-256 passkey/);
  });

  test("needs one prompt for an account that is in use, and two for one that is not", async () => {
    const { node, aptos } = setUp();
    const { credentials, passkey, account } = await newPasskey();
    for (const prompts of [2, 1]) {
      credentials.prompts.length = 0;
      expect(await recoverPasskey({ credentials, client: aptos })).toEqual(passkey);
      expect(credentials.prompts).toHaveLength(prompts);
      node.fund(account, 1n);
    }
  });
});
