import { readFileSync } from "node:fs";
import {
  decodeTransaction,
  encodeTransaction,
  exportPayload,
  exportTransaction,
  importTransaction,
  missingSigners,
  openAccount,
  signAsMember,
  signTransaction,
  toHex,
  transfer,
} from "aptos-sdk";
import { describe, expect, test } from "vitest";
import { errorOf, everythingShownOf } from "../../support/errors.js";
import { bytesOf, probe, step } from "../../support/recordings.js";
import { clientOf, ed25519, recordedSigner, unsignedTransfer } from "../../support/signers.js";

// A recorded transaction, stopped when its sender and one member of each of its two groups had signed.
const text = readFileSync(new URL("../../fixtures/formats/transaction-v1.json", import.meta.url), "utf8");
const stored = JSON.parse(text);
const { given, request } = step("signers", "multi-agent, mixed schemes: submit");

describe("an exported transaction", () => {
  test("of version 1 is read, written back the same, and finished into the recorded bytes", async () => {
    let transaction = importTransaction(text);
    expect(exportTransaction(transaction)).toStrictEqual(stored);
    expect(missingSigners(transaction)).toEqual(given.secondarySigners.map(({ address }) => address));
    for (const group of given.secondarySigners) {
      transaction = await signAsMember(
        transaction,
        recordedSigner(group),
        openAccount(group.privateKeys[group.signing[0]]),
      );
    }
    expect(encodeTransaction(transaction)).toEqual(bytesOf(request.hex));
  });

  test("reads the same however its file was saved", () => {
    const windows = `\ufeff${text.replaceAll("\n", "\r\n")}`;
    const utf16 = (content) => Buffer.from(content, "utf16le");
    const files = [
      windows,
      Buffer.from(windows),
      utf16(windows),
      utf16(windows).swap16(),
      utf16(text),
      utf16(text).swap16(),
    ];
    for (const file of files) expect(importTransaction(file)).toEqual(importTransaction(stored));
  });

  test("drops members' signatures once their group has signed in full", async () => {
    const signed = await signTransaction(importTransaction(stored), ...given.secondarySigners.map(recordedSigner));
    expect(exportTransaction(signed)).not.toHaveProperty("partialSignatures");
  });

  test("keeps the wrapper of a single sender, which is part of the hash", async () => {
    const signed = await signTransaction(await unsignedTransfer(ed25519(1)), ed25519(1));
    const bytes = encodeTransaction({ ...signed, singleSender: true });
    expect(encodeTransaction(importTransaction(exportTransaction(decodeTransaction(bytes))))).toEqual(bytes);
  });

  const [partial] = stored.partialSignatures;
  test.each([
    ["a later version", { version: 2 }, "unsupported", /version 2; update/],
    ["another format", { format: "other" }, "invalid_transaction", /exportTransaction/],
    [
      "a changed field",
      { rawTransaction: stored.rawTransaction.replace(/04$/, "01") },
      "invalid_signature",
      /another transaction/,
    ],
    ["a field cut short", { rawTransaction: stored.rawTransaction.slice(0, -2) }, "invalid_bcs", /rawTransaction/],
    ["a field that is no hex", { authenticator: { 0: 1 } }, "invalid_transaction", /authenticator as 0x hex/],
    ["a huge field", { rawTransaction: `0x${"00".repeat(2 ** 20 + 1)}` }, "limit_exceeded", /1 MiB/],
    ["too many parties", { secondarySigners: Array(34).fill(partial) }, "invalid_transaction", /up to 33/],
    [
      "a repeated partial signature",
      { partialSignatures: [partial, partial] },
      "invalid_transaction",
      /does not belong/,
    ],
    [
      "a partial signature given as whole",
      { secondarySigners: stored.partialSignatures },
      "missing_signature",
      /Too few members/,
    ],
  ])("with %s is refused", async (_, change, code, message) => {
    const error = await errorOf(() => importTransaction({ ...stored, ...change }));
    expect(error).toMatchObject({ code, message: expect.stringMatching(message) });
  });

  test("that is no JSON, or is huge, is refused without being quoted", async () => {
    const error = await errorOf(() => importTransaction(given.sender.privateKey));
    expect(error.message).toMatch(/not JSON/);
    expect(everythingShownOf(error)).not.toContain("secp256k1-");
    expect(() => importTransaction(" ".repeat(2 ** 22))).toThrow(/at most 3 MiB/);
    expect(() => importTransaction(null)).toThrow(/exportTransaction/);
  });
});

describe("an exported payload", () => {
  const fixed = { sequenceNumber: 0, maxGas: 1, gasPrice: 1, expiresAt: 1, chainId: 4 };
  const encoded = async (payload) => (await clientOf().build("0x1", payload, fixed)).payload;
  const throughJson = (value) => JSON.parse(JSON.stringify(value));

  test("case: Bytes after a JSON round trip", async () => {
    const payload = { function: "0x1::m::f", params: ["vector<u8>"], args: [Uint8Array.of(7, 9)] };
    await expect(encoded(throughJson(payload))).rejects.toThrow(/argument 1 .*JSON/);
    expect(toHex((await encoded(throughJson(exportPayload(payload)))).args[0])).toBe("0x020709");
  });

  test("encodes as the original does", async () => {
    const option = (type) => `0x1::option::Option<${type}>`;
    const call = {
      function: "0x1::m::f",
      typeArgs: undefined,
      multisig: ed25519(2),
      params: ["u256", "vector<vector<u8>>", option("u64"), option(option("u8")), "address", "bool"],
      args: [2n ** 256n - 1n, [Buffer.of(1), []], undefined, { some: undefined }, new Uint8Array(32).fill(3), true],
    };
    const script = {
      script: bytesOf(probe.scripts.pay_two),
      typeArgs: ["0x1::aptos_coin::AptosCoin"],
      args: [ed25519(1), ed25519(2), 5n],
    };
    const executables = [
      { executable: await encoded(transfer({ to: "0x1", amount: 1 })) },
      { executable: await encoded(script) },
    ];
    for (const payload of [call, script, transfer({ to: ed25519(1), amount: 2n ** 63n }), ...executables]) {
      const [original, copy] = await Promise.all([payload, throughJson(exportPayload(payload))].map(encoded));
      const bytes = async (wire) =>
        exportTransaction({ ...(await unsignedTransfer("0x1")), payload: wire }).rawTransaction;
      expect(await bytes(copy)).toBe(await bytes(original));
    }
  });

  test("refuses what JSON would silently change", () => {
    const loop = [];
    loop.push(loop);
    for (const bad of [Number.NaN, new Map([[1, 2]]), () => 1]) {
      expect(() => exportPayload({ function: "0x1::m::f", args: [1, bad] })).toThrow(
        /\.args\[1\]: expected a Move value/,
      );
    }
    expect(() => exportPayload({ function: "0x1::m::f", args: loop })).toThrow(/nested more than/);
    expect(() => exportPayload("0x1::m::f")).toThrow(/a payload/);
  });
});
