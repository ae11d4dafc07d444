import {
  exportTransaction,
  formatPublicKey,
  importTransaction,
  normalizeMnemonic,
  openAccount,
  signAsMember,
  signTransaction,
  toHex,
  toPublicKey,
  utf8,
  verifyAuthenticator,
} from "aptos-sdk";
import fc from "fast-check";
import { expect, test } from "vitest";
import { deriveKey } from "../../src/account/derivation.js";
import { mutated, mutatedBytes, valueOrRefusal } from "../support/fuzz.js";
import { ed25519, everyScheme, keyOf, secp256k1, unsignedTransfer } from "../support/signers.js";

const settings = { seed: 637, numRuns: Number(process.env.FUZZ_RUNS ?? 100) };
const signers = everyScheme(1);

const character = fc.oneof(
  fc.constantFrom(..."0123456789abcdef\"'/{}[],: "),
  fc.string({ unit: "binary", maxLength: 1 }),
);
const mutatedText = (...samples) => mutated(samples, character).map((items) => items.join(""));

function givesValueOrAptosError(inputs, parse) {
  const property = fc.property(inputs, (input) => void valueOrRefusal(() => parse(input)));
  fc.assert(property, settings);
}

test("private and public keys", () => {
  const accounts = [ed25519(1), secp256k1(1)];
  givesValueOrAptosError(mutatedText(...accounts.map((account) => account.exportPrivateKey())), openAccount);
  givesValueOrAptosError(mutatedText(...accounts.map((account) => formatPublicKey(account))), toPublicKey);
  for (const { publicKey } of Object.values(signers)) {
    givesValueOrAptosError(mutatedBytes([publicKey.bytes]), (bytes) => toPublicKey({ ...publicKey, bytes }));
  }
});

test("phrases and paths", () => {
  givesValueOrAptosError(mutatedText(`${"abandon ".repeat(11)}about`), normalizeMnemonic);
  givesValueOrAptosError(mutatedText("m/44'/637'/0'/0'/0'"), (path) => deriveKey(keyOf(1), path, "ed25519"));
});

test("a changed authenticator of one key never verifies, and no authenticator throws", async () => {
  const message = utf8("hello");
  for (const [name, signer] of Object.entries(signers)) {
    const good = await signer.authenticate(message);
    const property = fc.property(mutatedBytes([good]), (bytes) => {
      // A group's bytes also hold the keys of members who did not sign.
      if (verifyAuthenticator(bytes, message) && !name.startsWith("Multi")) expect(toHex(bytes)).toBe(toHex(good));
    });
    fc.assert(property, settings);
  }
});

test("exported transactions", async () => {
  const { Ed25519: sender, MultiKey: group } = signers;
  const built = await unsignedTransfer(sender, { secondarySigners: [group], feePayer: true });
  const exported = exportTransaction(await signAsMember(await signTransaction(built, sender), group, ed25519(1)));
  givesValueOrAptosError(mutatedText(JSON.stringify(exported)), importTransaction);
  const anything = fc.oneof(fc.jsonValue(), fc.constant([{ address: "0x1" }]), fc.constant([null]));
  const replaced = fc.tuple(fc.constantFrom(...Object.keys(exported)), anything);
  givesValueOrAptosError(replaced, ([field, value]) => importTransaction({ ...exported, [field]: value }));
});
