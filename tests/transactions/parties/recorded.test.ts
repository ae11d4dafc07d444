import {
  addSignature,
  decodeTransaction,
  encodeTransaction,
  openAccount,
  signAsMember,
  signTransaction,
  toAuthenticationKey,
  toHex,
  transactionHash,
} from "aptos-sdk";
import { describe, expect, test } from "vitest";
import { bytesOf, steps } from "../../support/recordings.js";
import { clientOf, overTheWire, recordedSigner } from "../../support/signers.js";

const PARAMS = { transfer: ["address", "u64"], three_signers: ["u64"], signer_by_value: [] };
const submissions = steps("signers").filter(({ name }) => name.endsWith(": submit"));

function build({ sender, payload, secondarySigners, feePayer, senderSignsPayerAs, ...numbers }) {
  const params = PARAMS[payload.function.split("::")[2]];
  const parties = { secondarySigners, feePayer: senderSignsPayerAs ? true : feePayer };
  return clientOf().build(sender, { ...payload, params }, { ...numbers, ...parties });
}

const partiesOf = ({ sender, secondarySigners = [], feePayer }) => [
  sender,
  ...secondarySigners,
  ...(feePayer ? [feePayer] : []),
];

test("the recording has thirteen submissions", () => {
  expect(submissions).toHaveLength(13);
});

describe.each(submissions)("$name", ({ given, request, response }) => {
  const recorded = toHex(bytesOf(request.hex));

  test("signed in one place, it has the recorded addresses, bytes and hash", async () => {
    const signers = partiesOf(given).map(recordedSigner);
    expect(signers.map(({ publicKey }) => toAuthenticationKey(publicKey))).toEqual(
      partiesOf(given).map(({ address }) => address),
    );
    const signed = await signTransaction(await build(given), ...signers);
    expect(toHex(encodeTransaction(signed))).toBe(recorded);
    expect(transactionHash(signed)).toBe(response.json.hash);
  });

  test("passed from key to key as JSON, it has the recorded bytes", async () => {
    let transaction = await build(given);
    for (const party of partiesOf(given)) {
      const signer = recordedSigner(party);
      if (party.privateKey) transaction = overTheWire(await signTransaction(transaction, signer));
      for (const position of party.signing?.toReversed() ?? []) {
        transaction = overTheWire(await signAsMember(transaction, signer, openAccount(party.privateKeys[position])));
      }
    }
    expect(toHex(encodeTransaction(transaction))).toBe(recorded);
  });

  test("put together from the recorded authenticators, it has the recorded bytes", async () => {
    const taken = decodeTransaction(recorded);
    let transaction = await build(given);
    for (const party of partiesOf({
      ...taken,
      sender: { address: taken.sender, authenticator: taken.authenticator },
    }).reverse()) {
      transaction = await addSignature(transaction, party.address, toHex(party.authenticator));
    }
    expect(toHex(encodeTransaction(transaction))).toBe(recorded);
  });
});
