import {
  accountFromMnemonic,
  addSignature,
  generateAccount,
  generateMnemonic,
  generateSecp256k1Account,
  mergeSignatures,
  multiEd25519Account,
  multiKeyAccount,
  parseApt,
  signAsMember,
  signingMessage,
  signTransaction,
  transfer,
} from "aptos-sdk";
import { expect, test } from "vitest";
import { NEW_SIGNERS, overTheWire } from "../support/signers.js";
import { aptos, fundedAccount, needsMoveVm, publishedProbe } from "./setup.js";

const commit = async (transaction) => aptos.wait(await aptos.submit(transaction));

const funded = (signer) => fundedAccount(parseApt("1"), signer);

test.each(Object.entries(NEW_SIGNERS))("a %s account sends, and pays for another", async (_, create) => {
  const signer = await funded(create());
  const [friend, recipient] = [generateAccount(), generateAccount()];
  await aptos.send(signer, transfer({ to: friend, amount: 7n }));
  await aptos.send(friend, transfer({ to: recipient, amount: 5n }), { feePayer: signer });
  expect([await aptos.getBalance(friend), await aptos.getBalance(recipient)]).toEqual([2n, 5n]);
});

test("an account opened again from its phrase spends what it was sent", async () => {
  const phrase = generateMnemonic();
  const recipient = generateAccount();
  await funded(accountFromMnemonic(phrase, { index: 1 }));
  await aptos.send(accountFromMnemonic(phrase.toUpperCase(), { index: 1 }), transfer({ to: recipient, amount: 3n }));
  expect(await aptos.getBalance(recipient)).toBe(3n);
});

test.each([
  ["MultiEd25519", multiEd25519Account, generateAccount],
  ["MultiKey", multiKeyAccount, generateSecp256k1Account],
])("members of a %s group sign apart, and any sponsor pays", async (_, createGroup, createLast) => {
  const members = [generateAccount(), generateAccount(), createLast()];
  const group = await funded(createGroup({ members: members.map((member) => member.publicKey), threshold: 2 }));
  const [sponsor, recipient] = [await fundedAccount(), generateAccount()];
  const amount = await aptos.getBalance(group);

  const built = await aptos.build(group, transfer({ to: recipient, amount }), { feePayer: true });
  const copies = await Promise.all([2, 0].map((i) => signAsMember(overTheWire(built), group, members[i])));
  const approved = await mergeSignatures([built, ...copies.map(overTheWire)], { client: aptos });
  await commit(await signTransaction(overTheWire(approved), sponsor));
  expect([await aptos.getBalance(group), await aptos.getBalance(recipient)]).toEqual([0n, amount]);
});

test("a sponsor's signature is added to an orderless transaction", async () => {
  const [sender, sponsor, recipient] = [await fundedAccount(), await fundedAccount(), generateAccount()];
  const before = await aptos.getBalance(sender);
  const built = await aptos.build(sender, transfer({ to: recipient, amount: 1n }), {
    feePayer: sponsor.address,
    orderless: true,
  });
  const signature = await sponsor.authenticate(signingMessage(built));
  await commit(await addSignature(await signTransaction(built, sender), sponsor.address, signature, { client: aptos }));
  expect(await aptos.getBalance(sender)).toBe(before - 1n);
});

test.for([false, true])("three signers of mixed schemes make one call (sponsored: %s)", async (sponsored, context) => {
  needsMoveVm(context);
  const probe = await publishedProbe();
  const sender = await funded(generateSecp256k1Account());
  const secondarySigners = [NEW_SIGNERS.MultiEd25519(), NEW_SIGNERS.MultiKey()];
  const feePayer = sponsored ? await fundedAccount() : undefined;
  const call = { function: `${probe}::echo::three_signers`, args: [3n] };
  const { events } = await aptos.send(sender, call, { secondarySigners, feePayer });
  const seen = events.find(({ type }) => type.includes("::echo::Got<vector<address>>")).data.value;
  expect(seen.map(BigInt)).toEqual([sender, ...secondarySigners].map(({ address }) => BigInt(address)));
});
