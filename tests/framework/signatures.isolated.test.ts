import { readFileSync } from "node:fs";
import * as sdk from "aptos-sdk";
import { expect, test, vi } from "vitest";
import { jsonReply, PROBE, probe, step } from "../support/recordings.js";
import { clientOf, offline } from "./support.js";

/** Made by scripts/framework-signatures.mjs from the ABIs that a node served. */
const signatures = JSON.parse(readFileSync(new URL("../fixtures/framework-signatures.json", import.meta.url), "utf8"));

const views = vi.hoisted(() => []);
// A request does not show the types that a read declares, so they are caught on their way in.
vi.mock("../../src/api/reads.js", async (original) => ({
  ...(await original()),
  async view(_, call) {
    views.push(call);
    return call.returns.map((type) => (type.includes("Option") ? null : type === "u64" ? 1n : []));
  },
}));

const [to, multisig, token, pool, object] = Array(5).fill(PROBE);
const seed = "0x01";
const stake = { pool, amount: 1 };
const property = { token, key: "k", type: "u8", value: 1 };
const payload = sdk.transfer({ to, amount: 1 });
const code = { metadata: probe.metadata, modules: probe.modules };
const assets = [undefined, sdk.APT_COIN, sdk.APT_ASSET];
const ownerChanges = [{ add: [to] }, { remove: [to] }, { add: [to], remove: ["0x1"] }];
const [account, successor] = [1, 2].map((byte) => sdk.accountFromPrivateKey(new Uint8Array(32).fill(byte)));
const unproven = { account, to: successor.publicKey, unproven: true };

const entries = await Promise.all([
  ...assets.map((asset) => sdk.transfer({ to, amount: 1, asset })),
  ...assets.map((asset) => sdk.transferMany({ payments: [], asset })),
  ...[true, false].map((senderIsOwner) => sdk.createMultisig({ otherOwners: [to], threshold: 1, senderIsOwner })),
  ...ownerChanges.map(sdk.changeMultisig),
  ...[{}, ...ownerChanges].map((change) => sdk.changeMultisig({ ...change, threshold: 1 })),
  ...[true, false].map((byHash) => sdk.createProposal(offline, { multisig, payload, byHash })),
  ...[sdk.approveProposal, sdk.rejectProposal, sdk.removeRejectedProposal].map((make) => make({ multisig, id: 1 })),
  sdk.removeRejectedProposal({ multisig }),
  ...[undefined, 1].map((fund) => sdk.createResourceAccount({ seed, fund })),
  sdk.rotationPayload({ account, to: successor, sequenceNumber: 0 }),
  ...[0, 1].map((sequenceNumber) => sdk.rotationPayload({ ...unproven, sequenceNumber })),
  sdk.transferObject({ object, to }),
  sdk.transferToken({ token, to }),
  sdk.transferBetweenStores({ fromStore: object, toStore: object, amount: 1 }),
  ...[sdk.freezeToken, sdk.unfreezeToken].map((make) => make({ token })),
  ...["name", "description", "uri"].map((field) => sdk.changeToken({ token, [field]: "a" })),
  sdk.createCollection({ name: "c" }),
  ...[undefined, to].map((soulBoundTo) => sdk.mintToken({ collection: "c", name: "n", soulBoundTo })),
  ...[sdk.burnToken, sdk.addTokenProperty, sdk.updateTokenProperty, sdk.removeTokenProperty].map((make) =>
    make(property),
  ),
  ...[sdk.addStake, sdk.unlockStake, sdk.reactivateStake, sdk.withdrawStake].map((make) => make(stake)),
  sdk.createDelegationPool({ commissionBasisPoints: 0, seed }),
  ...[undefined, "new", object].map((object) => sdk.publishPackage({ ...code, object })),
]);

const { request, response } = step("multisig", "resource");
const busy = jsonReply({ data: { ...response.json.data, next_sequence_number: "9" } }, 200, response.headers);
const client = clientOf(undefined, { [request.path]: busy });
await Promise.all([
  sdk.getPendingProposals(client, request.path.split("/")[3]),
  ...[true, false].map((root) => sdk.getObjectOwner(client, object, { root })),
  ...assets.slice(1).flatMap((asset) => [sdk.getAssetMetadata(client, asset), sdk.getAssetSupply(client, asset)]),
  sdk.getPairedCoinType(client, sdk.APT_ASSET),
  sdk.getStake(client, { pool, delegator: to }),
  sdk.getDelegationPool(client, pool),
]);

const calls = [
  ...entries.map((call) => [call.function, "entry", call]),
  ...views.map((call) => [call.function, "view", call]),
];
const structs = views
  .flatMap(({ abi }) => (abi ? [abi, ...(abi.dependencies ?? [])] : []))
  .flatMap((abi) => abi.structs.map(({ name, fields }) => [`${abi.address}::${abi.name}::${name}`, fields]));

test.each(calls)("%s is called as the %s function that it is", async (id, kind, call) => {
  expect(signatures[id]).toEqual({
    kind,
    typeParams: call.typeArgs?.length ?? 0,
    params: kind === "entry" ? ["&signer", ...call.params] : call.params,
    returns: call.returns ?? [],
  });
  const numbers = { sequenceNumber: 0, maxGas: 1, gasPrice: 1, expiresAt: 1, chainId: 4 };
  await expect(offline.build(to, call, numbers)).resolves.toBeDefined();
});

test.each(structs)("%s has the fields that it is decoded by", (id, fields) => {
  expect(signatures[id]).toEqual({ kind: "struct", fields });
});

test("the fixture holds what is used, and nothing else", () => {
  const used = new Set([...calls, ...structs].map(([id]) => id));
  expect(Object.keys(signatures)).toEqual([...used].sort());
});
