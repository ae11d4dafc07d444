import { AccountAddress, EntryFunction, MultiSigTransactionPayload, U64 } from "@aptos-labs/ts-sdk";
import {
  APT_COIN,
  approveProposal,
  changeMultisig,
  createdMultisig,
  createdProposal,
  createMultisig,
  createProposal,
  executeProposal,
  getMultisig,
  getPendingProposals,
  multisigAddress,
  proposalHash,
  rejectProposal,
  removeRejectedProposal,
  simulateProposal,
  toHex,
  transfer,
  utf8,
} from "aptos-sdk";
import { describe, expect, test } from "vitest";
import { bytesOf, jsonReply, PROBE, probe, step } from "../support/recordings.js";
import {
  absent,
  argsOf,
  clientOf,
  expectRecordedBytes,
  offline,
  receiptOf,
  refusal,
  senderOf,
  submissionsOf,
  viewReply,
} from "./support.js";

const multisig = step("multisig", "its address in advance: as JSON").response.json[0];
const creator = senderOf("multisig", "create").address;
const [second, third] = argsOf("multisig", "create")[0];
const outsider = senderOf("multisig", "vote as an outsider").address;
const pay = (amount) => ({ multisig, payload: transfer({ to: outsider, amount }) });
const addOwner = { multisig, payload: changeMultisig({ add: [outsider], threshold: 3 }) };
const resource = step("multisig", "resource");
const payBytes = argsOf("multisig", "propose")[1];
const payHash = argsOf("multisig", "propose by hash")[1];

describe("the recorded submissions", () => {
  const payloads = {
    create: () => createMultisig({ otherOwners: [second, third], threshold: 2, metadata: { name: utf8("treasury") } }),
    "fund it": () => transfer({ to: multisig, amount: 100_000_000 }),
    propose: () => createProposal(offline, pay(100)),
    "execute with one vote": () => executeProposal(pay(100)),
    "execute as an outsider": () => executeProposal(pay(100)),
    "vote as an outsider": () => approveProposal({ multisig, id: 1 }),
    approve: () => approveProposal({ multisig, id: 1 }),
    "execute another payload": () => executeProposal(pay(101)),
    execute: () => executeProposal(pay(100)),
    "propose by hash": () => createProposal(offline, { ...pay(100), byHash: true }),
    "execute, which is the second vote": () => executeProposal(pay(100)),
    "propose too much": () => createProposal(offline, pay(500_000_000)),
    "an inner failure, with the payload left out": () => ({ multisig, executable: null }),
    "propose, to be rejected": () => createProposal(offline, pay(100)),
    reject: () => rejectProposal({ multisig, id: 4 }),
    "remove the rejected": () => removeRejectedProposal({ multisig }),
    "propose a new owner": () => createProposal(offline, addOwner),
    "execute, orderless": () => executeProposal(addOwner),
  };

  test.each(submissionsOf("multisig"))("%s is rebuilt byte for byte", async (name) => {
    await expectRecordedBytes("multisig", name, await payloads[name]());
  });
});

describe("creating", () => {
  test("the address is known in advance and from the receipt", () => {
    expect(multisigAddress(creator, 0)).toBe(multisig);
    expect(createdMultisig(receiptOf("multisig", "create"))).toBe(multisig);
  });

  test("a receipt that only used an account created none", () => {
    expect(() => createdMultisig(receiptOf("multisig", "propose"))).toThrow(refusal("not_found", /no multisig/));
    expect(() => createdProposal(receiptOf("multisig", "approve"))).toThrow(refusal("not_found", /no proposal/));
  });

  test("a proposal's id is in its receipt", () => {
    const names = ["propose", "propose by hash", "propose a new owner"];
    expect(names.map((name) => createdProposal(receiptOf("multisig", name)))).toEqual([1n, 2n, 5n]);
  });

  test("a sender who is no owner does not count towards the threshold", () => {
    const owners = { otherOwners: [second, third], senderIsOwner: false };
    expect(createMultisig({ ...owners, threshold: 2 }).function).toMatch(/then_remove_bootstrapper$/);
    expect(() => createMultisig({ ...owners, threshold: 3 })).toThrow(/number of owners \(2\)/);
  });

  test.each([
    [{ otherOwners: [second], threshold: 0 }, /threshold from 1/],
    [{ otherOwners: [second], threshold: 3 }, /number of owners \(2\)/],
    [{ otherOwners: [second, second.toUpperCase()], threshold: 1 }, /listed twice/],
    [{ owners: [second], threshold: 1 }, /otherOwners/],
    [{ otherOwners: [], threshold: 1, metadata: new Map() }, /plain object as metadata/],
    [{ otherOwners: [second], threshold: 1, senderIsOwner: "false" }, /senderIsOwner/],
  ])("refuses %j", (given, message) => {
    expect(() => createMultisig(given)).toThrow(refusal("invalid_argument", message));
  });
});

