import { AccountAddress, MoveString, U8, U256 } from "@aptos-labs/ts-sdk";
import {
  accountFromPrivateKey,
  addTokenProperty,
  burnToken,
  collectionAddress,
  createCollection,
  createResourceAccount,
  getCollection,
  getObjectOwner,
  getToken,
  mintedTokens,
  mintToken,
  removeTokenProperty,
  resourceAccountAddress,
  resourceAccountSigner,
  toHex,
  transfer,
  transferObject,
  transferToken,
  updateTokenProperty,
  utf8,
} from "aptos-sdk";
import { describe, expect, test } from "vitest";
import { jsonReply, step } from "../support/recordings.js";
import {
  argsOf,
  clientOf,
  expectRecordedBytes,
  receiptOf,
  refusal,
  resultOf,
  senderOf,
  submissionsOf,
} from "./support.js";

const creator = accountFromPrivateKey(senderOf("objects", "create a resource account").privateKey);
const [token, holder] = argsOf("objects", "transfer");
const { collection } = resultOf("objects", "mint").events[0].data;
const seed = utf8("vault");
const cats = { name: "Cats é", description: "About", uri: "https://example.com/c" };
const tom = { name: "Tom", description: "A cat", uri: "https://example.com/t" };
const properties = { age: { type: "u64", value: 3n }, hat: { type: "string", value: "red" } };

describe("the recorded submissions", () => {
  const payloads = {
    "create a resource account": createResourceAccount({ seed, fund: 100_000_000 }),
    "send from it": transfer({ to: holder, amount: 1 }),
    "create a collection": createCollection({ ...cats, maxSupply: 10, royalty: { numerator: 1, denominator: 100 } }),
    mint: mintToken({ ...tom, collection: cats.name, properties }),
    transfer: transferToken({ token, to: holder }),
    "transfer what is not ours": transferObject({ object: token, to: creator }),
    burn: burnToken({ token }),
  };

  test.each(submissionsOf("objects"))("%s is rebuilt byte for byte", async (name) => {
    const signer = name === "send from it" ? resourceAccountSigner(creator, seed) : creator;
    await expectRecordedBytes("objects", name, payloads[name], signer);
  });
});

describe("resource accounts", () => {
  test("the address is the chain's", () => {
    expect(resourceAccountAddress(creator, seed)).toBe(senderOf("objects", "send from it").address);
  });

  test("another key is passed as its authentication key", () => {
    const { authentication_key } = step("objects", "the resource account").response.json;
    expect(createResourceAccount({ seed, publicKey: creator.publicKey }).args).toEqual([seed, authentication_key]);
  });

  test("a key that nobody could sign with is refused", () => {
    const publicKey = { scheme: "ed25519", bytes: new Uint8Array(31) };
    expect(() => createResourceAccount({ seed, publicKey })).toThrow(refusal("invalid_key", /./));
  });

  test("the signer keeps a device's time to approve, and holds no key", () => {
    const signer = resourceAccountSigner({ ...creator, secondsToSign: 90 }, seed);
    expect(signer).toEqual({ address: expect.any(String), authenticate: expect.any(Function), secondsToSign: 90 });
    expect(() => resourceAccountSigner(creator.address, seed)).toThrow(/a signer/);
    expect(() => resourceAccountSigner(creator, "vault")).toThrow(/utf8\(text\)/);
  });
});

describe("an object's owner", () => {
  test("is read with no ABI, and is undefined where there is no object", async () => {
    const client = clientOf("objects");
    expect(await getObjectOwner(client, token)).toBe(holder);
    expect(await getObjectOwner(client, holder)).toBeUndefined();
    expect(client.requests).toHaveLength(2);
  });

  test("can be the one at the top, at a past version", async () => {
    const client = clientOf(undefined, { "object::root_owner": step("objects", "owner: as BCS") });
    expect(await getObjectOwner(client, token, { root: true, ledgerVersion: 9 })).toBe(holder);
    expect(client.requests[0].version).toBe("9");
  });

  test("is not undefined when the node fails", async () => {
    const client = clientOf(undefined, { "object::owner": jsonReply({ message: "down" }, 500) });
    await expect(getObjectOwner(client, token)).rejects.toMatchObject({ status: 500 });
  });
});

