import {
  accountFromPrivateKey,
  formatPrivateKey,
  formatPublicKey,
  generateAccount,
  generateSecp256k1Account,
  multiKeyAccount,
  openAccount,
  secp256k1Account,
  singleKeyAccount,
  toHex,
  toPublicKey,
} from "aptos-sdk";
import { afterEach, describe, expect, test, vi } from "vitest";
import { errorOf, everythingShownOf } from "../support/errors.js";
import { bytesOf, step } from "../support/recordings.js";

// RFC 8032, section 7.1, test 2.
const SEED = "4ccd089b28ff96da9db6c346ec114e0f5b8a319f35aba624da8cf6ed4fb8a6fb";
const PUBLIC = "3d4017c3e843895a92b70aa74d1b7ebc9c982ccf2ec4968cc0cd55f12af4660c";
const MESSAGE = bytesOf("72");
const SIGNATURE =
  "0x92a009a9f0d4cab8720e820b5f642540a2b27b5416503f8fb3762223ebdb69da085ac1e43e15996e458f3613d0f11d8c387b2eaeb4302aeeb00d291612bb0c00";

const legacy = step("signers", "multi-agent: submit").given.sender;
const single = step("signers", "SingleKey Ed25519: submit").given.sender;
const secp = step("signers", "SingleKey secp256k1: submit").given.sender;

afterEach(() => vi.restoreAllMocks());

describe("Ed25519 signing", () => {
  test("uses node:crypto where there is one", async () => {
    const native = vi.spyOn(process.getBuiltinModule("node:crypto"), "sign");
    expect(toHex(await accountFromPrivateKey(SEED).sign(MESSAGE))).toBe(SIGNATURE);
    expect(native.mock.lastCall[1]).toBe(MESSAGE);
  });

  test("wipes the copy of the key that it hands to the platform", async () => {
    const importKey = vi.spyOn(process.getBuiltinModule("node:crypto"), "createPrivateKey");
    await accountFromPrivateKey(SEED).sign(MESSAGE);
    expect(importKey.mock.lastCall[0].key).toEqual(new Uint8Array(48));
  });

  test("gives the same bytes through WebCrypto", async () => {
    vi.spyOn(process, "getBuiltinModule").mockReturnValue(undefined);
    const web = vi.spyOn(crypto.subtle, "sign");
    expect(toHex(await accountFromPrivateKey(SEED).sign(MESSAGE))).toBe(SIGNATURE);
    expect(web.mock.lastCall[2]).toBe(MESSAGE);
  });

  test("gives the same bytes with neither", async () => {
    vi.spyOn(process, "getBuiltinModule").mockReturnValue(undefined);
    const importKey = vi.spyOn(crypto.subtle, "importKey").mockRejectedValue(new Error("Unrecognized algorithm"));
    expect(toHex(await accountFromPrivateKey(SEED).sign(MESSAGE))).toBe(SIGNATURE);
    expect(importKey).toHaveBeenCalled();
  });

  test("passes over a platform that randomises its signatures", async () => {
    vi.spyOn(process, "getBuiltinModule").mockReturnValue(undefined);
    vi.spyOn(crypto.subtle, "sign").mockImplementation(async () => crypto.getRandomValues(new Uint8Array(64)).buffer);
    expect(toHex(await accountFromPrivateKey(SEED).sign(MESSAGE))).toBe(SIGNATURE);
  });

  test("is not changed by what the caller later does to the key's bytes", async () => {
    const key = Buffer.from(SEED, "hex");
    const account = accountFromPrivateKey(key);
    key.fill(0);
    expect(toHex(await account.sign(MESSAGE))).toBe(SIGNATURE);
  });
});

