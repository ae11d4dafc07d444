import { parseApt, transfer } from "aptos-sdk";
import { describe, expect, test } from "vitest";
import { bytesOf, PROBE, probe, step, steps } from "../support/recordings.js";
import { setUp } from "./support.js";

const abiOf = (name) => step("publish", `module ${name}`).response.json.abi;
const counter = (name, ...args) => ({ function: `${PROBE}::counter::${name}`, args });

/** The probe package's counter, written as handlers. */
function withCounter(overrides = {}) {
  const made = setUp();
  const open = ({ read, abort }, owner) =>
    read(owner, "Counter") ?? abort(0x60001, "ENOT_OPEN", "No counter here: call open first.");
  made.node.defineModule(abiOf("counter"), {
    open({ write, sender }) {
      const steps = { counter: 0, guid: { id: { creation_num: 2, addr: sender } } };
      write(sender, "Counter", { value: 0, mood: { type: "Idle" }, notes: { handle: "0x1" }, steps });
    },
    add(context, by) {
      const stored = open(context, context.sender);
      stored.mood = { type: "Busy", since: stored.value };
      stored.value += by;
      context.write(context.sender, "Counter", stored);
      context.emit("Counted", { owner: context.sender, value: stored.value });
      if (by > 100n) context.abort(0x10002, "ESTEP_TOO_LARGE");
    },
    value: (context, owner) => [open(context, owner).value],
    ...overrides,
  });
  return made;
}

describe("a module made of handlers", () => {
  test("keeps resources, emits events and answers views, with each call counted once", async () => {
    const { aptos, alice } = withCounter();
    expect((await aptos.send(alice, counter("open"))).gasUsed).toBeGreaterThan(9000n);
    const [first] = await Promise.all([1n, 2n, 3n].map((by) => aptos.send(alice, counter("add", by))));
    expect(first.events[0]).toMatchObject({ type: `${PROBE}::counter::Counted`, data: { value: "1" } });
    expect(await aptos.view(counter("value", alice))).toEqual([6n]);
    expect(await aptos.view(counter("value", alice), { ledgerVersion: first.version })).toEqual([1n]);

    const recorded = step("reading", "resource").response.json;
    const { type, data } = await aptos.rest.getAccountResource({ address: alice, resource_type: recorded.type });
    expect({ type, value: data.value, mood: data.mood }).toEqual({
      type: recorded.type,
      value: "6",
      mood: recorded.data.mood,
    });
  });

  test("an abort undoes the call, and is paid for", async () => {
    const { node, aptos, alice } = withCounter();
    await aptos.send(alice, counter("open"));
    const before = node.getBalance(alice);
    const { outcome, abort, receipt } = await aptos
      .send(alice, counter("add", 101n), { maxGas: 1000 })
      .catch((error) => error);
    expect([outcome, abort]).toEqual([
      "failed",
      {
        module: `${PROBE}::counter`,
        code: 0x10002n,
        category: "invalid_argument",
        reasonCode: 2n,
        reason: "ESTEP_TOO_LARGE",
      },
    ]);
    expect(receipt.events.map(({ type }) => type)).toEqual(["0x1::transaction_fee::FeeStatement"]);
    expect([node.getBalance(alice), node.getSequenceNumber(alice)]).toEqual([before - receipt.fee, 2n]);
    expect(await aptos.view(counter("value", alice))).toEqual([0n]);
  });

  test("can move funds and delete a resource", async () => {
    const { node, aptos, alice, bob } = withCounter({
      spin({ transfer, getBalance, remove, sender }) {
        transfer(sender, bob, getBalance(sender) / 2n);
        remove(sender, "Counter");
      },
    });
    const { fee } = await aptos.send(alice, counter("open"));
    const { changes } = await aptos.send(alice, counter("spin", 0n));
    expect(node.getBalance(bob)).toBe((parseApt("10") - fee) / 2n);
    expect(changes).toContainEqual(expect.objectContaining({ type: "delete_resource" }));
    expect((await aptos.rest.getAccountResources({ address: alice })).map(({ type }) => type)).toEqual([
      "0x1::account::Account",
    ]);
  });

  test("resources and modules come in pages with a cursor", async () => {
    const { node, aptos, alice, get } = withCounter();
    node.defineModule(abiOf("echo"));
    await aptos.send(alice, counter("open"));
    for (const path of [`/accounts/${alice.address}/resources`, `/accounts/${PROBE}/modules`]) {
      const first = await get(`${path}?limit=1`);
      const last = await get(`${path}?limit=1&start=${first.headers.get("x-aptos-cursor")}`);
      expect([...(await first.json()), ...(await last.json())]).toEqual(await (await get(path)).json());
      expect(last.headers.has("x-aptos-cursor")).toBe(false);
    }
    expect((await aptos.rest.getAccountModule({ address: PROBE, module_name: "echo" })).abi).toEqual(abiOf("echo"));
  });

  test("adds to a framework module without losing the rest of it", async () => {
    const { node, aptos, alice, bob } = setUp();
    const view = {
      name: "answer",
      is_entry: false,
      is_view: true,
      generic_type_params: [],
      params: [],
      return: ["u8"],
    };
    node.defineModule(
      { address: "0x1", name: "aptos_account", exposed_functions: [view], structs: [] },
      { answer: () => [42] },
    );
    expect(await aptos.view({ function: "0x1::aptos_account::answer" })).toEqual([42]);
    expect((await aptos.send(alice, transfer({ to: bob, amount: 1n }))).success).toBe(true);
  });

  const echoed =
    /^(unsigned|signed|basics|identity of .*|view that aborts|not a view|no such \w+): as BCS$|^JSON request: basics/;
  test.each(steps("values").filter(({ name }) => echoed.test(name)))(
    "answers as recorded: $name",
    async ({ request, response }) => {
      const { node } = withCounter();
      const echo = (_, ...args) => args;
      node.defineModule(abiOf("echo"), {
        unsigned_of: echo,
        signed_of: echo,
        basics_of: echo,
        identity: echo,
        no_signer: echo,
      });
      const body = request.hex ? bytesOf(request.hex) : JSON.stringify(request.json);
      const reply = await node.fetch(`http://node${request.path}`, { ...request, body });
      expect(reply.status).toBe(response.status);
      if (response.hex) expect(new Uint8Array(await reply.arrayBuffer())).toEqual(bytesOf(response.hex));
      else if (reply.ok) expect(await reply.json()).toEqual(response.json);
      else expect(await reply.json()).toEqual({ ...response.json, message: expect.any(String) });
    },
  );

  test.each([
    ["0x1::option::Option<u8>", { vec: "0x07" }, { vec: [7] }],
    ["0x1::option::Option<0x1::option::Option<u64>>", { vec: [{ vec: [] }] }, { vec: [{ vec: [] }] }],
    ["vector<0x1::object::Object<0x1::object::ObjectCore>>", [{ inner: "0x0a" }], [{ inner: "0xa" }]],
  ])("takes a %s in a JSON request", async (type, given, expected) => {
    const { node, aptos } = setUp();
    node.defineModule(abiOf("echo"), { identity: (_, value) => [value] });
    const body = { function: `${PROBE}::echo::identity`, type_arguments: [type], arguments: [given] };
    expect(await aptos.rest.view({ body })).toEqual([expected]);
  });
});

