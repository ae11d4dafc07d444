import {
  copyFileSync,
  existsSync,
  linkSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  symlinkSync,
} from "node:fs";
import { open, rm } from "node:fs/promises";
import { APT_COIN, createClient, formatApt, parseApt, transfer } from "aptos-sdk";
import { fileJournal } from "aptos-sdk/node";
import { createTestNode } from "aptos-sdk/testing";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { hasPostgres, startPostgres } from "../../node/journal/postgres-server.js";
import { hasRedis, startRedis } from "../../node/journal/redis-server.js";
import { formatFixture } from "../../node/journal/samples.js";
import { needServer } from "../../node/journal/servers.js";
import { range, SUBMITS } from "../../sending/world.js";
import { scratchFolder } from "../../support/folders.js";
import { cli } from "../terminal.js";
import { A, B, C, createOffice, csv } from "./office.js";

const LIST = csv(`a,${A},1`, `b,${B},2`, `c,${C},3`);
const OWED = ["1", "2", "3"].map(parseApt);
const manyRows = (count) => csv(...range(count).map((i) => `k${i},${A},1`));
const yes = (...flags) => ({ flags: ["--yes", ...flags] });

async function paidOffice(list = LIST) {
  const office = createOffice(list);
  expect(await office.pay()).toMatchObject({ status: 0, err: "" });
  return office;
}

describe("a run", () => {
  test("shows what it will pay, pays it, and writes each row's hash", async () => {
    const { node, payer, pay, balances, results } = createOffice(LIST, { octas: parseApt("10") });
    const { status, out } = await pay();
    expect([status, balances()]).toEqual([0, OWED]);
    expect(out).toMatch(/To pay +3 rows, 6 APT\nFees +about [\d.]+ APT\nBalance +10 APT\nPaid 3 of 3 rows, 6 APT\./);
    const fees = parseApt("4") - node.getBalance(payer);
    expect(Number(parseApt(/about (\S+)/.exec(out)[1])) / Number(fees)).toBeCloseTo(1, 2);
    const rows = node
      .committed()
      .map(({ hash }, i) => [["a", "b", "c"][i], [A, B, C][i], `${i + 1}`, "paid", hash, ""]);
    expect(results().map((row) => Object.values(row).slice(0, 6))).toEqual(rows);
  });

  test("pays equal payments under different ids, and prints JSON", async () => {
    const { pay, path, balances } = createOffice(manyRows(3));
    const { out } = await pay(yes("--json"));
    const counts = { rows: 3, paid: 3, failed: 0, unknown: 0, unpaid: 0, total: "3", paidTotal: "3" };
    expect(JSON.parse(out)).toMatchObject({ ...counts, results: path("list.results.csv") });
    expect(balances()[0]).toBe(parseApt("3"));
  });

  test("that is dry sends and writes nothing", async () => {
    const { path, expectRefusal } = createOffice(LIST);
    const { out } = await expectRefusal("", yes("--dry-run"), 0);
    expect([out, readdirSync(path(".")).sort()]).toEqual([expect.stringContaining("6 APT"), ["list.csv", "payer.key"]]);
  });

  test("needs a yes, from a terminal or from --yes", async () => {
    const { pay, path, balances, expectRefusal } = createOffice(LIST);
    await expectRefusal(/no terminal to ask on.*pass --yes/, { flags: [], input: [Buffer.from("y\n")] }, 2);
    for (const answer of ["", "n", "yes?"])
      await expectRefusal(/Nothing was sent/, { flags: [], ask: async () => answer });
    expect(existsSync(path("journal"))).toBe(false);
    const ask = vi.fn(async () => " Y ");
    await pay({ flags: [], ask });
    expect([ask.mock.calls, balances()]).toEqual([[["Pay 3 rows, 6 APT on local? [y/N] "]], OWED]);
    expect((await pay({ flags: [] })).status).toBe(0);
  });

  test.each([
    [["--asset", "USDC"], /Anybody can use any symbol/],
    [["--asset", ""], /--asset is empty/],
    [["--network", "testnet"], /--network is given more than once/],
    [["--decimal-mark", "comma"], /takes "." or ","/],
    [["--id-prefix=-"], /begins with a letter or a digit/],
    [["second.csv"], /one list/],
    [["--journal postgres://ana:hunter2@db.invalid/books"], /Unknown option '--journal \.\.\.'\n/],
  ])("with %j is a usage error", (flags, message) => createOffice(LIST).expectRefusal(message, yes(...flags), 2));

  test("needs its options", async () => {
    const { status, err } = await cli(["pay", "list.csv", "--key-file", "k", "--network", "local"]);
    expect([status, err]).toEqual([2, expect.stringContaining("pay needs --journal")]);
  });
});

