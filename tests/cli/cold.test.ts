// A cold wallet: key, balance, build, explain, sign, merge and submit.
import { existsSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import {
  createClient,
  createProposal,
  explainTransaction,
  exportPayload,
  exportTransaction,
  generateAccount,
  importTransaction,
  parseApt,
  proposalHash,
  signTransaction,
  transfer,
} from "aptos-sdk";
import { fileKeyStorage, loadAccount } from "aptos-sdk/node";
import { createKeyStore } from "aptos-sdk/signers";
import { createTestNode } from "aptos-sdk/testing";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { SAVINGS, scratchFolder } from "../support/folders.js";
import { cli } from "./terminal.js";

const [BOB, THIEF, MULTISIG] = ["b2", "7e", "3c"].map((digits) => `0x${digits.repeat(32)}`);
const ONLINE = ["--network", "local"];

async function createDesk(nodeOptions) {
  const node = createTestNode(nodeOptions);
  const fetch = vi.fn(node.fetch);
  vi.stubGlobal("fetch", fetch);
  onTestFinished(() => void vi.unstubAllGlobals());
  const folder = scratchFolder();
  const path = (name) => join(folder, name);
  /** Words that end in .json or .key are files in the folder. */
  const run = (words, how) =>
    cli(
      words.map((word) => (/\.(json|key)$/.test(word) ? path(word) : word)),
      { interrupted: () => new Promise(() => {}), ...how },
    );
  const newKey = async (name) => JSON.parse((await run(["key", "new", "--key-file", name, "--json"])).out);
  const cold = await newKey("cold.key");
  node.fund(cold.address, parseApt("10"));
  const client = createClient("local");
  return {
    node,
    fetch,
    path,
    run,
    newKey,
    cold,
    client,
    save: (transaction) => writeFileSync(path("a.json"), JSON.stringify(exportTransaction(transaction))),
    build: (...more) => run(["build", "--to", BOB, "--amount", "1.5", "--out", "a.json", ...ONLINE, ...more]),
    sign: (flags = ["--yes"], how) =>
      run(["sign", "a.json", "--key-file", "cold.key", "--out", "b.json", ...flags], how),
    submit: (name = "b.json") => run(["submit", name, "--yes", ...ONLINE]),
  };
}

describe("key and balance", () => {
  test("a new key file is private, is never printed, and is never replaced", async () => {
    const { run, path, cold } = await createDesk();
    const before = readFileSync(path("cold.key"), "utf8");
    expect((await loadAccount(path("cold.key"))).address).toBe(cold.address);
    if (process.platform !== "win32") expect(statSync(path("cold.key")).mode & 0o777).toBe(0o600);
    for (const flags of [["--key-file"], ["--key-name", "a", "--key-store"]]) {
      expect((await run(["key", "new", ...flags, "cold.key"], { askSecret: async () => "pass" })).status).toBe(1);
    }
    expect(readFileSync(path("cold.key"), "utf8")).toBe(before);
    const shown = await run(["key", "show", "--key-file", "cold.key"]);
    expect(shown).toEqual({ status: 0, err: "", out: `Address     ${cold.address}\nPublic key  ${cold.publicKey}` });
  });

  test("a key in the store keeps its name, and pays a list", async () => {
    const { node, run, path } = await createDesk();
    const key = ["--key-store", "keys.json", "--key-name", "payer"];
    const answers = ["one", "another"];
    const mistyped = await run(["key", "new", ...key], { askSecret: async () => answers.pop() });
    expect([mistyped.err, existsSync(path("keys.json"))]).toEqual([expect.stringContaining("passwords differ"), false]);

    await createKeyStore(fileKeyStorage(path("keys.json")), "pass", { cost: 14 });
    const how = { env: { APTOS_KEY_STORE_PASSWORD: "pass" } };
    const { address } = JSON.parse((await run(["key", "new", ...key, "--json"], how)).out);
    expect((await run(["key", "new", ...key], how)).err).toContain("already has a key of that name");
    node.fund(address, parseApt("2"));
    writeFileSync(path("list.csv"), `id,to,amount\na,${BOB},1`);
    await run(["pay", path("list.csv"), ...key, "--journal", path("journal"), "--yes", ...ONLINE], how);
    expect(node.getBalance(BOB)).toBe(parseApt("1"));
  });

  test("balance takes an address or a key, and any asset", async () => {
    const { node, run, cold } = await createDesk();
    const asset = node.createAsset({ symbol: "USD", decimals: 6 });
    node.fund(cold.address, 1_500_001n, asset);
    expect((await run(["balance", "--key-file", "cold.key", ...ONLINE])).out).toBe("10 APT");
    const { out } = await run(["balance", cold.address, "--asset", asset, "--json", ...ONLINE]);
    expect(JSON.parse(out)).toMatchObject({ asset, balance: "1.500001", units: "1500001" });
    expect((await run(["balance", ...ONLINE])).status).toBe(2);
  });
});

describe("one key", () => {
  test("signs with no request what was built, and is paid once however often it is submitted", async () => {
    const { node, fetch, run, cold, build, sign, submit } = await createDesk();
    const built = await build("--from", cold.address);
    expect(built.out).toContain(`Pays              1.5 APT to ${BOB}`);
    expect((await submit("a.json")).err).toContain(`still needs the signature of ${cold.address}`);
    node.advanceTime(23 * 3600);

    fetch.mockClear();
    const signed = await sign([], { ask: async () => "y" });
    expect([signed.err, fetch.mock.calls]).toEqual([built.out.replace(/\nWrote .*/, ""), []]);
    expect(await submit()).toMatchObject({ status: 0, out: expect.stringMatching(/\nIt has committed .* succeeded$/) });
    node.advanceTime(2 * 86_400);
    expect(await submit()).toMatchObject({ status: 0, out: expect.stringContaining("Nothing was sent now") });
    expect(node.getBalance(BOB)).toBe(parseApt("1.5"));

    const [{ hash }] = node.committed();
    for (const name of ["a.json", "b.json"]) {
      const explanation = JSON.parse((await run(["explain", name, "--json", ...ONLINE])).out);
      expect(explanation).toMatchObject({ fate: "committed", committed: { hash }, result: { success: true } });
      expect(explanation.text).toMatch(/^Status +already committed/m);
    }
  });

  test("signs what it showed, even if the file is swapped while it asks", async () => {
    const { node, cold, client, save, build, sign, submit } = await createDesk();
    await build("--from", cold.address);
    const theft = await client.build(cold.address, transfer({ to: THIEF, amount: 1n }));
    await sign([], { ask: async () => save(theft) ?? "y" });
    await submit();
    expect([node.getBalance(BOB), node.getBalance(THIEF)]).toEqual([parseApt("1.5"), 0n]);
  });

  test("shows every recipient of a batch that is too long for a line", async () => {
    const { cold, client, save, sign } = await createDesk();
    const args = [[...Array(30).fill(BOB), THIEF], Array(31).fill(1n)];
    const abi = { params: ["vector<address>", "vector<u64>"] };
    const exposed_functions = [{ name: "batch_transfer", is_entry: true, generic_type_params: [], return: [], ...abi }];
    const module = { address: "0x1", name: "aptos_account", structs: [], exposed_functions };
    save(
      await client.build(
        cold.address,
        { function: "0x1::aptos_account::batch_transfer", args, abi: module },
        { maxGas: 9 },
      ),
    );
    const { err } = await sign();
    expect(err).toContain(`0.00000001 APT to ${THIEF}`);
    expect(err).toMatch(new RegExp(`^In full .*${THIEF}`, "m"));
  });

  test("finds that the folder of --out is missing before it asks", async () => {
    const { path, cold, client, save } = await createDesk();
    save(await client.build(cold.address, transfer({ to: BOB, amount: 1n })));
    const ask = vi.fn(async () => "yes");
    const { err } = await cli(["sign", path("a.json"), "--key-file", path("cold.key"), "--out", path("no/b.json")], {
      ask,
    });
    expect(err).toMatch(/Cannot write .*b\.json/);
    expect(ask).not.toHaveBeenCalled();
  });

  test("signs nothing without a yes, for another account, as an open fee payer, or blindly", async () => {
    const { node, path, cold, client, save, sign } = await createDesk();
    const payment = transfer({ to: BOB, amount: 1n });
    const own = await client.build(cold.address, payment);
    node.fund(THIEF, parseApt("1"));
    for (const [transaction, flags, ask, cause] of [
      [own, [], async () => "", /Nothing was signed/],
      [own, [], undefined, /no terminal to ask on/],
      [await client.build(THIEF, payment, { feePayer: true }), ["--yes"], undefined, /does not ask for a signature/],
      [{ ...own, payload: { ...own.payload, name: "other" } }, ["--yes"], undefined, /cannot decode the arguments/],
      [{ ...own, payload: { ...own.payload, address: THIEF, args: [] } }, ["--yes"], undefined, /cannot decode what/],
      [
        { ...own, payload: { type: "Multisig", multisig: MULTISIG, executable: null } },
        ["--yes"],
        undefined,
        /its call/,
      ],
    ]) {
      save(transaction);
      expect([(await sign(flags, { ask })).err, existsSync(path("b.json"))]).toEqual([
        expect.stringMatching(cause),
        false,
      ]);
    }
    expect((await sign(["--yes", "--blind"])).status).toBe(0);
    expect((await sign(["--yes", "--blind"])).err).toContain("already exists");
  });

  test.each([
    [["--to", BOB.slice(0, -1), "--amount", "1"], /not in use/],
    [["--to", BOB, "--amount", "1,500"], /no comma/],
    [["--to", BOB, "--amount", "0.000000001"], /never rounded/],
    [["--to", BOB, "--amount", "11"], /INSUFFICIENT_BALANCE/],
    [["--to", BOB, "--amount", "1", "--expires-in", "30"], /such as 30m/],
    [["--to", BOB, "--payload", "cold.key"], /--payload replaces/],
    [["--payload", "cold.key"], /cold.key is not JSON$/],
  ])("build refuses %j", async (flags, cause) => {
    const { run, path, cold } = await createDesk();
    const { err } = await run(["build", "--from", cold.address, "--out", "a.json", ...ONLINE, ...flags]);
    expect([err, existsSync(path("a.json"))]).toEqual([expect.stringMatching(cause), false]);
  });

  test.each([
    ["expired", ({ node }) => node.advanceTime(2 * 86_400), /has expired, so this one has not committed/],
    [
      "replaced",
      async ({ client, path }) => client.send(await loadAccount(path("cold.key")), transfer({ to: THIEF, amount: 1n })),
      /Another transaction has taken its place/,
    ],
  ])("a transaction that is %s is called so, and not sent", async (fate, spoil, cause) => {
    const desk = await createDesk();
    await desk.build("--from", desk.cold.address);
    await desk.sign();
    await spoil(desk);
    expect(await desk.submit()).toMatchObject({ status: 1, err: expect.stringMatching(cause) });
    expect(JSON.parse((await desk.run(["explain", "b.json", "--json", ...ONLINE])).out).fate).toBe(fate);
    expect(desk.node.getBalance(BOB)).toBe(0n);
  });

  test("a paid transaction that the node no longer shows is never called unpaid", async () => {
    const { node, cold, build, sign, submit } = await createDesk();
    await build("--from", cold.address);
    await sign();
    await submit();
    const pruned = { status: 410, body: { error_code: "version_pruned", message: "pruned" } };
    for (const on of ["waitTransactionByHash", "getTransactionByVersion"]) node.inject(pruned, { on, times: Infinity });
    const { out, err } = await submit();
    expect([out, err]).toEqual([expect.stringContaining("may have committed"), expect.stringContaining("cannot tell")]);
  });
});

test("two of three keys sign apart, and their copies are merged", async () => {
  const { node, run, newKey, cold, build, submit } = await createDesk();
  const keys = [cold, await newKey("second.key"), await newKey("third.key")];
  const group = ["--threshold", "2", ...keys.flatMap(({ publicKey }) => ["--member", publicKey])];
  const { address } = JSON.parse((await run(["key", "group", ...group, "--json"])).out);
  node.fund(address, parseApt("2"));
  await build(...group);
  const sign = (key, out, flags = group) => run(["sign", "a.json", "--key-file", key, "--out", out, "--yes", ...flags]);
  expect((await sign("cold.key", "one.json", [])).err).toContain("pass --member and --threshold");
  await sign("cold.key", "one.json");
  await sign("third.key", "two.json");

  const { text, signers } = JSON.parse((await run(["explain", "one.json", "--json"])).out);
  expect(signers).toEqual([
    { address, role: "sender", signed: false, group: { signatures: 1, threshold: 2, members: 3 } },
  ]);
  expect(text).toContain(`${address} (only 1 of 2 signatures so far)`);
  expect((await submit("one.json")).status).toBe(1);
  expect((await run(["merge", "one.json", "two.json", "--out", "b.json"])).out).toContain("It is fully signed");
  expect([(await submit()).status, node.getBalance(BOB)]).toEqual([0, parseApt("1.5")]);
});

describe("explain", () => {
  test("reads an exported file however it was saved", async () => {
    const { run, path, cold, build } = await createDesk();
    await build("--from", cold.address);
    const text = readFileSync(path("a.json"), "utf8");
    const expected = await explainTransaction(importTransaction(text));
    expect(await explainTransaction(JSON.parse(text))).toEqual(expected);
    for (const save of Object.values(SAVINGS)) {
      writeFileSync(path("a.json"), save(text));
      expect((await run(["explain", "a.json"])).out).toBe(expected.text);
    }
  });

  test.each([false, true])("decodes a multisig proposal with no request (by hash: %s)", async (byHash) => {
    const { fetch, run, path, cold, client, sign } = await createDesk();
    const payload = transfer({ to: BOB, amount: parseApt("7") });
    const proposal = await createProposal(client, { multisig: MULTISIG, payload, byHash });
    writeFileSync(path("call.json"), JSON.stringify(exportPayload(proposal)));
    await run([
      "build",
      "--from",
      cold.address,
      "--payload",
      "call.json",
      "--max-gas",
      "99",
      "--out",
      "a.json",
      ...ONLINE,
    ]);
    const hash = await proposalHash(client, payload);

    fetch.mockClear();
    const call = byHash ? null : { function: payload.function, args: [{ value: BOB }, { value: "700000000" }] };
    const explanation = JSON.parse((await run(["explain", "a.json", "--json"])).out);
    expect(explanation.proposal).toMatchObject({ multisig: MULTISIG, hash, call });
    const { status, err } = await sign();
    expect([status, fetch.mock.calls]).toEqual([byHash ? 1 : 0, []]);
    expect(err).toContain(byHash ? "cannot decode the call that it proposes" : `Proposes to pay   7 APT to ${BOB}`);
  });

  test("finds an orderless transaction that has committed, also from its unsigned copy", async () => {
    const { node, client } = await createDesk();
    const payer = generateAccount();
    node.fund(payer, parseApt("1"));
    const built = await client.build(payer, transfer({ to: BOB, amount: 1n }), { orderless: true });
    expect(await explainTransaction(built, { client })).toMatchObject({ fate: "open", committed: null });
    const { hash } = await client.wait(await client.submit(await signTransaction(built, payer)));
    expect(await explainTransaction(built, { client })).toMatchObject({ fate: "committed", committed: { hash } });
  });
});
