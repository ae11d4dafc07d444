import { Point } from "@noble/ed25519";
import { sha512 } from "@noble/hashes/sha2.js";
import { sha3_256 } from "@noble/hashes/sha3.js";
import { Point as Secp256k1Point } from "@noble/secp256k1";
import {
  createSigner,
  decodeTransaction,
  multiEd25519Account,
  openAccount,
  signingMessage,
  signMessage,
  signText,
  toAuthenticationKey,
  toHex,
  toPublicKey,
  utf8,
  verifyAuthenticator,
  verifyMessage,
  verifyText,
} from "aptos-sdk";
import { afterEach, beforeEach, describe, expect, test, vi } from "vitest";
import { toProof } from "../../src/account/schemes.js";
import { bytesOf, step } from "../support/recordings.js";
import { ed25519, everyScheme, secp256k1, singleKey, unsignedTransfer } from "../support/signers.js";

const MESSAGE = utf8("hello");
const join = (...parts) => Uint8Array.from(parts.flatMap((part) => [...part]));
const bigEndian = (number) => bytesOf(number.toString(16).padStart(64, "0"));
const littleEndian = (number) => bigEndian(number).reverse();
const fromLittleEndian = (bytes) => BigInt(toHex(bytes.toReversed()));
const publicKeyOf = (authenticator) => toPublicKey(toProof(authenticator).publicKey);
const flipped = (bytes, at) => bytes.with(at, bytes.at(at) ^ 1);

function withHighS(signature) {
  const s = BigInt(toHex(signature.subarray(-32)));
  return join(signature.subarray(0, -32), bigEndian(Secp256k1Point.CURVE().n - s));
}

afterEach(() => vi.restoreAllMocks());

describe.each(["node:crypto", "noble"])("verifying with %s", (engine) => {
  beforeEach(() => {
    if (engine === "noble") vi.spyOn(process, "getBuiltinModule").mockReturnValue(undefined);
  });

  test.each([
    "SingleKey Ed25519",
    "SingleKey secp256k1",
    "MultiEd25519, keys 0 and 2 of 3",
    "MultiKey, keys 1 and 2 of 3",
    "MultiEd25519, keys 8 and 31 of 32",
    "multi-agent",
  ])("takes what a real node took: %s", (name) => {
    const transaction = decodeTransaction(bytesOf(step("signers", `${name}: submit`).request.hex));
    const { authenticator, sender } = transaction;
    const message = signingMessage(transaction);
    expect(verifyAuthenticator(authenticator, message)).toBe(true);
    expect(toAuthenticationKey(publicKeyOf(authenticator))).toBe(sender);
    expect(verifyAuthenticator(authenticator, flipped(message, 40))).toBe(false);
    expect(verifyAuthenticator(flipped(authenticator, -20), message)).toBe(false);
    expect(verifyAuthenticator(join(authenticator, [0]), message)).toBe(false);
  });

  describe("Ed25519", () => {
    const ORDER = Point.CURVE().n;
    const torsion = Point.fromHex("26e8958fc2b227b045c3f489f2ef98f0d5dfac05d3c63339b13802886d53fc05");

    /** Whether a signature passes whose secret scalar is `a` and whose nonce is `r`, with these points for them. */
    function passes({
      a = 5n,
      r = 9n,
      key = Point.BASE.multiply(a),
      commitment = Point.BASE.multiply(r),
      excess = 0n,
    }) {
      const k = fromLittleEndian(sha512(join(commitment.toBytes(), key.toBytes(), MESSAGE)));
      const s = littleEndian(((r + k * a) % ORDER) + excess);
      return verifyAuthenticator(join([0, 32], key.toBytes(), [64], commitment.toBytes(), s), MESSAGE);
    }

    test("refuses an S beyond the group's order", () => {
      expect(passes({})).toBe(true);
      expect(passes({ excess: ORDER })).toBe(false);
    });

    test("refuses points of small order", () => {
      expect(passes({ r: 0n, commitment: Point.ZERO })).toBe(false);
      for (let i = 0, key = Point.ZERO; i < 8; i++, key = key.add(torsion)) {
        expect(passes({ a: 0n, key })).toBe(false);
        expect(() => createSigner({ publicKey: key.toBytes(), sign() {} })).toThrow(/not a valid/);
      }
    });

    test("refuses what only the equation with the cofactor takes", () => {
      expect(passes({ commitment: Point.BASE.multiply(9n).add(torsion) })).toBe(false);
    });
  });
});