describe("an asset", () => {
  test.each([undefined, "0xcafe::usd::Usd"])("is paid in its own decimals (coin type: %s)", async (coinType) => {
    const { node, payer, pay, save, balances, expectRefusal } = createOffice(csv(`a,${A},0.0000001`));
    const created = node.createAsset({ symbol: "USD", decimals: 6, coinType });
    const asset = coinType ?? created;
    node.fund(payer, 2_000_000n, asset);
    await expectRefusal(/more decimals than the 6 of USD/, yes("--asset", asset));
    save(`id,to,amount,currency\na,${A},1.5,APT`);
    await expectRefusal(/but this run pays USD/, yes("--asset", asset));
    save(csv(`a,${A},2.5`));
    await expectRefusal(/needs 0.5 USD more/, yes("--asset", asset));
    save(`id,to,amount,currency\na,${A},1.5,usd`);
    expect((await pay(yes("--asset", asset))).out).toContain("(USD, 6 decimals)");
    expect([balances(asset)[0], balances()[0]]).toEqual([1_500_000n, 0n]);
    save(csv(`a,${A},1.5`));
    await expectRefusal(/another recipient, amount or asset/);
  });

  test("must exist", () => createOffice(LIST).expectRefusal(/There is no fungible asset/, yes("--asset", B)));

  test("is APT under any of its names", async () => {
    const { pay, balances } = await paidOffice();
    for (const name of ["apt", "0xA", APT_COIN]) expect((await pay(yes("--asset", name))).status).toBe(0);
    expect(balances()).toEqual(OWED);
  });
});

describe("the balance", () => {
  test("must cover the amounts and the fees", async () => {
    await createOffice(LIST, { octas: parseApt("5") }).expectRefusal(/needs 1 APT more for the rows/);
    await createOffice(LIST, { octas: parseApt("6.01") }).expectRefusal(/needs about 0.01\d+ APT more for fees/);
  });

  test("is held against every recipient's fee when it is close", async () => {
    // A sample of every other row meets mostly recipients that already have a store.
    const owners = range(32).map((i) => `0x${`${i + 10}`.repeat(32)}`);
    const { node, expectRefusal } = createOffice(csv(...owners.map((to, i) => `k${i},${to},1`)), {
      octas: parseApt("32.09"),
    });
    for (const to of owners.filter((_, i) => i % 2 === 0 && i > 18)) node.fund(to, 1n);
    await expectRefusal(/more for fees/);
  });

  test("need cover only the rest of a half-paid list", async () => {
    const { node, payer, pay, save, balances } = createOffice(csv(`c,${C},3`), { octas: parseApt("6.022") });
    await pay();
    save(LIST);
    expect(await pay()).toMatchObject({
      status: 0,
      out: expect.stringMatching(/Paid +1 row, 3 APT, earlier, on [\d-]+\nTo pay +2 rows, 3/),
    });
    expect([balances(), node.getBalance(payer) < parseApt("0.002")]).toEqual([OWED, true]);
  });
});