describe("private keys", () => {
  test("case: Key formats (AIP-80)", () => {
    const noise = ["log", "warn", "error"].map((name) => vi.spyOn(console, name));
    const hex = legacy.privateKey.slice(-64);
    for (const form of [
      hex,
      `0x${hex}`,
      legacy.privateKey,
      bytesOf(hex),
      `\ufeff ${legacy.privateKey.toUpperCase()}\r\n`,
    ]) {
      expect(accountFromPrivateKey(form).address).toBe(legacy.address);
      expect(formatPrivateKey(formatPrivateKey(form))).toBe(legacy.privateKey);
    }
    expect(() => accountFromPrivateKey(secp.privateKey)).toThrow(/not ed25519; use openAccount/);
    expect(() => secp256k1Account(legacy.privateKey)).toThrow(/not secp256k1/);
    expect(formatPrivateKey(secp.privateKey.slice(-64), { curve: "secp256k1" })).toBe(secp.privateKey);
    for (const spy of noise) expect(spy).not.toHaveBeenCalled();
  });

  test("case: 32-byte and 64-byte keys", () => {
    expect(accountFromPrivateKey(SEED + PUBLIC).exportPrivateKey()).toBe(`ed25519-priv-0x${SEED}`);
    expect(() => accountFromPrivateKey(SEED + SEED)).toThrow(/second half/);
    expect(() => accountFromPrivateKey(`${SEED}00`)).toThrow(/32 bytes, not 33/);
    expect(() => secp256k1Account(SEED + PUBLIC)).toThrow(/32 bytes, not 64/);
  });

  test("case: One key, two addresses", () => {
    expect(single.privateKey).toBe(legacy.privateKey);
    expect(openAccount(legacy.privateKey).address).toBe(legacy.address);
    expect(singleKeyAccount(legacy.privateKey).address).toBe(single.address);
    expect(openAccount(legacy.privateKey, { scheme: "single-key" }).address).toBe(single.address);
  });

  test("openAccount takes the curve from the text, and refuses options that contradict it", () => {
    expect(openAccount(` ${secp.privateKey.toUpperCase()}\n`).address).toBe(secp.address);
    expect(openAccount(secp.privateKey, { address: "0xA" }).address).toBe("0xa");
    expect(() => openAccount(secp.privateKey, { curve: "ed25519" })).toThrow(/another curve/);
    expect(() => openAccount(secp.privateKey, { scheme: "ed25519" })).toThrow(/is single-key/);
    expect(() => openAccount(SEED, { scheme: "multi-key" })).toThrow(/ed25519 or single-key/);
    expect(() => openAccount(`secp256r1-priv-0x${SEED}`)).toThrow(/must be ed25519 or secp256k1/);
  });

  test.each(["00", "ff"])("a secp256k1 key of all %s is outside the curve's range", (byte) => {
    expect(() => secp256k1Account(byte.repeat(32))).toThrow(/curve's order/);
  });

  test.each([generateAccount, generateSecp256k1Account])(
    "%o gives a new account that can be opened again",
    (generate) => {
      const account = generate();
      expect(generate().address).not.toBe(account.address);
      expect(openAccount(account.exportPrivateKey()).address).toBe(account.address);
    },
  );
});

describe("public keys", () => {
  const expanded = secp256k1Account(secp.privateKey).publicKey;
  const compressed = Uint8Array.of(2 + (expanded.bytes[66] & 1), ...expanded.bytes.subarray(3, 35));

  test("every form of one key gives the same", () => {
    const expected = { scheme: "ed25519", bytes: bytesOf(PUBLIC) };
    const forms = [PUBLIC, `ED25519-PUB-0X${PUBLIC}\r\n`, bytesOf(PUBLIC), { scheme: "ed25519", bytes: `0x${PUBLIC}` }];
    for (const form of [...forms, accountFromPrivateKey(SEED)]) expect(toPublicKey(form)).toEqual(expected);
    expect(toPublicKey(singleKeyAccount(SEED), { scheme: "ed25519" })).toEqual(expected);
    expect(toHex(toPublicKey(PUBLIC, { scheme: "single-key" }).bytes)).toBe(`0x0020${PUBLIC}`);
    expect(formatPublicKey(singleKeyAccount(SEED))).toBe(`ed25519-pub-0x${PUBLIC}`);
  });

  test("a compressed secp256k1 key is expanded", () => {
    expect(toPublicKey(compressed, { curve: "secp256k1" })).toEqual(expanded);
    expect(toPublicKey({ scheme: "single-key", bytes: [1, 33, ...compressed] })).toEqual(expanded);
    expect(toPublicKey(formatPublicKey(expanded))).toEqual(expanded);
  });

  test.each([
    ["a private key", legacy.privateKey, /got a private key/],
    ["text", "alice", /as bytes, hex or/],
    ["nothing", undefined, /Expected a public key/],
    ["another curve's bytes", compressed, /not 33; for secp256k1/],
    ["a point of small order", "00".repeat(32), /not a valid Ed25519/],
    ["a 64-byte secp256k1 key", `secp256k1-pub-${toHex(expanded.bytes.subarray(3))}`, /not a valid Secp256k1/],
    ["a group key without a threshold", { scheme: "multi-ed25519", bytes: `0x${PUBLIC}` }, /32 bytes/],
  ])("%s is refused", (_, input, message) => {
    expect(() => toPublicKey(input)).toThrow(message);
  });

  test("a group has no AIP-80 text", () => {
    expect(() => formatPublicKey(multiKeyAccount({ members: [PUBLIC], threshold: 1 }))).toThrow(/Expected one/);
  });
});

describe("secrets", () => {
  const secretForms = new RegExp(`${SEED.slice(8, 24)}|${[...bytesOf(SEED).subarray(0, 4)].join("\\D+")}`, "i");

  test("no account shows its key", async () => {
    const accounts = [accountFromPrivateKey(SEED), singleKeyAccount(SEED), secp256k1Account(SEED)];
    for (const account of [...accounts, multiKeyAccount({ members: accounts.slice(1), threshold: 1 })]) {
      await account.sign(MESSAGE);
      expect(everythingShownOf(account)).not.toMatch(secretForms);
    }
    expect(everythingShownOf(bytesOf(SEED))).toMatch(secretForms);
  });

  test("no error shows a key that is its bad input", async () => {
    const inputs = [
      `${SEED}0`,
      `${SEED}zz`,
      SEED.slice(0, 40),
      `x25519-priv-0x${SEED}`,
      [...bytesOf(SEED)],
      { key: SEED },
      BigInt(`0x${SEED}`),
    ];
    const asMember = (key) => multiKeyAccount({ members: [key], threshold: 1 });
    for (const open of [
      accountFromPrivateKey,
      secp256k1Account,
      openAccount,
      formatPrivateKey,
      toPublicKey,
      asMember,
    ]) {
      for (const input of inputs) {
        const error = await errorOf(() => open(input));
        expect(error.code).toBe("invalid_key");
        expect(everythingShownOf(error)).not.toMatch(secretForms);
      }
    }
  });
});
