import * as official from "@aptos-labs/ts-sdk";
import { entropyToMnemonic } from "@scure/bip39";
import { wordlist } from "@scure/bip39/wordlists/english.js";
import {
  accountFromMnemonic,
  multiEd25519Account,
  multiKeyAccount,
  openAccount,
  signMessage,
  toHex,
  verifyAuthenticator,
  verifyMessage,
} from "aptos-sdk";
import fc from "fast-check";
import { expect, test } from "vitest";

const bytes = (length) => fc.uint8Array({ minLength: length, maxLength: length });
const secret = fc.noBias(bytes(32));
const message = fc.uint8Array({ maxLength: 300, size: "max" });
const check = (numRuns, ...args) => fc.assert(fc.asyncProperty(...args), { seed: 637, numRuns });

const KINDS = [
  { curve: "ed25519", scheme: "ed25519" },
  { curve: "ed25519", scheme: "single-key" },
  { curve: "secp256k1", scheme: "single-key" },
];

function theirKey(key, curve) {
  const Key = curve === "ed25519" ? official.Ed25519PrivateKey : official.Secp256k1PrivateKey;
  return new Key(key);
}

function theirAccount(key, { curve, scheme }) {
  return official.Account.fromPrivateKey({ privateKey: theirKey(key, curve), legacy: scheme === "ed25519" });
}

async function expectSame(ours, theirs, signed) {
  expect(ours.address).toBe(theirs.accountAddress.toString());
  const authenticator = theirs.signWithAuthenticator(signed).bcsToBytes();
  expect(toHex(await ours.authenticate(signed))).toBe(toHex(authenticator));
  expect(verifyAuthenticator(authenticator, signed)).toBe(true);
}

test.each(KINDS)("random $curve keys under $scheme give its addresses, texts and signatures", (kind) =>
  check(20, secret, message, async (key, signed) => {
    const [ours, theirs] = [openAccount(key, kind), theirAccount(key, kind)];
    await expectSame(ours, theirs, signed);
    expect(ours.exportPrivateKey()).toBe(theirs.privateKey.toAIP80String());
    const signature = theirs.sign(signed);
    const inSchemeForm = kind.scheme === "ed25519" ? signature.toUint8Array() : signature.bcsToBytes();
    expect(toHex(await signMessage(ours, signed))).toBe(toHex(inSchemeForm));
    expect(verifyMessage(ours, signed, inSchemeForm)).toBe(true);
  }),
);

test.each(KINDS)("random phrases give its $curve keys under $scheme", (kind) => {
  const entropy = fc.constantFrom(16, 20, 24, 28, 32).chain(bytes);
  return check(8, entropy, fc.nat(2 ** 31 - 1), async (random, index) => {
    const mnemonic = entropyToMnemonic(random, wordlist);
    const isEd25519 = kind.curve === "ed25519";
    const theirs = official.Account.fromDerivationPath({
      mnemonic,
      path: `m/44'/637'/${index}'/${isEd25519 ? "0'/0'" : "0/0"}`,
      scheme: isEd25519 ? official.SigningSchemeInput.Ed25519 : official.SigningSchemeInput.Secp256k1Ecdsa,
      legacy: kind.scheme === "ed25519",
    });
    const ours = accountFromMnemonic(mnemonic, { ...kind, index });
    expect(ours.exportPrivateKey()).toBe(theirs.privateKey.toAIP80String());
    expect(ours.address).toBe(theirs.accountAddress.toString());
  });
});

/** Members of these kinds, and the positions of those who sign, in any order. */
const group = (kinds) =>
  fc
    .uniqueArray(fc.tuple(secret, fc.constantFrom(...kinds)), {
      minLength: 2,
      maxLength: 12,
      selector: ([key]) => toHex(key),
    })
    .chain((keys) => fc.tuple(fc.constant(keys), fc.shuffledSubarray([...keys.keys()], { minLength: 1 })));

const ourMembers = (keys, signing) =>
  keys.map(([key, kind], i) => (signing.includes(i) ? openAccount(key, kind) : openAccount(key, kind).publicKey));

test("random MultiEd25519 groups give its addresses and authenticators", () =>
  check(10, group(KINDS.slice(0, 1)), message, async ([keys, signing], signed) => {
    const threshold = signing.length;
    const privateKeys = keys.map(([key]) => theirKey(key, "ed25519"));
    const theirs = new official.MultiEd25519Account({
      publicKey: new official.MultiEd25519PublicKey({
        publicKeys: privateKeys.map((key) => key.publicKey()),
        threshold,
      }),
      signers: signing.map((i) => privateKeys[i]),
    });
    await expectSame(multiEd25519Account({ members: ourMembers(keys, signing), threshold }), theirs, signed);
  }));

test("random MultiKey groups give its addresses and authenticators", () =>
  check(10, group(KINDS), message, async ([keys, signing], signed) => {
    const accounts = keys.map(([key, kind]) => theirAccount(key, kind));
    const theirs = official.MultiKeyAccount.fromPublicKeysAndSigners({
      publicKeys: accounts.map((account) => account.publicKey),
      signaturesRequired: signing.length,
      signers: signing.map((i) => accounts[i]),
    });
    await expectSame(
      multiKeyAccount({ members: ourMembers(keys, signing), threshold: signing.length }),
      theirs,
      signed,
    );
  }));