describe("a second run", () => {
  test("pays only the new rows of a list that was reordered, cut and added to", async () => {
    const { pay, save, balances } = await paidOffice();
    save(csv(`d,${A},1`, ` c ,${C},3.0`, `a,${A},1`));
    expect((await pay()).status).toBe(0);
    expect(balances()).toEqual([parseApt("2"), OWED[1], OWED[2]]);
  });

  test.each([`a,${B},1`, `a,${A},1.1`])("refuses a paid id as %s, and the new rows with it", async (row) => {
    const { save, expectRefusal } = await paidOffice();
    save(csv(`new,${C},9`, row));
    await expectRefusal(/Line 3: the journal has the id "a" with another recipient, amount or asset/);
  });

  test.each([
    ["007", "7"],
    ["7", "7.0"],
    ["1234567", '"1,234,567"'],
    ["inv-1", "INV-01"],
    ["INV 1", "INV\u00A0 1"],
    ["INV 1", "INV1"],
    ["007", "'007"],
    ["é", "e\u0301"],
  ])("refuses the id %s as %s, whatever the amount", async (before, after) => {
    const { save, expectRefusal } = await paidOffice(csv(`${before},${A},1.25`));
    save(csv(`${after},${A},1.3`));
    await expectRefusal(/Line 2: the id .* looks like .* would be paid again/, yes("--allow-repeats"));
  });

  test.each([
    ["1-2", "02-Jan"],
    ["1234567890123456789", "1234567890123450000"],
  ])("refuses the id %s as %s, by its payment, unless repeats are allowed", async (before, after) => {
    const { pay, save, balances, expectRefusal } = await paidOffice(csv(`${before},${A},1`));
    save(csv(`${after},${A},1`));
    await expectRefusal(`this very payment under the id "${before}"`);
    await pay(yes("--allow-repeats"));
    expect(balances()[0]).toBe(parseApt("2"));
  });

  test("refuses another key file, with the journal or with a new one", async () => {
    const { newKey, expectRefusal } = await paidOffice();
    newKey("other.key");
    await expectRefusal(/paid from 0x\w+\. Check --key-file/, { key: "other.key" });
    await expectRefusal(/was begun with the journal/, { key: "other.key", journal: "other" });
  });

  test("on another network needs a journal of its own, and leaves the first network guarded", async () => {
    const { node, payer, pay, expectRefusal } = await paidOffice();
    const other = createTestNode({ chainId: 77 });
    other.fund(payer, parseApt("10"));
    vi.stubGlobal("fetch", other.fetch);
    const network = "http://127.0.0.1:1/v1";
    expect([(await pay({ network })).err, other.committed()]).toEqual([
      expect.stringMatching(/on chain 4.*--network/),
      [],
    ]);
    expect([(await pay({ network, journal: "other" })).status, other.getBalance(C)]).toEqual([0, OWED[2]]);
    vi.stubGlobal("fetch", node.fetch);
    await expectRefusal(/was begun with the journal/, { journal: "third" });
  });

  test.each([0, 20])("does not report as paid what a reset network has lost (%i blocks later)", async (blocks) => {
    const { node, pay } = await paidOffice();
    const reset = createTestNode({ time: node.time + 60 });
    for (const _ of range(blocks)) reset.fund(B, 1n);
    vi.stubGlobal("fetch", reset.fetch);
    expect(await pay()).toMatchObject({ status: 1, err: expect.stringContaining("Was the network reset?") });
  });
});

