import {
  addSignature,
  encodeTransaction,
  mergeSignatures,
  missingSigners,
  multiEd25519Account,
  multiKeyAccount,
  signAsMember,
  signingMessage,
  signTransaction,
  toHex,
  transfer,
} from "aptos-sdk";
import { describe, expect, test } from "vitest";
import { jsonReply } from "../../support/recordings.js";
import { clientOf, ed25519, secp256k1, unsignedTransfer } from "../../support/signers.js";

const [alice, bob, sponsor, stranger] = [1, 2, 3, 4].map(ed25519);
const members = [11, 12, 13].map(ed25519);
const group = multiEd25519Account({ members: members.map((member) => member.publicKey), threshold: 2 });

const signatureBy = (signer, transaction) => signer.authenticate(signingMessage(transaction));
const chainWithKeyOf = ({ address }) => ({
  client: clientOf(jsonReply({ sequence_number: "1", authentication_key: address })),
});

describe("addSignature", () => {
  test("case: Fee payer signature", async () => {
    const open = await signTransaction(await unsignedTransfer(alice, { feePayer: true }), alice);
    expect(missingSigners(open)).toEqual(["0x0"]);
    const add = async (signed) => addSignature(open, sponsor.address, await signatureBy(sponsor, signed));
    await expect(add(open)).rejects.toThrow(/sponsor .* signed with the fee payer 0x0/);
    await expect(add(await unsignedTransfer(alice))).rejects.toThrow(/without its other parties/);

    const sponsored = await add(await unsignedTransfer(alice, { feePayer: sponsor }));
    expect(sponsored.feePayer.address).toBe(sponsor.address);
    expect(missingSigners(sponsored)).toEqual([]);
    expect(missingSigners(open)).toEqual(["0x0"]);
  });

  test("names a signature of another transaction, of another party, and of nobody", async () => {
    const transaction = await unsignedTransfer(alice, { secondarySigners: [bob] });
    const add = async (party, signer, signed = transaction) =>
      addSignature(transaction, party, await signatureBy(signer, signed));
    await expect(add(bob.address, bob, { ...transaction, maxGas: 1n })).rejects.toThrow(/of another transaction/);
    await expect(add(bob.address, alice)).rejects.toThrow(`by another party, ${alice.address}`);
    await expect(add(bob.address, stranger)).rejects.toThrow(/not the key of .* pass \{ client \}/);
    await expect(add(stranger.address, stranger)).rejects.toThrow(
      /not the sender, a secondary signer or the fee payer/,
    );
    await expect(add("0x0", stranger)).rejects.toThrow(/give the sponsor's address/);
    await expect(addSignature(transaction, bob, [4])).rejects.toThrow(/only simulations/);
    await expect(addSignature(transaction, bob, await bob.sign(signingMessage(transaction)))).rejects.toThrow(
      /Not an account authenticator/,
    );
    await expect(addSignature({}, bob, [4])).rejects.toThrow(/a transaction from build/);
  });

  test("takes a rotated key that the chain confirms or the caller knows", async () => {
    const transaction = await unsignedTransfer(alice);
    const [byOldKey, byNewKey] = await Promise.all([alice, stranger].map((signer) => signatureBy(signer, transaction)));
    const confirmed = await addSignature(transaction, alice.address, byNewKey, chainWithKeyOf(stranger));
    expect(confirmed.authenticator).toEqual(byNewKey);
    expect(await addSignature(transaction, { ...stranger, address: alice.address }, byNewKey)).toEqual(confirmed);
    await expect(addSignature(transaction, alice, byOldKey, chainWithKeyOf(stranger))).rejects.toThrow(
      /may have been rotated/,
    );
  });

  test("fills every place that one account has", async () => {
    const transaction = await unsignedTransfer(alice, { secondarySigners: [bob], feePayer: bob });
    const added = await addSignature(transaction, bob.address, await signatureBy(bob, transaction));
    expect(missingSigners(transaction)).toEqual([alice.address, bob.address]);
    expect(missingSigners(added)).toEqual([alice.address]);
  });

  test("leaves to the node what only the node can check", async () => {
    const transaction = await unsignedTransfer(alice);
    const abstracted = Uint8Array.of(5, ...new Uint8Array(32), 1, 109, 1, 102, 0, 0, 0);
    expect((await addSignature(transaction, alice.address, abstracted)).authenticator).toEqual(abstracted);
  });
});

describe("groups", () => {
  test("case: Multi-sig signature order", async () => {
    const one = await signAsMember(await unsignedTransfer(group), group, members[2]);
    expect(missingSigners(one)).toEqual([group.address]);
    expect(() => encodeTransaction(one)).toThrow(/has not signed/);
    await expect(signAsMember(one, group, members[2])).rejects.toThrow(/members\[2\] .* has already signed/);
    await expect(signAsMember(one, group, stranger)).rejects.toThrow(/not a member/);

    const two = await signAsMember(one, group, members[0]);
    const [first, last] = await Promise.all([0, 2].map((i) => members[i].sign(signingMessage(one))));
    expect(toHex(two.authenticator.subarray(-132))).toBe(toHex(Uint8Array.of(...first, ...last, 0xa0, 0, 0, 0)));
    expect(two).not.toHaveProperty("partialSignatures");
    expect(await signAsMember(two, group, members[1])).toEqual(two);
  });

  test("a member's signature needs the group, and not only its address", async () => {
    const transaction = await unsignedTransfer(group);
    const signature = await signatureBy(members[0], transaction);
    await expect(addSignature(transaction, group.address, signature)).rejects.toThrow(/give the group/);
    await expect(signAsMember(transaction, group.address, members[0])).rejects.toThrow(/expected a group/);
  });

  test("members go on signing the open message after a sponsor has taken its place", async () => {
    const begun = await signAsMember(await unsignedTransfer(group, { feePayer: true }), group, members[0]);
    const sponsored = await signTransaction(begun, sponsor);
    await expect(addSignature(sponsored, group, await signatureBy(members[1], sponsored))).rejects.toThrow(
      /All must sign the same/,
    );
    const finished = await signAsMember(sponsored, group, members[1]);
    expect(finished.authenticator).toEqual(await signatureBy(multiEd25519Account({ members, threshold: 2 }), begun));
  });

  test("a group can take the place of an open fee payer", async () => {
    const payers = [secp256k1(5), ed25519(6)];
    const payer = multiKeyAccount({ members: payers, threshold: 2 });
    const open = await signTransaction(await unsignedTransfer(alice, { feePayer: true }), alice);
    expect(await signAsMember(open, payer, payers[1], payers[0])).toEqual(await signTransaction(open, payer));
  });

  test("signatures for two different groups at one address do not mix", async () => {
    const other = multiEd25519Account({ members, threshold: 3, address: group });
    const begun = await signAsMember(await unsignedTransfer(group), group, members[0]);
    await expect(signAsMember(begun, other, members[1])).rejects.toThrow(/another group of keys/);
  });
});

describe("mergeSignatures", () => {
  test("joins copies that were signed apart, in any order and more than once", async () => {
    const built = await unsignedTransfer(group, { secondarySigners: [bob], feePayer: true });
    const copies = [
      await signAsMember(built, group, members[1]),
      await signTransaction(built, sponsor),
      await signTransaction(built, bob),
      await signAsMember(built, group, members[0]),
    ];
    const inOnePlace = await signTransaction(built, multiEd25519Account({ members, threshold: 2 }), bob, sponsor);
    expect(await mergeSignatures([built, copies[0], ...copies])).toEqual(inOnePlace);
    expect(await mergeSignatures([...copies.toReversed(), ...copies])).toEqual(inOnePlace);
  });

  test("names what differs between two transactions", async () => {
    const base = await unsignedTransfer(alice, { feePayer: sponsor });
    const { maxGas, gasPrice, sequenceNumber, expiresAt, chainId } = base;
    const numbers = { maxGas, gasPrice, sequenceNumber, expiresAt, chainId };
    const { payload } = await clientOf().build(alice, transfer({ to: "0x1", amount: 6n }), numbers);
    for (const change of [
      { expiresAt: 5n },
      { payload },
      { secondarySigners: [{ address: bob.address }] },
      { feePayer: { address: bob.address } },
      { feePayer: undefined },
    ]) {
      await expect(mergeSignatures([base, { ...base, ...change }])).rejects.toThrow(
        `their ${Object.keys(change)} differs`,
      );
    }
    await expect(mergeSignatures([])).rejects.toThrow(/a list of copies/);
  });

  test("checks the keys that a copy brings", async () => {
    const built = await unsignedTransfer(alice);
    const copy = await signTransaction(built, { ...stranger, address: alice.address });
    await expect(mergeSignatures([built, copy])).rejects.toThrow(/not the key of/);
    expect(await mergeSignatures([built, copy], chainWithKeyOf(stranger))).toEqual(copy);
  });
});
