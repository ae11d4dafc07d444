import { toHex } from "aptos-sdk";
import { connectLedger } from "aptos-sdk/wallet";
import { expect, test } from "vitest";
import { errorOf } from "../support/errors.js";
import { ModelLedger, OfficialAptosApp } from "../support/ledger.js";
import { keyOf } from "../support/signers.js";
import { expectRecordedBytes } from "../wallet/recorded.js";

const PATH = "m/44'/637'/0'/0'/0'";
const message = (length) => Uint8Array.from({ length }, (_, i) => i % 251);

test.each([
  [{}, PATH],
  [{ index: 7, confirm: true }, "m/44'/637'/7'/0'/0'"],
  [{ index: 2 ** 31 - 1 }, "m/44'/637'/2147483647'/0'/0'"],
  [{ path: "m/44'/637'/3'" }, "m/44'/637'/3'"],
])("reads the key of %j with the commands of Ledger's own library", async (options, path) => {
  const [ours, theirs] = [new ModelLedger(keyOf(1)), new ModelLedger(keyOf(1))];
  const signer = await connectLedger(ours, options);
  const expected = await new OfficialAptosApp(theirs).getAddress(path, options.confirm);
  expect(ours.commands).toEqual(theirs.commands);
  expect(signer).toMatchObject({ address: expected.address, path, secondsToSign: 300 });
  expect(signer.publicKey).toEqual({ scheme: "ed25519", bytes: new Uint8Array(expected.publicKey) });
});

test.each([0, 1, 254, 255, 256, 510, 511, 27_030])("signs %i bytes with the same commands", async (length) => {
  const [ours, theirs] = [new ModelLedger(keyOf(1)), new ModelLedger(keyOf(1))];
  const signature = await (await connectLedger(ours)).sign(message(length));
  const expected = await new OfficialAptosApp(theirs).signTransaction(PATH, Buffer.from(message(length)));
  expect(ours.commands.slice(1)).toEqual(theirs.commands);
  expect(signature).toEqual(new Uint8Array(expected.signature));
});

test("signs as sender, secondary signer and fee payer what a real node took", async () => {
  await expectRecordedBytes("fee payer and multi-agent", (key) => connectLedger(new ModelLedger(key)));
});

test("takes a rotated account's address", async () => {
  expect((await connectLedger(new ModelLedger(keyOf(1)), { address: "0xA" })).address).toBe("0xa");
});

test("does not mix the chunks of concurrent requests, and goes on after a refusal", async () => {
  const device = new ModelLedger(keyOf(1));
  const [first, second] = await Promise.all([connectLedger(device), connectLedger(device)]);
  device.status = 0x6985;
  expect((await errorOf(() => first.sign(message(1)))).code).toBe("user_refused");
  device.status = undefined;
  const signatures = await Promise.all([first.sign(message(900)), second.sign(message(700))]);
  expect(signatures.map(toHex)).toEqual([900, 700].map((length) => `${device.key.sign(message(length))}`));
});

test.each([
  [0x5515, /locked.*PIN/],
  [0x6e01, /app is not open/],
  [0x6e00, /app is not open/],
  [0x6d00, /update it/],
  [0x6a86, /update it/],
  [0xb002, /cannot show/],
  [0xb004, /too long/],
  [0xb005, /without orderless/],
  [0xb006, /path/],
  [0xb008, /open it again/],
  [0xb00a, /swap/],
  [0x6f42, /blind signing/],
])("status %i says what to do, whether the transport throws it or returns it", async (status, advice) => {
  const throwing = Object.assign(new ModelLedger(keyOf(1)), { status });
  const returning = { send: async () => Uint8Array.of(status >> 8, status) };
  for (const transport of [throwing, returning]) {
    const error = await errorOf(() => connectLedger(transport));
    expect(error).toMatchObject({ code: "device_error", message: expect.stringMatching(advice) });
    expect(error.message).toContain(`0x${status.toString(16)}`);
  }
});

test.each([
  [() => Promise.reject(new Error("The device was disconnected")), /disconnected.*Plug it in/],
  [async () => Uint8Array.of(1), /no status/],
  [async () => undefined, /no status/],
  [async () => Uint8Array.of(33, 4, 1, 0x90, 0), /no Aptos key/],
])("a faulty transport is a device_error (%#)", async (send, reason) => {
  await expect(connectLedger({ send })).rejects.toMatchObject({
    code: "device_error",
    message: expect.stringMatching(reason),
  });
});

test.each(["throws", "returns"])(
  "a message of more chunks than the app takes is too long, if the transport %s the status",
  async (way) => {
    const device = new ModelLedger(keyOf(1));
    const signer = await connectLedger({
      send(...command) {
        // A Stax takes 70 chunks.
        if (command[2] <= 70) return device.send(...command);
        return way === "throws" ? Promise.reject({ statusCode: 0x6a86 }) : Uint8Array.of(0x6a, 0x86).buffer;
      },
    });
    await expect(signer.sign(message(17_851))).rejects.toThrow(/too long for this Ledger.*0x6a86/);
    expect(await signer.sign(message(17_850))).toHaveLength(64);
  },
);

test("a signature of zeros is refused", async () => {
  const device = new ModelLedger(keyOf(1));
  const signer = await connectLedger(device);
  device.key = { sign: () => ({ toUint8Array: () => new Uint8Array(64) }) };
  await expect(signer.sign(message(5))).rejects.toMatchObject({ code: "invalid_signature" });
});

test("notices that another device has signed", async () => {
  const device = new ModelLedger(keyOf(1));
  const signer = await connectLedger(device);
  device.key = new ModelLedger(keyOf(2)).key;
  await expect(signer.sign(message(5))).rejects.toMatchObject({ code: "invalid_signature" });
});

test("refuses bad input before it reaches the device", async () => {
  const device = new ModelLedger(keyOf(1));
  const paths = ["m/44'/60'/0'/0'/0'", "m/44'/637'/0'/0/0", "m/44'/637'", "m/44'/637'/2147483648'", "", 5];
  const bad = [
    ...paths.map((path) => ({ path })),
    { index: -1 },
    { index: 1.5 },
    { index: "1" },
    { index: 1, path: PATH },
  ];
  for (const options of bad)
    expect((await errorOf(() => connectLedger(device, options))).code).toBe("invalid_argument");
  await expect(connectLedger(Promise.resolve(device))).rejects.toThrow(/await/);
  expect(device.commands).toEqual([]);

  const signer = await connectLedger(device);
  await expect(signer.sign("cafe")).rejects.toThrow(/utf8/);
  await expect(signer.sign(message(65_026))).rejects.toMatchObject({ code: "limit_exceeded" });
  expect(device.commands).toHaveLength(1);
});