describe("next month", () => {
  const MONTH_SECONDS = 31 * 86_400;
  const prefix = (text) => yes("--id-prefix", text);

  test("the same ids pay nobody, and the run says when they were paid", async () => {
    const { node, pay, save, balances } = await paidOffice();
    const day = new Date(node.time * 1000).toISOString().slice(0, 10);
    node.advanceTime(MONTH_SECONDS);
    const { status, out } = await pay();
    expect([status, balances()]).toEqual([0, OWED]);
    expect(out.split("\n").at(-1)).toContain(`Nothing was paid now. Paid earlier, on ${day}: 3 of 3 rows, 6 APT.`);

    save(`${LIST}d,${A},4`);
    expect(JSON.parse((await pay(yes("--json"))).out)).toMatchObject({
      ...{ paid: 4, paidTotal: "10", paidNow: 1, paidNowTotal: "4", paidEarlier: 3, paidEarlierTotal: "6" },
      paidEarlierFrom: expect.stringContaining(day),
    });
    save(`${LIST}e,${A},5`);
    expect((await pay()).out).toContain(`\nPaid now: 1 of 4 rows, 5 APT. Paid earlier, on ${day}: 3 of 4 rows, 6 APT.`);
  });

  test("a new prefix pays the same file again, once, and with no warning", async () => {
    const { node, pay, balances, results } = await paidOffice(csv(`a,${A},1`, `b,${A},1`));
    node.advanceTime(MONTH_SECONDS);
    for (const text of ["run7/", "run7/", "run8/", "run9/", "run10/"]) {
      expect(await pay(prefix(text))).toMatchObject({ status: 0, err: "" });
    }
    expect([balances()[0], results()[0].id]).toEqual([parseApt("10"), "a"]);
  });

  test.each([
    ["is forgotten", prefix("2026-12-"), yes(), MONTH_SECONDS],
    ["is typed another way", prefix("2026-12-"), prefix("2026-12"), MONTH_SECONDS],
    ["names the same month", prefix("2026-12-"), prefix("December-"), MONTH_SECONDS],
    ["is added to a file that was just run", yes(), prefix("2026-12-"), 0],
  ])("a prefix that %s pays nothing", async (_, first, second, seconds) => {
    const { node, pay, expectRefusal } = createOffice(LIST);
    await pay(first);
    node.advanceTime(seconds);
    await expectRefusal(/this very payment under the id/, second);
  });

  test.each([
    ["2026-12-ana", "2027-01-ana", 0, 2],
    ["ana/dec", "ana/jan", 0, 2],
    ["2026-12-1", "2027-01-1", 0, 2],
    ["INV-1001", "INV-1151", MONTH_SECONDS, 2],
    ["INV-1001", "INV-1151", 0, 1],
    ["2026-12-ana", "Dec-2026-ana", MONTH_SECONDS, 1],
    ["2026-12-1", "12/1/2026", MONTH_SECONDS, 1],
    ["1-2", "02-Jan", MONTH_SECONDS, 1],
  ])("the payment of %s, as %s after %i s, is made %i times in all", async (before, after, seconds, times) => {
    const { node, pay, save, balances } = await paidOffice(csv(`${before},${A},1`));
    node.advanceTime(seconds);
    save(csv(`${after},${A},1`), "next.csv");
    const { err } = await pay({ list: "next.csv" });
    expect([balances()[0], err === ""]).toEqual([parseApt(`${times}`), times === 2]);
  });
});

