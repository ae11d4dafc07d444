import {
  accountFromPrivateKey,
  codeObjectAddress,
  deployPackage,
  encodeTransaction,
  planDeployment,
  publishPackage,
  signTransaction,
  toHex,
} from "aptos-sdk";
import { describe, expect, test, vi } from "vitest";
import { bytesOf, compiledFor, jsonReply, PROBE, probe } from "../support/recordings.js";
import {
  absent,
  clientOf,
  encoded,
  expectRecordedBytes,
  offline,
  refusal,
  senderOf,
  submissionsOf,
} from "./support.js";

const HOSTED = "0x0e1ca3011bdd07246d4d16d909dbb2d6953a86c4735d5acf5865d962c630cce7";
const publisher = accountFromPrivateKey(senderOf("publish", "publish").privateKey);
const small = { metadata: probe.metadata, modules: probe.modules };
const large = {
  metadata: toHex(Uint8Array.from({ length: 70_000 }, (_, i) => i % 251)),
  modules: Array.from({ length: 12 }, () => probe.modules).flat(),
};
const nameOf = (payload) => payload.function.split("::")[2];

/** A node on which the publisher is at sequence number 5. Its `send` only keeps count. */
function nodeWith({ chainId = 4, staged = false } = {}) {
  const staging = (at) => `/v1/accounts/${PROBE}/resource/${at}::large_packages::StagingArea`;
  const area = staged ? jsonReply({ data: {} }) : absent;
  const replies = { [`/v1/accounts/${PROBE}`]: jsonReply({ sequence_number: "5" }) };
  for (const at of ["0x7", "0x9", HOSTED]) replies[staging(at)] = area;
  return Object.assign(clientOf(undefined, replies, { chainId }), {
    send: vi.fn(async (_, payload) => nameOf(payload)),
  });
}

describe("one transaction", () => {
  test.each(submissionsOf("publish"))("%s is rebuilt byte for byte", async (name) => {
    await expectRecordedBytes("publish", name, publishPackage(small));
    await expectRecordedBytes(
      "publish",
      name,
      publishPackage({ metadata: bytesOf(small.metadata), modules: small.modules.map(bytesOf) }),
    );
  });

  test("case: Nested vector<vector<u8>>: modules given as hex are published as bytes", async () => {
    const { args } = await encoded({ ...publishPackage(small), args: ["0x00", ["0x01", "0x0203"]] });
    expect(toHex(args[1])).toBe("0x020101020203");
  });

  test("an object is published to or upgraded", () => {
    const args = [small.metadata, small.modules];
    expect(publishPackage({ ...small, object: "new" })).toMatchObject({
      function: "0x1::object_code_deployment::publish",
      args,
    });
    expect(publishPackage({ ...small, object: PROBE })).toMatchObject({
      function: "0x1::object_code_deployment::upgrade",
      args: [...args, PROBE],
    });
  });

  test.each([
    [large, /too many for one transaction. Use deployPackage/],
    [{ ...small, metadata: "0x" }, /needs its metadata/],
    [{ ...small, metadata: "package-metadata.bcs" }, /^metadata: expected bytes/],
    [{ ...small, modules: [] }, /at least one module/],
    [{ ...small, modules: small.modules[0] }, /an array as modules/],
    [{ ...small, modules: [small.modules[0], small.metadata] }, /modules\[1\] is no compiled Move module/],
    [{ ...small, modules: [small.modules[0].slice(0, 400)] }, /modules\[0\] is no compiled Move module/],
    [{ ...small, modules: Object.values(probe.scripts) }, /as in a script/],
    [{ ...small, modules: [...small.modules, ...compiledFor(HOSTED, small).modules] }, /Leave dependencies out/],
    [{ ...small, object: "New" }, /an Aptos address/],
  ])("bad package %# is refused", (publication, message) => {
    expect(() => publishPackage(publication)).toThrow(message);
  });
});