describe("fails loudly", () => {
  test.each([
    ["a module that it lacks", { function: "0x1::multisig_account::create", args: [] }],
    ["a module that it lacks, given types", { function: "0x4::aptos_token::mint", params: [], args: [] }],
    ["a function with no handler", counter("divide", 1n, 1n)],
    ["a script", { script: probe.scripts.pay_two, typeArgs: ["u8"], args: ["0x1", "0x1", 1n] }],
  ])("on %s", async (_, payload) => {
    const { node, aptos, alice } = withCounter();
    await expect(aptos.send(alice, payload)).rejects.toThrow(/no Move VM.*aptos node run-localnet/);
    expect(node.committed()).toEqual([]);
  });

  test.each([
    ["throws", () => null.x, /Cannot read properties of null/],
    ["is async", () => Promise.reject(new Error("late")), /must not be async/],
    ["emits the wrong fields", ({ emit }) => emit("Counted", { owner: "0x1", value: -1 }), /Counted at .value/],
    ["writes an unknown struct", ({ write }) => write("0x1", "Nothing", {}), /has no Nothing/],
  ])("on a handler that %s", async (_, open, message) => {
    const { aptos, alice } = withCounter({ open });
    await expect(aptos.send(alice, counter("open"))).rejects.toThrow(message);
  });

  test("on a view's handler that gives no array", async () => {
    const { aptos } = withCounter({ value: () => 1n });
    await expect(aptos.view(counter("value", "0x1"))).rejects.toThrow(
      /handler of .*::value returned a wrong result: expected an array/,
    );
  });

  test("on a handler that the ABI has no function for", () => {
    expect(() => withCounter({ opne() {} })).toThrow(/no function opne/);
  });

  test("on a route or a format that it does not model", async () => {
    const { aptos, get } = setUp();
    await expect(aptos.rest.info()).rejects.toThrow(/does not model a node's settings/);
    await expect(aptos.rest.submitTransaction({ body: {} })).rejects.toThrow(
      /does not model transactions sent as JSON/,
    );
    expect((await get("/transactions", { accept: "application/x-bcs" })).status).toBe(403);
  });
});

test.each([
  ["the old key's proof", 4, "EINVALID_PROOF_OF_KNOWLEDGE"],
  ["the new key's proof", 5, "EINVALID_PROOF_OF_KNOWLEDGE"],
  ["the old key", 1, "EWRONG_CURRENT_PUBLIC_KEY"],
])("a recorded rotation aborts when %s is changed", async (_, position, reason) => {
  const { node, aptos } = setUp();
  const { sender, payload } = step("rotation", "to Ed25519, as the first transaction: submit").given;
  node.fund(sender.address, parseApt("1"));
  expect((await aptos.simulate(sender.address, payload)).success).toBe(true);
  const args = payload.args.with(position, bytesOf(payload.args[position]).reverse());
  expect((await aptos.simulate(sender.address, { ...payload, args })).abort.reason).toBe(reason);
});

test("a transaction asked for as BCS is its signed bytes behind the real node's prefix", async () => {
  const { node, aptos, get } = setUp();
  const { given, request, hash } = step("transfer", "first transfer, to a new account: submit");
  const asBcs = async () =>
    Buffer.from(await (await get(`/transactions/by_hash/${hash}`, { accept: "application/x-bcs" })).arrayBuffer());
  node.fund(given.sender.address, parseApt("1"));
  node.holdBlocks();
  await aptos.rest.submitTransaction({ body: bytesOf(request.hex) });
  expect((await asBcs()).toString("hex")).toBe(`01${request.hex.slice(2)}`);

  node.produceBlock();
  const committed = await asBcs();
  const recorded = Buffer.from(bytesOf(step("transfer", "by hash as BCS").response.hex));
  recorded.writeBigUInt64LE(node.committed()[0].version, 1);
  const signedEnd = 10 + bytesOf(request.hex).length;
  expect(committed.subarray(0, signedEnd)).toEqual(recorded.subarray(0, signedEnd));
});
