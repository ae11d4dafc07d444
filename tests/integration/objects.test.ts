import {
  APT_ASSET,
  addTokenProperty,
  burnToken,
  changeToken,
  collectionAddress,
  createCollection,
  createResourceAccount,
  freezeToken,
  generateAccount,
  getCollection,
  getObjectOwner,
  getToken,
  mintedTokens,
  mintToken,
  parseApt,
  primaryStoreAddress,
  removeTokenProperty,
  resourceAccountAddress,
  resourceAccountSigner,
  transfer,
  transferBetweenStores,
  transferObject,
  transferToken,
  unfreezeToken,
  updateTokenProperty,
  utf8,
} from "aptos-sdk";
import { expect, test } from "vitest";
import { aptos, fundedAccount, needsMoveVm } from "./setup.js";

const TIMEOUT = { timeout: 180_000 };
const name = "Cats é";

async function creatorOfCats() {
  const creator = await fundedAccount();
  await aptos.send(creator, createCollection({ name, maxSupply: 10, royalty: { numerator: 1, denominator: 100 } }));
  const mint = async (token) =>
    mintedTokens(await aptos.send(creator, mintToken({ collection: name, name: "Tom", ...token })))[0];
  return { creator, mint, collection: collectionAddress(creator, name) };
}

test("a resource account is created at its derived address and signed for", async (context) => {
  needsMoveVm(context);
  const [creator, payee, seed] = [await fundedAccount(), generateAccount(), utf8("vault")];
  await aptos.send(creator, createResourceAccount({ seed, fund: parseApt("0.5") }));
  expect(await aptos.getBalance(resourceAccountAddress(creator, seed))).toBe(parseApt("0.5"));
  await aptos.send(resourceAccountSigner(creator, seed), transfer({ to: payee, amount: 1 }));
  expect(await aptos.getBalance(payee)).toBe(1n);
});

test("an object changes owner, and only its owner can move it", TIMEOUT, async (context) => {
  needsMoveVm(context);
  const { creator, mint } = await creatorOfCats();
  const [object, box, holder] = [await mint(), await mint(), generateAccount().address];
  await aptos.send(creator, transferObject({ object, to: box }));
  await aptos.send(creator, transferToken({ token: box, to: holder }));
  expect(await getObjectOwner(aptos, object)).toBe(box);
  expect(await getObjectOwner(aptos, object, { root: true })).toBe(holder);
  expect(await getObjectOwner(aptos, holder)).toBeUndefined();
  await expect(aptos.send(creator, transferObject({ object: box, to: creator }))).rejects.toMatchObject({
    abort: { module: "0x1::object", reason: "ENOT_OBJECT_OWNER" },
  });
});

test("a token is minted, read, changed and burnt", TIMEOUT, async (context) => {
  needsMoveVm(context);
  const { creator, mint, collection } = await creatorOfCats();
  const properties = { age: { type: "u64", value: 3n }, hat: { type: "string", value: "red" } };
  const token = await mint({ properties });
  expect(await getToken(aptos, token)).toMatchObject({
    name: "Tom",
    index: 1n,
    owner: creator.address,
    collection,
    properties,
  });
  expect(await getCollection(aptos, collection)).toMatchObject({
    name,
    supply: 1n,
    maxSupply: 10n,
    royalty: { numerator: 1n, denominator: 100n, payee: creator.address },
  });

  await aptos.send(creator, updateTokenProperty({ token, key: "age", type: "u8", value: 4 }));
  await aptos.send(creator, addTokenProperty({ token, key: "fed", type: "bool", value: true }));
  await aptos.send(creator, removeTokenProperty({ token, key: "hat" }));
  expect((await getToken(aptos, token)).properties).toEqual({
    age: { type: "u8", value: 4 },
    fed: { type: "bool", value: true },
  });

  await aptos.send(creator, burnToken({ token }));
  expect(await getToken(aptos, token)).toBeUndefined();
});

test("a soul-bound token goes straight to its holder", async (context) => {
  needsMoveVm(context);
  const owner = generateAccount().address;
  const token = await (await creatorOfCats()).mint({ soulBoundTo: owner });
  expect(await getToken(aptos, token)).toMatchObject({ owner, transferable: false });
});

test("a token's fields change, and it cannot move while it is frozen", TIMEOUT, async (context) => {
  needsMoveVm(context);
  const { creator, mint } = await creatorOfCats();
  const [token, to] = [await mint(), generateAccount().address];
  const changes = [{ name: "Tim" }, { description: "A cat" }, { uri: "ipfs://tim" }];
  await Promise.all(
    [...changes.map((change) => changeToken({ token, ...change })), freezeToken({ token })].map((payload) =>
      aptos.send(creator, payload),
    ),
  );
  expect(await getToken(aptos, token)).toMatchObject(Object.assign({ transferable: false }, ...changes));
  await expect(aptos.send(creator, transferToken({ token, to }))).rejects.toMatchObject({
    abort: { reason: "ENO_UNGATED_TRANSFERS" },
  });
  await aptos.send(creator, unfreezeToken({ token }));
  await aptos.send(creator, transferToken({ token, to }));
  expect(await getToken(aptos, token)).toMatchObject({ owner: to, transferable: true });
});

test("an asset moves between two stores", TIMEOUT, async (context) => {
  needsMoveVm(context);
  const [payer, payee] = await Promise.all([fundedAccount(), fundedAccount(10n)]);
  const [fromStore, toStore] = [payer, payee].map((owner) => primaryStoreAddress(owner, APT_ASSET));
  await aptos.send(payer, transferBetweenStores({ fromStore, toStore, amount: 5 }));
  expect(await aptos.getBalance(payee)).toBe(15n);
});