test("more keys than the cache holds are each verified as themselves", async () => {
  const account = ed25519(1);
  const authenticator = await account.authenticate(MESSAGE);
  for (let i = 0; i < 300; i++) {
    const other = authenticator.with(2, i & 255).with(3, authenticator[3] ^ (1 + (i >> 8)));
    expect(verifyAuthenticator(other, MESSAGE)).toBe(false);
  }
  expect(verifyAuthenticator(authenticator, MESSAGE)).toBe(true);
});

test("secp256k1 refuses a high S, and hashes a compressed key as the chain does", async () => {
  const account = secp256k1(1);
  const authenticator = await account.authenticate(MESSAGE);
  expect(verifyAuthenticator(withHighS(authenticator), MESSAGE)).toBe(false);
  const key = Secp256k1Point.fromBytes(account.publicKey.bytes.subarray(2)).toBytes(true);
  const compressed = join([2, 1, 33], key, authenticator.subarray(-66));
  expect(verifyAuthenticator(compressed, MESSAGE)).toBe(true);
  expect(publicKeyOf(compressed)).toEqual(account.publicKey);
});

test("a group's signatures must match its bitmap and threshold, and all be good", async () => {
  const members = [1, 2, 3].map(ed25519);
  const [a, b, c] = await Promise.all(members.map((member) => member.sign(MESSAGE)));
  const group = multiEd25519Account({ members, threshold: 2 });
  const passes = (bitmap, ...signatures) => verifyMessage(group, MESSAGE, join(...signatures, [bitmap, 0, 0, 0]));
  expect([passes(0xa0, a, c), passes(0xe0, a, b, c)]).toEqual([true, true]);
  const bad = [
    passes(0x80, a),
    passes(0xa0, c, a),
    passes(0xe0, a, b),
    passes(0xe0, a, b, a),
    passes(0x90, a, c),
    passes(0),
  ];
  expect(bad).not.toContain(true);
});

test("a group with an undecodable member or a threshold of 0 never verifies", async () => {
  const member = ed25519(1);
  const signature = join([68], await member.sign(MESSAGE), [0x80, 0, 0, 0]);
  const passes = (other, threshold) =>
    verifyAuthenticator(join([1, 65], member.publicKey.bytes, other, [threshold], signature), MESSAGE);
  expect(passes(ed25519(2).publicKey.bytes, 1)).toBe(true);
  expect(passes(ed25519(2).publicKey.bytes, 0)).toBe(false);
  expect(passes(littleEndian(2n), 1)).toBe(false);
});

test("the empty authenticator never verifies", () => {
  expect(verifyAuthenticator(Uint8Array.of(4), MESSAGE)).toBe(false);
});