describe("in chunks", () => {
  test("the chunks fit a transaction, and add up to the package as large_packages joins them", async () => {
    const { address, payloads } = await planDeployment(nodeWith(), publisher, large);
    expect(address).toBe(PROBE);
    expect(payloads.map((payload) => payload.function)).toEqual(
      ["", "", "_and_publish_to_account"].map((end) => `0x7::large_packages::stage_code_chunk${end}`),
    );
    const joined = { metadata: "0x", modules: [] };
    for (const payload of payloads) {
      expect(payload.params).toEqual(["vector<u8>", "vector<u16>", "vector<vector<u8>>"]);
      const [metadata, indices, pieces] = payload.args;
      joined.metadata += metadata.slice(2);
      for (const [i, index] of indices.entries())
        joined.modules[index] = (joined.modules[index] ?? "0x") + pieces[i].slice(2);
      const numbers = { sequenceNumber: 0, maxGas: 1, gasPrice: 1, expiresAt: 1, chainId: 4 };
      const signed = await signTransaction(await offline.build(publisher, payload, numbers), publisher);
      expect(encodeTransaction(signed).length).toBeLessThan(56_000);
    }
    expect(joined).toEqual(large);
  });

  test.each([
    [1, undefined, HOSTED],
    [2, undefined, HOSTED],
    [1, "0x9", "0x9"],
  ])("on chain %i with largePackages %s, the module is at %s", async (chainId, largePackages, at) => {
    const { payloads } = await planDeployment(nodeWith({ chainId }), publisher, large, { largePackages });
    expect(payloads[0].function).toBe(`${at}::large_packages::stage_code_chunk`);
  });

  test("an upgrade names the object in its last chunk only", async () => {
    const { address, payloads } = await planDeployment(nodeWith(), publisher, { ...large, object: HOSTED });
    expect(address).toBe(HOSTED);
    expect(payloads.map(({ args }) => args[3])).toEqual([undefined, undefined, HOSTED]);
    expect(nameOf(payloads[2])).toBe("stage_code_chunk_and_upgrade_object_code");
  });

  test("a new object's address counts every transaction before the last, a clean-up included", async () => {
    const plan = (publication, staged) =>
      planDeployment(nodeWith({ staged }), publisher, { ...publication, object: "new" });
    expect((await plan(small, true)).address).toBe(codeObjectAddress(publisher, 5));
    expect((await plan(large, false)).address).toBe(codeObjectAddress(publisher, 7));
    const { address, payloads } = await plan(large, true);
    expect(address).toBe(codeObjectAddress(publisher, 8));
    expect([payloads[0], payloads[3]].map(nameOf)).toEqual([
      "cleanup_staging_area",
      "stage_code_chunk_and_publish_to_object",
    ]);
  });
});

describe("deploying", () => {
  test("sends the plan in order, with sequence numbers and the caller's options", async () => {
    const client = nodeWith();
    const address = codeObjectAddress(publisher, 7);
    const deployed = await deployPackage(
      client,
      publisher,
      { ...compiledFor(address, large), object: "new" },
      { gasPrice: 150 },
    );
    expect(deployed).toEqual({
      address,
      receipts: ["stage_code_chunk", "stage_code_chunk", "stage_code_chunk_and_publish_to_object"],
    });
    expect(client.send).toHaveBeenLastCalledWith(publisher, expect.anything(), { gasPrice: 150, orderless: false });
  });

  test("a package for another address is refused before anything is paid, with the right address", async () => {
    const client = nodeWith();
    const message = `compiled for ${PROBE}. Compile it for ${codeObjectAddress(publisher, 7)}`;
    await expect(deployPackage(client, publisher, { ...large, object: "new" })).rejects.toThrow(
      refusal("invalid_argument", message),
    );
    expect(client.send).not.toHaveBeenCalled();
  });

  test("nothing follows a chunk that failed", async () => {
    const client = nodeWith();
    client.send.mockRejectedValueOnce(new Error("no funds"));
    await expect(deployPackage(client, publisher, large)).rejects.toThrow("no funds");
    expect(client.send).toHaveBeenCalledOnce();
  });
});