/** A recorded object, with some resources replaced or left out. */
function changed(name, changes) {
  const { request, response } = step("objects", name);
  const resources = { ...Object.fromEntries(response.json.map(({ type, data }) => [type, data])), ...changes };
  const json = Object.entries(resources).flatMap(([type, data]) => (data ? [{ type, data }] : []));
  return clientOf(undefined, { [request.path]: jsonReply(json) });
}

describe("collections", () => {
  test("the recorded one is found by its name and read", async () => {
    expect(await getCollection(clientOf("objects"), collectionAddress(creator, cats.name))).toEqual({
      ...cats,
      address: collection,
      creator: creator.address,
      supply: 0n,
      maxSupply: 10n,
      royalty: { numerator: 1n, denominator: 100n, payee: creator.address },
    });
  });

  test.each([
    ["FixedSupply", { current_supply: "2", max_supply: "5" }, 2n, 5n],
    ["UnlimitedSupply", { current_supply: "2" }, 2n, null],
    ["ConcurrentSupply", { current_supply: { value: "2", max_value: "18446744073709551615" } }, 2n, null],
    ["ConcurrentSupply", undefined, null, null],
  ])("supply is read from %s %j", async (name, data, supply, maxSupply) => {
    const client = changed("the collection", {
      "0x4::collection::ConcurrentSupply": undefined,
      [`0x4::collection::${name}`]: data,
    });
    expect(await getCollection(client, collection)).toMatchObject({ supply, maxSupply });
  });

  test("by default there is no limit and no royalty", () => {
    const { args } = createCollection({ name: "n" });
    expect(args).toEqual(["", "18446744073709551615", "n", "", ...Array(9).fill(true), 0, 1]);
  });

  test.each(
    "changeDescription changeRoyalty changeUri changeTokenDescription changeTokenName changeTokenProperties changeTokenUri burnTokens freezeTokens"
      .split(" ")
      .map((power, i) => [power, i + 4]),
  )("giving up %s clears argument %i alone", (power, position) => {
    const { args } = createCollection({ name: "n", creatorCan: { [power]: false } });
    expect(args.flatMap((value, i) => (value === false ? [i] : []))).toEqual([position]);
  });

  test.each([
    [{ maxSupply: 0 }, /maxSupply of at least 1/],
    [{ royalty: { numerator: 0, denominator: 0 } }, /royalty needs/],
    [{ royalty: { numerator: 3, denominator: 2 } }, /royalty needs/],
    [{ creatorCan: { burn: false } }, /in creatorCan, got "burn"/],
    [{ name: undefined }, /text as name/],
    [{ name: "é".repeat(65) }, /name is longer than its limit of 128 bytes/],
    [{ uri: "u".repeat(513) }, /uri is longer/],
    [{ description: "d".repeat(2049) }, /description is longer/],
  ])("bad input %# is refused", (given, message) => {
    expect(() => createCollection({ name: "é".repeat(64), ...given })).toThrow(message);
  });
});