describe("messages", () => {
  test.each(Object.entries(everyScheme(1)))("case: Signing text or hex: %s", async (_, signer) => {
    const [ofText, ofBytes] = [await signText(signer, "cafe"), await signMessage(signer, bytesOf("cafe"))];
    expect(verifyMessage(signer.publicKey, bytesOf("63616665"), ofText)).toBe(true);
    expect(verifyText(signer.publicKey, "cafe", toHex(ofText))).toBe(true);
    expect(verifyText(signer.publicKey, "cafe", ofBytes)).toBe(false);
    expect(verifyText(signer.publicKey, "hello", await signText(signer, "hello"))).toBe(true);
    expect(verifyText(ed25519(9), "cafe", ofText)).toBe(false);
    for (const sign of [signer.sign, signer.authenticate, (text) => signMessage(signer, text)]) {
      await expect(sign("0xcafe")).rejects.toMatchObject({ code: "invalid_argument" });
    }
    await expect(signText(signer, bytesOf("cafe"))).rejects.toThrow(/string/);
    expect(() => verifyMessage(signer, "cafe", ofText)).toThrow(/utf8\(text\)/);
  });

  test("a message can never be a transaction or a proof for the framework", async () => {
    const account = ed25519(1);
    const transactions = [await unsignedTransfer(account), await unsignedTransfer(account, { feePayer: true })];
    const proof = join(bigEndian(1n), [7], utf8("account"));
    for (const message of [...transactions.map(signingMessage), proof]) {
      await expect(signMessage(account, message)).rejects.toThrow(/could move funds/);
      expect(verifyMessage(account, message, await account.sign(message))).toBe(false);
    }
    await expect(signText(account, new TextDecoder().decode(proof))).rejects.toThrow(/could move funds/);
  });

  test("signMessage does not give away a confidential balance's key", async () => {
    const account = ed25519(1);
    for (const network of ["mainnet", "testnet", "devnet", "local", "custom"]) {
      const message = sha3_256(utf8(`APTOS_CONFIDENTIAL_ASSETS::DK_DERIVATION::${network}`));
      await expect(signMessage(account, message)).rejects.toThrow(/confidential balances/);
      expect(await signMessage(account, message.reverse())).toHaveLength(64);
    }
  });

  test("a SingleKey signature may also come as its 64 raw bytes", async () => {
    expect(verifyMessage(singleKey(1), MESSAGE, await ed25519(1).sign(MESSAGE))).toBe(true);
  });

  test("what cannot be signed or checked here is an error, not a verdict", async () => {
    await expect(signText({ address: "0x1" }, "hello")).rejects.toThrow(/can sign messages/);
    const passkey = { scheme: "single-key", bytes: join([2, 65], new Uint8Array(65)) };
    expect(() => verifyMessage(passkey, MESSAGE, join([2, 0, 64], new Uint8Array(64), [0, 0]))).toThrow(
      /Use verifyAnyMessage/,
    );
  });
});

describe("createSigner", () => {
  test.each(Object.entries(everyScheme(1)))("signs as a local %s account does", async (name, local) => {
    const sign = async (message) => (await local.sign(message)).subarray(name.startsWith("Multi") ? 0 : -64);
    const remote = createSigner({ publicKey: local.publicKey, sign });
    expect(remote.address).toBe(local.address);
    expect(await remote.authenticate(MESSAGE)).toEqual(await local.authenticate(MESSAGE));
  });

  test("lowers the high S that a key service may give", async () => {
    const local = secp256k1(1);
    const sign = async (message) => withHighS((await local.sign(message)).subarray(2));
    const remote = createSigner({ publicKey: local, sign, address: "0xa", secondsToSign: 30 });
    expect(await remote.sign(MESSAGE)).toEqual(await local.sign(MESSAGE));
    expect(remote).toMatchObject({ address: "0xa", secondsToSign: 30 });
  });

  test.each([
    ["another key's signature", ed25519(2).sign, /not this public key's/],
    ["DER", () => new Uint8Array(71), /no DER/],
    ["text", () => "c2ln", /bytes from sign/],
  ])("names the mistake when it is given %s", async (_, sign, message) => {
    await expect(createSigner({ publicKey: ed25519(1), sign }).authenticate(MESSAGE)).rejects.toThrow(message);
  });

  test("needs a function", () => {
    expect(() => createSigner({ publicKey: ed25519(1) })).toThrow(/sign is a function/);
  });
});

test("an authentication key follows from any form of a public key, and from no malformed one", () => {
  const { address, privateKey } = step("transfer", "transfer to oneself: submit").given.sender;
  const account = openAccount(privateKey);
  const bytes = toHex(account.publicKey.bytes);
  for (const key of [account, account.publicKey, bytes, { scheme: "ed25519", bytes }]) {
    expect(toAuthenticationKey(key)).toBe(address);
  }
  expect(() => toAuthenticationKey({ ...account.publicKey, scheme: "Ed25519" })).toThrow(/Expected a public key/);
});
