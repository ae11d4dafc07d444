import { signingMessage } from "aptos-sdk";
import fc from "fast-check";
import { expect, test } from "vitest";
import { parseStore } from "../../src/signers/key-store/format.js";
import { readAccount, readNetwork } from "../../src/wallet/browser/replies.js";
import { fromSigningMessage } from "../../src/wallet/browser/sign-transaction.js";
import { FUZZ, FUZZ_TIMEOUT_MS, mutated, mutatedBytes, valueOrRefusal } from "../support/fuzz.js";
import { STORE_V1 } from "../support/key-store.js";
import { unsignedTransfer } from "../support/signers.js";

const options = { timeout: FUZZ_TIMEOUT_MS };

test("a mutated key store is the same store or an error, before any password is tried", options, () => {
  const original = parseStore(STORE_V1);
  const expectSameOrRefused = (text) => expect(valueOrRefusal(() => parseStore(text)) ?? original).toEqual(original);
  const edited = mutated([STORE_V1], fc.constantFrom(...'019afx"{}[],:.-e\\ \n')).map((items) => items.join(""));
  const retyped = fc
    .tuple(fc.constantFrom(...Object.keys(JSON.parse(STORE_V1))), fc.jsonValue())
    .map(([field, value]) => JSON.stringify({ ...JSON.parse(STORE_V1), [field]: value }));
  fc.assert(
    fc.property(fc.oneof(edited, retyped), (text) => void expectSameOrRefused(text)),
    FUZZ,
  );
});

test("a wallet is shown exactly the transaction of the message, or none", options, async () => {
  const parties = [
    {},
    { secondarySigners: ["0xb"] },
    { feePayer: true },
    { feePayer: "0xc", secondarySigners: ["0xb"] },
  ];
  const messages = await Promise.all(parties.map((others) => unsignedTransfer("0xa", others).then(signingMessage)));
  const property = fc.property(mutatedBytes(messages), (message) => {
    const transaction = valueOrRefusal(() => fromSigningMessage(message));
    if (transaction) expect(signingMessage(transaction)).toEqual(message);
  });
  fc.assert(property, FUZZ);
});

test("whatever a wallet reports reads as an account and a network, or as none", options, () => {
  const value = fc.oneof(fc.anything({ withTypedArray: true, withBigInt: true }), fc.constant("0xa"));
  const reply = fc.record({ address: value, publicKey: value, name: value, chainId: value });
  const property = fc.property(reply, (given) => {
    expect(readAccount(given)?.address ?? "0x0").toMatch(/^0x([\da-f]|[\da-f]{64})$/);
    expect(readNetwork(given).chainId ?? 1).toSatisfy(Number.isInteger);
  });
  fc.assert(property, FUZZ);
});
