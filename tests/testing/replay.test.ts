import { createClient, encodeTransaction, generateAccount, signTransaction } from "aptos-sdk";
import { createTestNode } from "aptos-sdk/testing";
import { afterEach, beforeEach, describe, expect, test, vi } from "vitest";
import { bytesOf, PROBE, step, steps } from "../support/recordings.js";

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

const timeOf = ({ response }) => Number(response.headers["x-aptos-ledger-timestampusec"]) / 1e6;
const firstLine = (text) => text.split("\n")[0];

/** The keys of a JSON value at every depth, with the kind of each leaf. */
function shapeOf(json) {
  if (Array.isArray(json)) return json.map(shapeOf);
  if (json === null || typeof json !== "object") return json === null ? "null" : typeof json;
  return Object.fromEntries(Object.entries(json).map(([key, value]) => [key, shapeOf(value)]));
}

/** What must be equal in a transaction. Versions, times and the cost of other calls than a transfer are the node's own. */
function essenceOf(json, exactGas) {
  const { type, success, vm_status, sender, sequence_number, payload, signature, replay_protection_nonce } = json;
  const isFee = ({ type }) => type.endsWith("FeeStatement");
  return {
    keys: Object.keys(json).sort(),
    ...{ type, success, sender, sequence_number, payload, signature, replay_protection_nonce },
    status: vm_status && firstLine(vm_status),
    price: json.gas_unit_price,
    gas: exactGas && [json.gas_used, json.max_gas_amount],
    events: json.events?.map((event) => (isFee(event) ? shapeOf(event) : event)),
  };
}

/** The changes to accounts and their stores. A payer's balance is left out, since it follows from every fee so far. */
function accountChanges({ changes = [] }) {
  return changes
    .filter(({ address, type }) => type === "write_resource" && address !== "0xa")
    .map(({ address, data: { type, data } }) => ({ address, type, data: { ...data, balance: typeof data.balance } }))
    .sort((a, b) => (a.address + a.type).localeCompare(b.address + b.type));
}

function probeNode(time) {
  const node = createTestNode({ time });
  node.defineModule(step("publish", "module echo").response.json.abi, {
    signer_by_value: ({ emit, sender }) => emit("Got<address>", { value: sender }),
    three_signers({ emit, signers }, n) {
      emit("Got<vector<address>>", { value: signers });
      emit("Got<u64>", { value: n });
    },
  });
  node.defineModule(step("publish", "module counter").response.json.abi, {
    add: ({ abort }) => abort(0x60001, "ENOT_OPEN", "No counter here: call open first."),
    abort_with: ({ abort }, code) => abort(code),
    spin: ({ useGas }, rounds) => useGas(rounds),
  });
  node.defineModule(step("publish", "module money").response.json.abi, {
    mint_gold: ({ mint }, to, amount) => mint(to, amount, `${PROBE}::money::Gold`),
    mint_silver: ({ mint }, to, amount) => mint(to, amount, silver),
    silver: () => [silver],
  });
  node.fund(PROBE, 1n);
  node.createAsset({ name: "Gold", symbol: "GLD", decimals: 6, coinType: `${PROBE}::money::Gold` });
  const address = step("assets", "silver's address: as JSON").response.json[0].inner;
  const silver = node.createAsset({ name: "Silver", symbol: "SLV", decimals: 2, address });
  return node;
}

/**
 * Sends each recorded request to a test node, and compares the replies. `skip` names what the node does not model,
 * `statusOnly` what holds figures of the recorded chain's own, `otherGas` what it prices differently, and `heldOver`
 * the requests that met a transaction which was still pending.
 */