describe("a journal on a server", () => {
  /** Two folders with a copy of the list stand for two machines. */
  async function expectPaidOnce(url) {
    const { node, payer, pay, path, save, balances } = createOffice(LIST);
    save(LIST, "copy.csv");
    const runs = await Promise.all(["list.csv", "copy.csv"].map((list) => pay({ list, journal: url })));
    const last = await pay({ journal: url });
    expect([balances(), node.getSequenceNumber(payer), last.status]).toEqual([OWED, 3n, 0]);
    expect(last.out).toContain("Nothing was paid now");
    expect(JSON.stringify([runs, readFileSync(path("list.csv.chain-4.json"), "utf8")])).not.toContain("hunter2");
  }

  test("in PostgreSQL pays a list once from two machines", async (context) => {
    needServer(context, hasPostgres, "PostgreSQL");
    const { url, remove } = await startPostgres();
    onTestFinished(remove);
    await expectPaidOnce(`${url.replace("@", ":hunter2@")}?table=payroll`);
  });

  test("in Redis pays a list once from two machines", async (context) => {
    needServer(context, hasRedis, "redis-server");
    const { url, kill } = await startRedis(scratchFolder());
    onTestFinished(kill);
    await expectPaidOnce(url);
  });

  test("is not confused with the file that version 0.2.0 made of its URL, whose password stays hidden", async () => {
    const { save, expectRefusal } = createOffice(csv(`a,${A},1`));
    const journal = "/srv/postgres:/ana:hunter2@db.invalid/books";
    save(JSON.stringify({ format: 1, journal, paid: ["a"], begun: [] }), "list.csv.chain-4.json");
    const { err } = await expectRefusal(/begun with the journal \/srv\/postgres:\/\.\.\./);
    expect(err).not.toContain("hunter2");
  });
});

describe("the journal", () => {
  test("is missed when it is gone, empty or older, and may be moved", async () => {
    const { pay, path, save, balances, expectRefusal } = await paidOffice(csv(`a,${A},1`));
    copyFileSync(path("journal"), path("backup"));
    save(LIST);
    await pay();
    renameSync(path("journal"), path("moved"));
    for (const _ of range(2)) await expectRefusal(/begun with the journal .*journal, and the one given does not exist/);
    save("", "journal");
    await expectRefusal(/lacks the paid id "a"/);
    await expectRefusal(/lacks the paid id "b"/, { journal: "backup" });
    expect([(await pay({ journal: "moved" })).status, balances()]).toEqual([0, OWED]);
  });

  test("of another list is refused for one that was begun, and serves one that is new", async () => {
    const { pay, save, balances, expectRefusal } = await paidOffice();
    save(csv(`x,${A},5`), "second.csv");
    await pay({ list: "second.csv", journal: "second" });
    await expectRefusal(/lacks the paid id/, { journal: "second" });
    save(csv(`y,${A},7`));
    expect((await pay({ journal: "second" })).out).toContain("also has 1 id not in this list");
    expect(balances()[0]).toBe(parseApt("13"));
  });

  test("is named by version 1 of the file beside the list", async () => {
    const { save, expectRefusal } = createOffice(csv(`invoice-2,${A},1`));
    const sample = readFileSync(formatFixture("pay-trail-v1.json"), "utf8");
    save("", "journal");
    for (const [text, message] of [
      [sample, /begun with the journal \/srv\/payroll\/december.journal, and the one given is another/],
      [sample.replace('"format":1', '"format":2'), /Upgrade the package/],
      [sample.slice(0, -9), /is damaged/],
    ]) {
      save(text, "list.csv.chain-4.json");
      await expectRefusal(message);
    }
    save(sample, "list.csv.chain-4.json");
    save(csv(`invoice-0,${A},1`));
    await expectRefusal(/november.journal, and the one given lacks the paid id "invoice-0"/);
  });

  test("that is new, for a copy of a paid list, brings a warning from the chain", async () => {
    const { save, expectRefusal } = await paidOffice();
    save(LIST, "copy.csv");
    const how = { list: "copy.csv", journal: "new", flags: [], ask: async () => "n" };
    await expectRefusal(/Warning: This account has already paid .* 3 rows/, how);
  });

  test.each(["journal", "other"])("is checked again after the question (another run used %s)", async (journal) => {
    const { pay, balances } = createOffice(LIST);
    const ask = () => pay({ journal }).then(() => "y");
    expect([(await pay({ flags: [], ask })).status, balances()]).toEqual([1, OWED]);
  });

  test("serves one run at a time", async () => {
    const { path, expectRefusal } = createOffice(LIST);
    const journal = await fileJournal(path("journal"));
    onTestFinished(journal.close);
    await expectRefusal(/is locked/);
  });
});