describe("tokens", () => {
  test("a minted token's address is in the receipt", () => {
    expect(mintedTokens(receiptOf("objects", "mint"))).toEqual([token]);
    expect(mintedTokens(receiptOf("objects", "burn"))).toEqual([]);
    expect(mintedTokens({ events: [{ type: "0x4::collection::MintEvent", data: { token } }] })).toEqual([token]);
  });

  test("the recorded one is read with its name, owner and properties", async () => {
    expect(await getToken(clientOf("objects"), token)).toEqual({
      ...tom,
      address: token,
      collection,
      owner: holder,
      transferable: true,
      index: 1n,
      properties,
      royalty: null,
    });
  });

  test("an older token keeps its name in Token, and may have no properties", async () => {
    const client = changed("the token", {
      "0x4::token::Token": { ...tom, name: "Old", index: "7", collection: { inner: "0xabc" } },
      "0x4::token::TokenIdentifiers": undefined,
      "0x4::property_map::PropertyMap": undefined,
    });
    const read = await getToken(client, token);
    expect(read).toMatchObject({ name: "Old", index: 7n, collection: `0x${"abc".padStart(64, "0")}` });
    expect(read.properties).toEqual({});
  });

  test("other objects and empty addresses are no tokens or collections", async () => {
    const missing = jsonReply({ error_code: "account_not_found" }, 404);
    const client = clientOf("objects", { [`/v1/accounts/${holder}/resources`]: missing });
    expect(await getToken(client, collection)).toBeUndefined();
    expect(await getCollection(client, token)).toBeUndefined();
    expect(await getToken(client, holder)).toBeUndefined();
  });

  const kinds = [
    ["bool", true, "bool", "0x01"],
    ["u8", 255, "u8", toHex(new U8(255).bcsToBytes())],
    ["u16", 258, "u16", "0x0201"],
    ["u32", 1, "u32", "0x01000000"],
    ["u64", 2n ** 63n, "u64", "0x0000000000000080"],
    ["u128", 1n, "u128", "0x01".padEnd(34, "0")],
    ["u256", 2n ** 255n, "u256", toHex(new U256(2n ** 255n).bcsToBytes())],
    ["address", "0xa", "address", toHex(AccountAddress.A.bcsToBytes())],
    ["bytes", Uint8Array.of(0xca, 0xfe), "vector<u8>", "0x02cafe"],
    ["string", "0xé", "0x1::string::String", toHex(new MoveString("0xé").bcsToBytes())],
  ].map((kind, number) => [...kind, number]);
  const withProperty = (key, value) =>
    changed("the token", { "0x4::property_map::PropertyMap": { inner: { data: [{ key, value }] } } });

  test.each(kinds)("a %s property goes out and comes back", async (type, value, moveType, bytes, number) => {
    for (const make of [addTokenProperty, updateTokenProperty]) {
      expect(make({ token, key: "k", type, value }).args).toEqual([token, "k", moveType, bytes]);
    }
    const read = await getToken(withProperty("__proto__", { type: number, value: bytes }), token);
    expect(Object.entries(read.properties)).toEqual([["__proto__", { type, value }]]);
  });

  test("a stored property of an unknown type is named", async () => {
    const read = getToken(withProperty("odd", { type: 10, value: "0x" }), token);
    await expect(read).rejects.toThrow(refusal("invalid_reply", /"odd" has an unknown type/));
  });

  test("a soul-bound token names its holder last, and a property is removed by key", () => {
    expect(mintToken({ collection: "c", name: "n", soulBoundTo: holder }).args).toEqual([
      "c",
      "",
      "n",
      "",
      [],
      [],
      [],
      holder,
    ]);
    expect(removeTokenProperty({ token, key: "hat" }).args).toEqual([token, "hat"]);
  });

  test.each([
    [{ age: 3 }, /"age" must be \{ type, value \}/],
    [{ age: null }, /"age" must be \{ type, value \}/],
    [{ age: { type: "constructor", value: 3 } }, /"age" must be/],
    [{ age: { type: "u8", value: 256 } }, /"age": expected an integer that fits u8/],
    [{ ["k".repeat(129)]: { type: "u8", value: 1 } }, /key is longer/],
    [Object.fromEntries(Array.from({ length: 1001 }, (_, i) => [i, 0])), /at most 1000/],
    [[{ type: "u8", value: 1 }], /plain object as properties/],
  ])("bad properties %# are refused", (properties, message) => {
    expect(() => mintToken({ collection: "c", name: "n", properties })).toThrow(message);
  });
});