async function replayAgainstNode(
  recording,
  { skip = /^$/, statusOnly = /^$/, otherGas = /^$/, heldOver = /^just after submitting$/ },
) {
  const all = steps(recording);
  const node = probeNode(timeOf(all.find(timeOf)));
  const versions = new Map();
  let compared = 0;
  node.holdBlocks();
  for (const recorded of all) {
    const { name, request, response } = recorded;
    if (skip.test(name)) continue;
    const wanted = response.json;
    // Blocks are made by hand, so that a transaction is pending exactly where the real one was.
    if (!heldOver.test(name)) node.produceBlock();
    if (timeOf(recorded) >= node.time + 1) node.advanceTime(Math.floor(timeOf(recorded)) - node.time);
    const path = request.path.replace(/(?<=version[=/])\d+/, (version) => versions.get(version) ?? version);
    const body = request.hex ? bytesOf(request.hex) : JSON.stringify(request.json);
    const replying = node.fetch(`http://node${path}`, { method: request.method, headers: request.headers, body });
    await vi.runAllTimersAsync();
    const reply = await replying;
    const bytes = Buffer.from(await reply.arrayBuffer());
    const json = wanted === undefined ? undefined : JSON.parse(bytes.toString());
    if (wanted?.version && json.version) versions.set(wanted.version, json.version);
    compared++;

    expect
      .soft([reply.status, json?.error_code, json?.vm_error_code], name)
      .toEqual([response.status, wanted?.error_code, wanted?.vm_error_code]);
    expect.soft(reply.headers.get("content-type"), name).toContain(response.headers["content-type"]);
    const ledgerHeaders = Object.keys(response.headers).filter((header) => header.startsWith("x-aptos"));
    expect.soft([...reply.headers.keys()], name).toEqual(expect.arrayContaining(ledgerHeaders));
    if (statusOnly.test(name)) continue;

    const transaction = [wanted].flat()[0];
    if (transaction?.hash) {
      const exactGas = !otherGas.test(name);
      const actual = [json].flat()[0];
      expect.soft(essenceOf(actual, exactGas), name).toEqual(essenceOf(transaction, exactGas));
      if (!path.includes("simulate")) expect.soft(actual.hash, name).toBe(transaction.hash);
      if (recording === "transfer") expect.soft(accountChanges(actual), name).toEqual(accountChanges(transaction));
    } else if (/^(ledger|block|fund: faucet|summaries list them)$/.test(name) || response.status === 404) {
      expect.soft(shapeOf(json), name).toEqual(shapeOf(wanted));
    } else if (wanted !== undefined) expect.soft(json, name).toEqual(wanted);
    else
      expect
        .soft(response.hex ? `0x${bytes.toString("hex")}` : bytes.toString(), name)
        .toBe(response.hex ?? response.text);
  }
  return compared;
}

describe("the test node answers as the recorded node did", () => {
  test("transfer", async () => {
    const compared = await replayAgainstNode("transfer", {
      skip: /^(funding: result|ledger as BCS|by hash as BCS)$/,
      statusOnly: /^supply|^block with/,
      otherGas: /^(transfer of nothing|transfer to oneself|many recipients)/,
    });
    expect(compared).toBe(39);
  });

  test("refusals", async () => {
    expect(
      await replayAgainstNode("refusals", { skip: /^over 64 KiB/, statusOnly: /^(cut short|a byte too many)$/ }),
    ).toBe(28);
  });

  test("refusals: over 64 KiB, whose bytes the recording leaves out", async () => {
    const aptos = createClient({ network: "local", fetch: createTestNode().fetch });
    const sender = generateAccount();
    const call = { function: "0x1::aptos_account::transfer", bcsArgs: [new Uint8Array(65_500)] };
    const body = encodeTransaction(await signTransaction(await aptos.build(sender, call, { maxGas: 200_000 }), sender));
    const { status, json } = step("refusals", "over 64 KiB: submit").response;
    await expect(aptos.rest.submitTransaction({ body })).rejects.toMatchObject({ status, body: json });
  });

  test("rotation, but for the two calls that mishandle a secp256k1 key", async () => {
    const compared = await replayAgainstNode("rotation", {
      skip: /64-byte|now lost/,
      statusOnly: /65-byte public key: result/,
      otherGas: /^to /,
    });
    expect(compared).toBe(27);
  });

  test("HTTP and faucet errors", async () => {
    const modelled =
      "fund|ledger range past|limit|missing (res|mod)|\\w+ ahead|bad a|short|unknown|no /v1|wrong (m|c)|faucet";
    const skip = new RegExp(`^(?!${modelled})`);
    expect(await replayAgainstNode("reading", { skip, statusOnly: /^(?!limit 0|wrong|faucet: (bad|amount 0))/ })).toBe(
      18,
    );
  });

  test("simulation", async () => {
    const compared = await replayAgainstNode("simulation", {
      skip: /^division by zero/,
      otherGas: /^(more than the balance|empty sender, (payer 0x0|named payer)$|three signers)/,
    });
    expect(compared).toBe(38);
  });

  test("mempool", async () => {
    expect(await replayAgainstNode("mempool", {})).toBe(54);
  });

  test("assets", async () => {
    expect(await replayAgainstNode("assets", { statusOnly: /^mint gold: result/, otherGas: /./ })).toBe(36);
  });

  test("failures", async () => {
    const compared = await replayAgainstNode("failures", {
      statusOnly: /^(balance|division by zero|object that does not exist)/,
      otherGas: /^(?!out of gas)/,
    });
    expect(compared).toBe(25);
  });

  test("identity: one payment under several hashes", async () => {
    const compared = await replayAgainstNode("identity", {
      skip: /^(equal bytes|a higher price|sponsor and sender)/,
      statusOnly: /summaries|as BCS/,
      otherGas: /./,
      heldOver: /the original follows|copy 2$/,
    });
    expect(compared).toBe(32);
  });

  test("signers", async () => {
    expect(await replayAgainstNode("signers", { otherGas: /./ })).toBe(steps("signers").length);
  });
});