describe("the results", () => {
  test("overwrite nothing but results", async () => {
    const { path, save, expectRefusal } = createOffice(LIST);
    for (const name of ["list.csv", "payer.key", "journal"]) {
      await expectRefusal(/--results is the same file as/, yes("--results", path(name)), 2);
    }
    linkSync(path("list.csv"), path("hard"));
    await expectRefusal(/is not a results file/, yes("--results", path("hard")));
    if (process.platform !== "win32") {
      symlinkSync(path("list.csv"), path("list.results.csv"));
      await expectRefusal(/is the same file as the list/, yes(), 2);
      rmSync(path("list.results.csv"));
    }
    await expectRefusal(/Cannot write/, yes("--results", path("missing/results.csv")));
    save("notes", "list.results.csv");
    await expectRefusal(/is not a results file/);
    expect(readFileSync(path("list.csv"), "utf8")).toBe(LIST);
  });

  test("that cannot be written at the end do not hide what was paid", async () => {
    const { node, path, pay, balances } = createOffice(LIST);
    mkdirSync(path("out"));
    node.inject((_, handle) => rm(path("out"), { recursive: true }).then(() => handle()), { on: SUBMITS });
    const { status, out, err } = await pay(yes("--results", path("out/results.csv")));
    expect([status, balances(), out.split("\n").at(-1)]).toEqual([1, OWED, "Paid 3 of 3 rows, 6 APT."]);
    expect(err).toMatch(/Cannot write .* again to write the results/);
  });

  test("have the time, version and fee, and the list's own columns as text", async () => {
    const { node, payer, pay, results } = createOffice(`Name,id,to,amount,Note,Hours\n=Ana,a,${A},1,"x, y",7.5`);
    const before = node.getBalance(payer);
    await pay();
    const [{ hash }] = node.committed();
    const { version, timestamp } = await createClient("local").rest.getTransactionByHash({ txn_hash: hash });
    const row = {
      ...{ id: "a", to: A, amount: "1", status: "paid", hash, note: "" },
      ...{ Name: "'=Ana", "Note (list)": "x, y", Hours: "7.5", version },
      time: new Date(Math.floor(Number(timestamp) / 1e6) * 1000).toISOString().replace(".000", ""),
      fee: formatApt(before - node.getBalance(payer) - OWED[0]),
    };
    expect(results()).toEqual([{ ...row, when: "now" }]);
    await pay();
    expect(results()).toEqual([{ ...row, when: "earlier" }]);
  });

  test("replace those of version 0.2.0", async () => {
    const { pay, save } = createOffice(LIST);
    save(`\uFEFFid,to,amount,status,hash,note\r\na,${A},1,unpaid,,\r\n`, "list.results.csv");
    expect((await pay()).status).toBe(0);
  });

  test("are not taken for a list", async () => {
    const { expectRefusal } = await paidOffice();
    await expectRefusal(/header of a results file/, { list: "list.results.csv", journal: "new" });
  });

  test("keep text as text, in the list's own delimiter and decimal mark", async () => {
    const ids = ["=1+1", "+1", "-2", "@SUM(A1)", "007", "1-2", "MAR1", "true", "123456789012", "a,=b", "42", 'é "x"'];
    const rows = ids.map((id) => `"${id.replaceAll('"', '""')}";${A};0,5`);
    const { results } = await paidOffice(["id;to;amount", ...rows].join("\n"));
    expect(results(";").map(({ id }) => id)).toEqual([
      ...ids.slice(0, 9).map((id) => `'${id}`),
      "a,'=b",
      "42",
      'é "x"',
    ]);
    expect(results(";")[0].amount).toBe("0,5");
  });
});

