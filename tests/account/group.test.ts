import {
  createSigner,
  formatPublicKey,
  multiEd25519Account,
  multiKeyAccount,
  utf8,
  verifyAuthenticator,
} from "aptos-sdk";
import { expect, test, vi } from "vitest";
import { ed25519, secp256k1, singleKey } from "../support/signers.js";

const MESSAGE = utf8("hello");
const [a, b, c] = [1, 2, 3].map(ed25519);

test.each([multiEd25519Account, multiKeyAccount])("case: Bad member key in a multi-sig: %o", (create) => {
  const members = [a, `02${"00".repeat(31)}`, c];
  expect(() => create({ members, threshold: 2 })).toThrow(/members\[1\].*not a valid Ed25519 public key/);
});

test.each([
  [{ members: [a, b], threshold: 0 }, /from 1 to 2/],
  [{ members: [a, b], threshold: 3 }, /from 1 to 2/],
  [{ members: [a, b], threshold: 1.5 }, /whole number/],
  [{ members: [], threshold: 1 }, /1 to 32 members/],
  [{ members: Array(33).fill(a), threshold: 1 }, /1 to 32 members/],
  [{ members: [a, b, singleKey(1)], threshold: 2 }, /members\[2\] repeats/],
  [{ members: [a, secp256k1(2)], threshold: 1 }, /members\[1\].*multiKeyAccount/],
  [{ members: [a, multiKeyAccount({ members: [b], threshold: 1 })], threshold: 1 }, /do not nest/],
  [undefined, /members, threshold/],
])("a group that could not work as meant is refused: %#", (options, message) => {
  expect(() => multiEd25519Account(options)).toThrow(message);
});

test("public keys give the same account as signers, but cannot sign", async () => {
  const members = [a, secp256k1(2), c];
  const watched = multiKeyAccount({
    members: [a, ...members.slice(1).map((key) => formatPublicKey(key))],
    threshold: 2,
  });
  expect(watched).toMatchObject({
    address: multiKeyAccount({ members, threshold: 2 }).address,
    members: members.map((member) => member.publicKey),
    threshold: 2,
  });
  await expect(watched.authenticate(MESSAGE)).rejects.toThrow(/needs 2 signatures, and 1 .* signAsMember/);
});

test("members can be devices and wallets, and no more are asked than are needed", async () => {
  const device = createSigner({ publicKey: a, sign: a.sign, secondsToSign: 60 });
  const wallet = { address: b.address, publicKey: b.publicKey, authenticate: b.authenticate, secondsToSign: 30 };
  const spare = { ...c, authenticate: vi.fn(), secondsToSign: 5 };
  const group = multiEd25519Account({ members: [device, wallet, spare], threshold: 2 });
  expect(verifyAuthenticator(await group.authenticate(MESSAGE), MESSAGE)).toBe(true);
  expect(spare.authenticate).not.toHaveBeenCalled();
  expect(group.secondsToSign).toBe(90);
  await expect(group.sign(MESSAGE)).rejects.toMatchObject({ code: "unsupported" });
});

test("a member that signs with another key is named", async () => {
  const group = multiKeyAccount({ members: [a, { ...b, authenticate: c.authenticate }], threshold: 2 });
  await expect(group.authenticate(MESSAGE)).rejects.toThrow(/members\[1\] gave no signature/);
});
