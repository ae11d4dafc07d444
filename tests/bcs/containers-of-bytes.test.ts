import { runInNewContext } from "node:vm";
import { address, createClient, toHex } from "aptos-sdk";
import { bytes, decode, encode, fixedBytes, toBytes, u16 } from "aptos-sdk/bcs";
import { expect, test } from "vitest";
import { replay, step } from "../support/recordings.js";

/** Each makes the bytes `ca fe`, the views from the middle of a longer buffer. */
const CONTAINERS = [
  "Uint8Array.of(0xca, 0xfe).buffer",
  "Object.assign(new Uint8Array(new SharedArrayBuffer(2)), [0xca, 0xfe]).buffer",
  "new DataView(Uint8Array.of(0, 0xca, 0xfe, 0).buffer, 1, 2)",
  ...["Uint8Array", "Int8Array", "Uint8ClampedArray"].map((kind) => `${kind}.of(0, 0xca, 0xfe, 0).subarray(1, 3)`),
];

test.each(CONTAINERS)("%s, from another realm, is bytes", (source) => {
  const container = runInNewContext(source);
  expect([...toBytes(container)]).toEqual([0xca, 0xfe]);
  expect([container, encode(bytes, container), encode(fixedBytes(2), container)].map(toHex)).toEqual([
    "0xcafe",
    "0x02cafe",
    "0xcafe",
  ]);
  expect(decode(u16, container)).toBe(0xfeca);
  expect(() => address(container)).toThrow(/got 2 bytes/);
});

test("a buffer of 32 bytes is an address", () => {
  expect(address(new Uint8Array(32).fill(0xab).buffer)).toBe(`0x${"ab".repeat(32)}`);
});

test.each([Uint16Array, Float32Array, BigUint64Array])("a view of wider items is refused", (View) => {
  expect(() => toBytes(new View(2))).toThrow(/expected bytes/);
  expect(() => toHex(new View(2))).toThrow(/expected bytes/);
});

test("hex of any length is that of Node.js", () => {
  for (const length of [0, 1, 1023, 1024, 1025, 300_000]) {
    const data = Uint8Array.from({ length }, (_, i) => i * 7);
    expect(toHex(data)).toBe(`0x${Buffer.from(data).toString("hex")}`);
  }
});

test("a large encoding is exactly its own buffer", () => {
  const [first, second] = [1, 2].map((byte) => encode(bytes, new Uint8Array(300_000).fill(byte)));
  expect([first.buffer.byteLength, first.at(-1), second.at(-1)]).toEqual([300_003, 1, 2]);
});

test("a buffer that is changed while the ABI is fetched is sent as it was", async () => {
  const module = step("publish", "module echo");
  const aptos = createClient({ network: "local", fetch: replay(module) });
  const data = Uint8Array.of(1, 2);
  const call = { function: "0x1::m::f", params: ["vector<u8>", `${module.response.json.abi.address}::echo::Marker`] };
  const numbers = { sequenceNumber: 0, maxGas: 1, gasPrice: 1, expiresAt: 1, chainId: 4 };
  const built = aptos.build("0x1", { ...call, args: [data.buffer, {}] }, numbers);
  data.fill(9);
  expect(toHex((await built).payload.args[0])).toBe("0x020102");
});