describe("trouble", () => {
  test("a row that failed on the chain stays failed, holds up no other, and is paid under a new id", async () => {
    const { node, payer, pay, save, balances, results } = createOffice(csv(`a,${A},1`));
    const asset = node.createAsset({ symbol: "USD", decimals: 0 });
    node.fund(payer, 1n, asset);
    // The funds leave between the row's simulation and its commit.
    const drain = () =>
      createClient("local").send(payer, transfer({ to: "0x1", amount: 1n, asset }), { orderless: true });
    node.inject((_, handle) => drain().then(() => handle()), { on: SUBMITS });
    const run = () => pay(yes("--asset", asset));
    expect(await run()).toMatchObject({
      status: 1,
      err: expect.stringMatching(/^Line 2: failed: .*new id.*INSUFFICIENT/),
    });
    node.fund(payer, 3n, asset);
    save(csv(`a,${A},1`, `b,${B},2`));
    expect([(await run()).status, balances(asset)]).toEqual([1, [0n, 2n, 0n]]);
    expect(results()).toMatchObject([{ status: "failed", hash: expect.stringMatching(/^0x/) }, { status: "paid" }]);
    save(csv(`a-again,${A},1`, `b,${B},2`));
    expect([(await run()).status, balances(asset)]).toEqual([0, [1n, 2n, 0n]]);
  });

  test("Ctrl-C stops the signing, waits for what is signed, and leaves the rest to the next run", async () => {
    const { node, pay, balances, results } = createOffice(manyRows(230));
    const interrupted = () =>
      new Promise((resolve) =>
        node.inject((_, handle) => Promise.resolve(resolve()).then(() => handle()), { on: SUBMITS }),
      );
    const { status, err } = await pay({ interrupted });
    const paid = results().filter(({ status }) => status === "paid").length;
    const unknown = results().filter(({ status }) => status === "unknown").length;
    expect([status, err, unknown, balances()[0]]).toEqual([1, "", 0, parseApt(`${paid}`)]);
    expect(paid).toBeGreaterThan(0);
    expect(paid).toBeLessThanOrEqual(100);
    expect([(await pay()).status, balances()[0]]).toEqual([0, parseApt("230")]);
  });

  test("a disk that fills up ends the run, and the next pays the rest", async () => {
    const { node, path, pay, balances, results } = createOffice(manyRows(30));
    const handle = await open(path("list.csv"));
    await handle.close();
    const append = vi.spyOn(Object.getPrototypeOf(handle), "appendFile");
    onTestFinished(() => append.mockRestore());
    const fillDisk = (_, answer) => {
      append.mockRejectedValue(Object.assign(new Error(), { code: "ENOSPC" }));
      return answer();
    };
    node.inject(fillDisk, { on: SUBMITS });
    expect(await pay()).toMatchObject({ status: 1, err: expect.stringContaining("the disk is full") });
    expect(balances()[0]).toBe(parseApt(`${results().filter(({ status }) => status === "paid").length}`));
    append.mockRestore();
    expect([(await pay()).status, balances()[0]]).toEqual([0, parseApt("30")]);
  });

  test("rows that meet trouble which passes are paid in the same run", async () => {
    const { node, payer, pay, balances } = createOffice(manyRows(30));
    const when = () => node.getSequenceNumber(payer) > 0n;
    node.inject({ status: 403, body: "Forbidden" }, { on: "simulateTransaction", when, times: 3 });
    expect([await pay(), balances()[0]]).toMatchObject([{ status: 0, err: "" }, parseApt("30")]);
  });

  test("a node that refuses everything ends the run early, with every row unpaid", async () => {
    const { node, pay, results } = createOffice(manyRows(1000));
    node.inject({ status: 403, body: "Forbidden" }, { on: SUBMITS, times: Infinity });
    const { status, err } = await pay();
    expect([status, err]).toEqual([1, expect.stringMatching(/^Line 2: unpaid: .*403/)]);
    expect(new Set(results().map(({ status }) => status))).toEqual(new Set(["unpaid"]));
    expect(node.requestCounts().simulateTransaction).toBeLessThan(600);
  });
});
