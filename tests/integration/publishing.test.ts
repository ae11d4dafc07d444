import { deployPackage, getObjectOwner, parseApt, planDeployment, publishPackage, toHex } from "aptos-sdk";
import { bytes, decode, encode, string, tuple, u8, u64 } from "aptos-sdk/bcs";
import { expect, test } from "vitest";
import { compiledFor, PROBE, probe } from "../support/recordings.js";
import { aptos, fundedAccount, needsMoveVm } from "./setup.js";

const TIMEOUT = { timeout: 180_000 };

/** The probe's metadata with a manifest of 61,000 bytes, which the chain stores and does not read. */
function largeMetadata() {
  const front = tuple([string, u8, u64, string, bytes]);
  const read = (reader) => [front.read(reader), reader.raw(reader.bytes.length - reader.offset)];
  const [fields, rest] = decode({ read }, probe.metadata);
  return toHex(encode(front, fields.with(4, new Uint8Array(61_000)))) + toHex(rest).slice(2);
}

const wasUpgrade = ({ events }) => events.find(({ type }) => type === "0x1::code::PublishPackage").data.is_upgrade;
const moduleAt = async (address) => (await aptos.rest.getAccountModule({ address, module_name: "counter" })).abi.name;

test("a package is published to an account, then upgraded", TIMEOUT, async (context) => {
  needsMoveVm(context);
  const publisher = await fundedAccount();
  const payload = publishPackage(compiledFor(publisher.address));
  expect(wasUpgrade(await aptos.send(publisher, payload))).toBe(false);
  expect(await moduleAt(publisher)).toBe("counter");
  expect(wasUpgrade(await aptos.send(publisher, payload))).toBe(true);
});

test("a package is published to an object at the planned address, then upgraded", TIMEOUT, async (context) => {
  needsMoveVm(context);
  const publisher = await fundedAccount();
  const { address } = await planDeployment(aptos, publisher, { ...compiledFor(PROBE), object: "new" });
  await deployPackage(aptos, publisher, { ...compiledFor(address), object: "new" });
  expect(await moduleAt(address)).toBe("counter");
  expect(await getObjectOwner(aptos, address)).toBe(publisher.address);
  const { receipts } = await deployPackage(aptos, publisher, { ...compiledFor(address), object: address });
  expect(receipts.map(wasUpgrade)).toEqual([true]);
});

test("a large package is published in chunks, after an attempt that was interrupted", TIMEOUT, async (context) => {
  needsMoveVm(context);
  const publisher = await fundedAccount(parseApt("5"));
  const large = { ...compiledFor(publisher.address), metadata: largeMetadata() };
  const [first] = (await planDeployment(aptos, publisher, large)).payloads;
  const [address, module_name] = first.function.split("::");
  const missing = await aptos.rest.getAccountModule({ address, module_name }).catch((error) => error);
  context.skip(missing.error_code === "module_not_found", `this network has no large_packages at ${address}`);
  context.skip((await aptos.getBalance(publisher)) < parseApt("5"), "this faucet gives too little to store it");

  await aptos.send(publisher, first);
  const { receipts } = await deployPackage(aptos, publisher, large);
  expect(receipts).toHaveLength(3);
  expect(await moduleAt(publisher)).toBe("counter");
});