describe("changing owners and threshold", () => {
  test.each([
    [{ add: [second] }, "add_owners", [[second]]],
    [{ remove: [third] }, "remove_owners", [[third]]],
    [{ add: [second], remove: [third] }, "swap_owners", [[second], [third]]],
    [{ threshold: 2 }, "update_signatures_required", [2]],
    [{ remove: [third], threshold: 1 }, "swap_owners_and_update_signatures_required", [[], [third], 1]],
    [
      { add: [second], remove: [third], threshold: 1 },
      "swap_owners_and_update_signatures_required",
      [[second], [third], 1],
    ],
  ])("%j is one call", (change, name, args) => {
    expect(changeMultisig(change)).toMatchObject({ function: `0x1::multisig_account::${name}`, args });
  });

  test("refuses no change, a contradiction and a threshold of 0", () => {
    expect(() => changeMultisig({})).toThrow(/needs owners/);
    expect(() => changeMultisig({ add: [second], remove: [second] })).toThrow(/listed twice/);
    expect(() => changeMultisig({ threshold: 0 })).toThrow(/threshold from 1/);
  });
});

describe("proposing and executing", () => {
  test("a proposal's bytes equal the official SDK's", async () => {
    const args = [AccountAddress.from(outsider), new U64(2n ** 63n)];
    const official = new MultiSigTransactionPayload(EntryFunction.build("0x1::aptos_account", "transfer", [], args));
    expect((await createProposal(offline, pay(2n ** 63n))).args[1]).toBe(toHex(official.bcsToBytes()));
  });

  test("the hash is the one that the chain accepted the payload for", async () => {
    expect(await proposalHash(offline, pay(100).payload)).toBe(payHash);
  });

  test("a call without params is encoded by its fetched ABI", async () => {
    const payload = { function: `${PROBE}::counter::add`, args: [7] };
    const { args } = await createProposal(clientOf("publish"), { multisig, payload });
    expect(args[1]).toBe(`0x00${PROBE.slice(2)}07636f756e746572036164640001080700000000000000`);
  });

  test.each([[null], [undefined], [{}], [{ executable: null }], [Promise.resolve()]])(
    "an execution without its payload (%j) is refused, since it would run any proposal",
    (payload) => {
      expect(() => executeProposal({ multisig, payload })).toThrow(refusal("invalid_argument", /ask the proposer/));
    },
  );

  test("another account's execution cannot be proposed", async () => {
    const nested = createProposal(offline, { multisig: second, payload: executeProposal(pay(1)) });
    await expect(nested).rejects.toThrow(/another's proposal/);
  });

  test("a proposal is simulated as the account itself, before any vote", async () => {
    const { sequenceNumber, maxGas, gasPrice, expiresAt, chainId } = step(
      "multisig",
      "simulate the inner call as the account itself",
    ).given;
    const options = { sequenceNumber, maxGas, gasPrice, expiresAt, chainId };
    const receipt = await simulateProposal(clientOf("multisig"), pay(100), options);
    expect(receipt).toMatchObject({ success: true, sender: multisig });
  });

  const abort = { module: "0x1::fungible_asset", code: 0x10004n };

  test("a simulated execution whose call fails is a failure", async () => {
    const { sequenceNumber, maxGas, gasPrice, expiresAt, chainId } = step(
      "multisig",
      "simulate an inner failure",
    ).given;
    const options = { sequenceNumber, maxGas, gasPrice, expiresAt, chainId };
    const receipt = await clientOf("multisig").simulate(second, executeProposal(pay(500_000_000)), options);
    expect(receipt).toMatchObject({ success: false, abort });
  });

  function waitFor(name) {
    const result = step("multisig", `${name}: result`);
    const { hash, success } = result.response.json;
    expect(success).toBe(true);
    return clientOf("multisig", { [`/v1/transactions/wait_by_hash/${hash}`]: result }).wait(hash);
  }

  test("wait reports a failed call as a failure, though the chain reports a success", async () => {
    await expect(waitFor("an inner failure, with the payload left out")).rejects.toMatchObject({
      outcome: "failed",
      abort,
      receipt: { success: false },
    });
    expect(await waitFor("execute")).toMatchObject({ success: true });
  });
});

describe("reading", () => {
  /** The recorded account, with other numbers. */
  function accountWith(fields, headers = resource.response.headers) {
    const { json } = resource.response;
    return { [resource.request.path]: jsonReply({ ...json, data: { ...json.data, ...fields } }, 200, headers) };
  }

  function queueOf(...proposals) {
    const reply = viewReply(1, (out) => {
      out.serializeU32AsUleb128(proposals.length);
      for (const { payload, hash, votes = [] } of proposals) {
        for (const bytes of [payload, hash]) {
          out.serializeBool(!!bytes);
          if (bytes) out.serializeBytes(bytesOf(bytes));
        }
        out.serializeU32AsUleb128(votes.length);
        for (const [owner, approved] of votes) {
          out.serialize(AccountAddress.from(owner));
          out.serializeBool(approved);
        }
        out.serialize(AccountAddress.from(creator));
        out.serializeU64(1);
      }
    });
    const counts = { num_signatures_required: "2", next_sequence_number: `${6 + proposals.length}` };
    return clientOf("publish", { ...accountWith(counts), "multisig_account::get_pending_transactions": reply });
  }

  test("an account's owners, threshold and metadata come in one request", async () => {
    const client = clientOf("multisig");
    expect(await getMultisig(client, multisig)).toEqual({
      address: multisig,
      owners: step("multisig", "owners: as JSON").response.json[0],
      threshold: 3,
      metadata: { name: utf8("treasury") },
      lastResolvedId: 5n,
      nextId: 6n,
      ledgerVersion: 783n,
    });
    expect(client.requests).toHaveLength(1);
  });

  test("the recorded proposal is listed with its call and votes, all from one version", async () => {
    const state = { last_executed_sequence_number: "0", next_sequence_number: "2", num_signatures_required: "2" };
    const client = clientOf("multisig", accountWith(state));
    const [proposal, ...others] = await getPendingProposals(client, multisig);
    expect(others).toEqual([]);
    expect(proposal).toMatchObject({
      multisig,
      id: 1n,
      proposer: creator,
      createdAt: 1797835566n,
      hash: payHash,
      call: { function: "0x1::aptos_account::transfer", args: [{ value: outsider }, { value: 100n }] },
      approvals: [creator],
      rejections: [],
      canExecute: false,
      canRemove: false,
    });
    expect(client.requests.map(({ version }) => version)).toEqual([null, "783"]);
    await expectRecordedBytes("multisig", "approve", approveProposal(proposal));
    await expectRecordedBytes("multisig", "execute", executeProposal(proposal));
  });

  test("with the version header hidden, the state is read again at a known version", async () => {
    const ledger = jsonReply({ chain_id: 4, ledger_version: "790", ledger_timestamp: "1" });
    const client = clientOf("multisig", { ...accountWith({}, {}), "/v1": ledger });
    expect((await getMultisig(client, multisig)).ledgerVersion).toBe(790n);
    expect(client.requests.at(-1)).toMatchObject({ key: resource.request.path, version: "790" });
  });

  test("only present owners' votes count, and only the first proposal can be resolved", async () => {
    const votes = (approved, ...owners) => owners.map((owner) => [owner, approved]);
    const list = (...queue) =>
      getPendingProposals(queueOf(...queue.map((votes) => ({ payload: payBytes, votes }))), multisig);
    expect(await list(votes(true, creator, "0x7"), votes(true, creator, second))).toMatchObject([
      { id: 6n, approvals: [creator], canExecute: false },
      { id: 7n, approvals: [creator, second], canExecute: false },
    ]);
    expect(await list(votes(true, creator, second))).toMatchObject([{ canExecute: true, canRemove: false }]);
    expect(await list([...votes(true, creator), ...votes(false, second, third)])).toMatchObject([
      { rejections: [second, third], canExecute: false, canRemove: true },
    ]);
  });

  test("a hash, stray bytes and a script are each listed for what they are", async () => {
    const script = { script: Object.values(probe.scripts)[0], typeArgs: [APT_COIN], args: [second, third, 5] };
    const scriptBytes = (await createProposal(offline, { multisig, payload: script })).args[1];
    expect(scriptBytes.slice(0, 4)).toBe("0x01");
    const client = queueOf({ hash: payHash }, { payload: "0x07" }, { payload: scriptBytes });
    const [byHash, stray, scripted] = await getPendingProposals(client, multisig);
    expect(byHash).toMatchObject({ id: 6n, hash: payHash, payload: null, call: null });
    expect(() => executeProposal(byHash)).toThrow(/ask the proposer/);
    expect(stray).toMatchObject({ id: 7n, payload: null, problem: expect.stringMatching(/stored payload/) });
    expect(scripted.call.args.map(({ value }) => value)).toEqual([second, third, 5n]);
    expect(removeRejectedProposal(stray).args).toEqual([multisig, 7n]);
  });

  test("an empty queue needs no view", async () => {
    const client = clientOf("multisig");
    expect(await getPendingProposals(client, multisig)).toEqual([]);
    expect(client.requests).toHaveLength(1);
  });

  test("an ordinary account is no multisig account, but a wrong URL or reply is an error", async () => {
    const answering = (reply) => clientOf(undefined, { [resource.request.path]: reply });
    expect(await getMultisig(answering(absent), multisig)).toBeUndefined();
    await expect(getPendingProposals(answering(absent), multisig)).rejects.toThrow(refusal("not_found", /no multisig/));
    await expect(getMultisig(answering(jsonReply({}, 404)), multisig)).rejects.toMatchObject({ status: 404 });
    const odd = clientOf(undefined, accountWith({ owners: null }));
    await expect(getMultisig(odd, multisig)).rejects.toThrow(refusal("invalid_reply", /owners should be a list/));
  });
});
