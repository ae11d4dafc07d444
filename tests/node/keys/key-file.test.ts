import { readdirSync, readFileSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import { openAccount } from "aptos-sdk";
import { loadAccount, saveAccount } from "aptos-sdk/node";
import { describe, expect, test } from "vitest";
import { errorOf, everythingShownOf } from "../../support/errors.js";
import { SAVINGS, scratchFile, scratchFolder } from "../../support/folders.js";
import { step } from "../../support/recordings.js";
import { ed25519, everyScheme, keyOf, secp256k1, singleKey } from "../../support/signers.js";
import { officialAccount } from "../../support/wallet.js";

const { privateKey, address } = step("signers", "multi-agent: submit").given.sender;
const HEX = privateKey.slice(-64);
const KEY = Buffer.from(HEX, "hex");
const load = (content, options) => loadAccount(scratchFile(content), options);

describe("loadAccount", () => {
  test.each([
    ["the CLI's upper-case hex", HEX.toUpperCase()],
    ["0x hex", `0x${HEX}`],
    ["AIP-80", privateKey],
    ["upper-case AIP-80", privateKey.toUpperCase()],
    ["quoted hex", `"0x${HEX}" `],
    ["base64", KEY.toString("base64")],
    ["a seed and its public key", HEX + officialAccount(KEY).publicKey.toString().slice(2)],
  ])("reads %s however it was saved", async (_, text) => {
    for (const save of Object.values(SAVINGS)) expect((await load(save(text))).address).toBe(address);
  });

  test.each([
    KEY,
    Buffer.from([0x20, 0x0a, ...KEY.subarray(4), 0x0d, 0x0a]),
    Buffer.from([0xff, 0xfe, ...KEY.subarray(3), 0x20]),
    Buffer.alloc(32, 1),
  ])("reads BCS exactly, whatever bytes the key has at its ends (%#)", async (key) => {
    expect((await load(Buffer.from([32, ...key]))).address).toBe(`${officialAccount(key).accountAddress}`);
  });

  test("takes the curve from AIP-80 text or an option, and the scheme and address from options", async () => {
    const secp = step("signers", "SingleKey secp256k1: submit").given.sender;
    const single = step("signers", "SingleKey Ed25519: submit").given.sender;
    expect((await load(secp.privateKey)).address).toBe(secp.address);
    expect((await load(secp.privateKey.slice(-64), { curve: "secp256k1" })).address).toBe(secp.address);
    expect((await load(single.privateKey, { scheme: "single-key" })).address).toBe(single.address);
    expect((await load(`${HEX}\nAddress: 0xB`)).address).toBe("0xb");
    expect((await load(`${HEX}\naddress: 0xb`, { address: "0xc" })).address).toBe("0xc");
  });

  test.each([
    ["", /it is empty/],
    [" ".repeat(33), /it is empty/],
    [HEX.slice(1), /63 hex digits/],
    [HEX.slice(0, 43), /43 hex digits/],
    [` ${HEX.slice(0, 32)}`, /32 hex digits/],
    [`${HEX.slice(0, 63)}g`, /not a private key/],
    [HEX + HEX, /second half/],
    [`${HEX}\n${HEX}`, /more than one key/],
    [`${HEX}\naddress: 0xa\naddress: 0xb`, /other text/],
    [`${HEX}\naddress: ${privateKey}`, /Aptos address/],
    [`${HEX}\nscheme: ${HEX}`, /scheme/],
    [`ed25519-pub-0x${HEX}`, /public key/],
    [`bls12381-priv-0x${HEX}`, /curve/],
    [`PRIVATE_KEY=0x${HEX}`, /NAME=value/],
    [`{"privateKey":"${HEX}"}`, /JSON/],
    ['{"format":"aptos-sdk-key-store"}', /openKeyStore/],
    [`-----BEGIN PRIVATE KEY-----\n${KEY.toString("base64")}`, /PEM/],
    [`${"abandon ".repeat(11)}about`, /accountFromMnemonic/],
    [KEY, /32 bytes are neither/],
    [HEX.repeat(3000), /the limit is/],
  ])("says why a file is no key, and quotes none of it (%#)", async (content, reason) => {
    const path = scratchFile(content);
    const error = await errorOf(() => loadAccount(path));
    expect(error.message).toMatch(reason);
    expect(error.message).toContain(path);
    expect(everythingShownOf(error)).not.toMatch(new RegExp(`${HEX.slice(2, 12)}|abandon`, "i"));
  });

  test("refuses a public key's file, which looks like a private one", async () => {
    await expect(loadAccount(scratchFile(HEX, "a.key.pub"))).rejects.toThrow(/holds a public key/);
  });

  test("refuses a profile's name for a plain key file", async () => {
    await expect(load(HEX, { profile: "main" })).rejects.toThrow(/no Aptos CLI config/);
  });
});

describe("saveAccount", () => {
  test("writes the key alone, for its owner alone", async () => {
    const path = join(scratchFolder(), "a.key");
    await saveAccount(path, openAccount(KEY));
    expect(readFileSync(path, "utf8")).toBe(`${privateKey}\n`);
    expect(readdirSync(dirname(path))).toEqual(["a.key"]);
    if (process.platform !== "win32") expect(statSync(path).mode & 0o777).toBe(0o600);
  });

  test.each([singleKey(1), secp256k1(1), openAccount(keyOf(1), { address: "0xa", scheme: "single-key" })])(
    "keeps the scheme and a rotated address (%#)",
    async (account) => {
      const path = join(scratchFolder(), "a.key");
      await saveAccount(path, account);
      expect(await loadAccount(path)).toMatchObject({ address: account.address, publicKey: account.publicKey });
    },
  );

  test("overwrites only when asked", async () => {
    const path = scratchFile(HEX);
    await expect(saveAccount(path, ed25519(2))).rejects.toMatchObject({ code: "already_exists" });
    expect(readFileSync(path, "utf8")).toBe(HEX);
    await saveAccount(path, ed25519(2), { overwrite: true });
    expect((await loadAccount(path)).address).toBe(ed25519(2).address);
  });

  test("writes nothing for what holds no single key, or into a missing folder", async () => {
    const folder = scratchFolder();
    for (const given of [everyScheme(1).MultiKey, privateKey, undefined]) {
      const error = await errorOf(() => saveAccount(join(folder, "a.key"), given));
      expect(error.code).toBe("invalid_argument");
      expect(everythingShownOf(error)).not.toContain(HEX);
    }
    await expect(saveAccount(join(folder, "no", "a.key"), ed25519(1))).rejects.toThrow(/no such file or folder/);
    expect(readdirSync(folder)).toEqual([]);
  });
});
