import { once } from "node:events";
import { existsSync } from "node:fs";
import { mkdir, open, readdir, readFile, rm, stat, symlink, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { crc32 } from "node:zlib";
import { cancelPayment } from "aptos-sdk";
import { fileJournal } from "aptos-sdk/node";
import { beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { EARLIER_COMMITS, hasEarlierReleases, loadRelease } from "../../sending/earlier-releases.js";
import { testJournalContract } from "../../sending/journal-contract.js";
import { createWorld, entriesOf, failureOf, MAX_GAS, range } from "../../sending/world.js";
import { bundle, run, temporaryPaths } from "./processes.js";
import { expectSampleToWork, formatFixture } from "./samples.js";

const newPath = temporaryPaths();
const sample = await readFile(formatFixture("journal-v1.txt"), "utf8");
const posixTest = test.skipIf(process.platform === "win32");
const keysOf = async (journal) => (await entriesOf(journal)).map(({ key }) => key);

function lineOf(record) {
  const body = JSON.stringify(record);
  return `${crc32(body).toString(16).padStart(8, "0")} ${body}\n`;
}

async function opened(path = newPath()) {
  const journal = await fileJournal(path);
  onTestFinished(() => journal.close());
  return journal;
}

async function fileWith(content) {
  const path = newPath();
  await writeFile(path, content);
  return path;
}

async function spyOnFiles(method) {
  const handle = await open(newPath(), "w");
  await handle.close();
  const spy = vi.spyOn(Object.getPrototypeOf(handle), method);
  onTestFinished(() => spy.mockRestore());
  return spy;
}

describe("a file journal", () => testJournalContract(opened));

describe("the format", () => {
  test.each([
    ["as written", sample],
    ["with a byte-order mark, CRLF and a blank line", `\uFEFF${sample}\n`.replaceAll("\n", "\r\n")],
    ["without its last line feed", sample.trimEnd()],
    ["with a torn record after it", sample + sample.split("\n")[1].slice(0, 200)],
    ["with the zeros of a power cut after it", sample + "\0".repeat(4096)],
  ])("version 1 is read and added to %s", async (_, content) => {
    const path = await fileWith(content);
    const journal = await opened(path);
    await expectSampleToWork(journal);
    await journal.close();
    expect(await entriesOf(await opened(path))).toMatchObject([{ state: "succeeded" }, { state: "succeeded" }]);
  });

  test.each(["", "aptos-sdk jou"])("a file that holds only %j starts afresh", async (content) => {
    const path = await fileWith(content);
    await opened(path);
    expect(await readFile(path, "utf8")).toBe("aptos-sdk journal 1\n");
  });

  test.each([
    ["damage in the middle", sample.replace('"paid"', '"pain"'), "damaged_store", /Line 2 of .* is damaged/],
    ["damage in a whole last line", `${sample.slice(0, -5)}####\n`, "damaged_store", /is damaged/],
    ["another kind of file", "id,address,amount\n", "damaged_store", /is not a journal/],
    ["a newer version", sample.replace("journal 1", "journal 2"), "unsupported", /Upgrade/],
  ])("%s is refused, and the file is left as it is and unlocked", async (_, content, code, message) => {
    const path = await fileWith(content);
    for (const error of [await failureOf(fileJournal(path)), await failureOf(fileJournal(path))]) {
      expect(error).toMatchObject({ code, message: expect.stringMatching(message) });
    }
    expect(await readFile(path, "utf8")).toBe(content);
  });

  test("a record longer than the reader's buffer is read", async () => {
    const record = JSON.parse(sample.split("\n")[2].slice(9));
    record.receipt.events = [{ type: "0x1::m::E", data: "é".repeat(1_500_000) }];
    const journal = await opened(await fileWith(sample + lineOf(record)));
    expect((await journal.get("paid")).receipt.events[0].data).toHaveLength(1_500_000);
  });
});

describe("the file", () => {
  test("is synced once for a batch of calls", async () => {
    const { client, alice, pay } = createWorld(await opened());
    const sync = await spyOnFiles("datasync");
    const aptos = client();
    await Promise.all(range(50).map((i) => aptos.send(alice, pay(1n), { idempotencyKey: `k${i}`, maxGas: MAX_GAS })));
    expect(sync.mock.calls.length).toBeGreaterThan(0);
    expect(sync.mock.calls.length).toBeLessThan(25);
  });

  test.each(["appendFile", "datasync"])("has nothing sent once %s fails, until it is opened again", async (method) => {
    const path = newPath();
    const journal = await opened(path);
    const { client, alice, pay, paid, submissions } = createWorld(journal);
    (await spyOnFiles(method)).mockRejectedValueOnce(Object.assign(new Error(), { code: "ENOSPC" }));
    for (const idempotencyKey of ["a", "b"]) {
      const error = await failureOf(client().send(alice, pay(1n), { idempotencyKey }));
      expect(error).toMatchObject({ code: "journal_error", message: expect.stringContaining("the disk is full") });
    }
    expect(submissions()).toBe(0);
    await journal.close();
    await client({ journal: await opened(path) }).send(alice, pay(1n), { idempotencyKey: "a" });
    expect(paid()).toBe(1n);
  });

  posixTest.each([
    ["closed", (journal) => journal.close()],
    ["deleted", (_, path) => rm(path)],
  ])("has nothing sent once it is %s", async (word, spoil) => {
    const path = newPath();
    const journal = await opened(path);
    const { client, alice, pay, submissions } = createWorld(journal);
    await spoil(journal, path);
    const error = await failureOf(client().send(alice, pay(1n), { idempotencyKey: "a" }));
    expect([error.code, error.message, submissions()]).toEqual(["journal_error", expect.stringContaining(word), 0]);
  });

  test("shrinks on pruning, and loses none of the calls that go on meanwhile", async () => {
    const path = await fileWith(sample);
    const journal = await opened(path);
    const { client, alice, pay } = createWorld(journal);
    const aptos = client();
    const sending = Promise.all(range(20).map((i) => aptos.send(alice, pay(1n), { idempotencyKey: `k${i}` })));
    while ((await keysOf(journal)).length < 20) await journal.prune(({ key }) => key === "paid");
    const receipts = await sending;
    await journal.prune(() => false);
    await journal.close();
    expect((await readFile(path, "utf8")).split("\n")).toHaveLength(1 + 21 + 1);
    const reopened = await opened(path);
    for (const [i, receipt] of receipts.entries()) expect((await reopened.get(`k${i}`)).receipt).toEqual(receipt);
    expect((await reopened.get("open")).state).toBe("open");
  });

  /** Stops the first `sync` of a file, which only the rewriting of a journal calls once it is open. */
  async function pausedPrune(journal) {
    const sync = await spyOnFiles("sync");
    let resume;
    const pause = (resolve) => {
      resume = resolve;
    };
    sync.mockImplementationOnce(() => new Promise(pause));
    const pruned = journal.prune(({ key }) => key === "paid");
    await vi.waitUntil(() => resume, 30_000);
    return { pruned, resume };
  }

  test("takes payments while it is being rewritten, and keeps them", async () => {
    const path = await fileWith(sample);
    const journal = await opened(path);
    const { client, alice, pay, paid } = createWorld(journal);
    const aptos = client();
    const sendKeys = (count) =>
      Promise.all(range(count).map((i) => aptos.send(alice, pay(1n), { idempotencyKey: `k${i}` })));
    await sendKeys(3);
    const { pruned, resume } = await pausedPrune(journal);
    const receipts = await sendKeys(6);
    await journal.abandon("open");
    resume();
    expect(await pruned).toBe(1);
    expect((await sendKeys(7)).slice(0, 6)).toEqual(receipts);
    const entries = await entriesOf(journal);
    await journal.close();
    expect(await readFile(path, "utf8")).not.toContain('"paid"');
    expect([await entriesOf(await opened(path)), entries.length, paid()]).toEqual([entries, 7, 7n]);
  });

  test("is rewritten right when it is many times the size of one read, also by two prunes at once", async () => {
    const record = JSON.parse(sample.split("\n")[2].slice(9));
    const lines = range(60).map((i) => {
      const receipt = {
        ...record.receipt,
        events: [{ type: "0x1::m::E", data: "é".repeat(i % 20 ? 30_000 : 600_000) }],
      };
      return lineOf({ ...record, key: `k${i}`, hash: `0x${`${i}`.padStart(64, "0")}`, receipt });
    });
    const path = await fileWith(`aptos-sdk journal 1\n${lines.join("")}`);
    const journal = await opened(path);
    await Promise.all([/[15]$/, /7$/].map((pattern) => journal.prune(({ key }) => pattern.test(key))));
    const kept = lines.filter((_, i) => !/[157]$/.test(i));
    expect((await readFile(path, "utf8")) === `aptos-sdk journal 1\n${kept.join("")}`).toBe(true);
    expect(await keysOf(journal)).toHaveLength(42);
  });

  test.each([1, 2])("goes on working when the disk has no room for its copy (sync %i)", async (failing) => {
    const path = await fileWith(sample);
    const journal = await opened(path);
    const sync = await spyOnFiles("sync");
    if (failing === 2) sync.mockResolvedValueOnce();
    sync.mockRejectedValueOnce(Object.assign(new Error(), { code: "ENOSPC" }));
    await expect(journal.prune(() => false)).rejects.toThrow(/the disk is full. It works as before/);
    await expectSampleToWork(journal);
    expect(existsSync(`${path}.compacting`)).toBe(false);
  });

  test("can be closed while it is being rewritten", async () => {
    const path = await fileWith(sample);
    const journal = await opened(path);
    const { pruned, resume } = await pausedPrune(journal);
    const ends = Promise.allSettled([pruned, journal.close()]);
    resume();
    await ends;
    expect([existsSync(`${path}.compacting`), await keysOf(await opened(path))]).toEqual([false, ["open"]]);
  });

  posixTest("is for its owner alone, also after pruning, and gets its folder made", async () => {
    const path = join(newPath(), "deep", "journal");
    const journal = await opened(pathToFileURL(path));
    const { client, alice, pay } = createWorld(journal);
    await client().send(alice, pay(1n), { idempotencyKey: "a" });
    expect((await stat(path)).mode & 0o777).toBe(0o600);
    await journal.prune(() => true);
    expect(await stat(path)).toMatchObject({ mode: 0o100600, size: "aptos-sdk journal 1\n".length });
  });

  test("must be a file", async () => {
    const folder = newPath();
    await mkdir(folder);
    await expect(fileJournal(folder)).rejects.toMatchObject({ code: "file_error" });
    await expect(fileJournal(join(await fileWith(""), "journal"))).rejects.toThrow(/Cannot open the journal/);
    await expect(fileJournal("")).rejects.toMatchObject({ code: "invalid_argument" });
  });
});

describe("the lock", () => {
  let holder: string;
  beforeAll(async () => {
    holder = await bundle("tests/node/journal/holder.ts", newPath);
  });

  test.each(["short", "long".repeat(30)])("stops a second process, but not after a kill (%s name)", async (name) => {
    const path = newPath(name);
    const first = run(holder, path, "stay");
    await once(first.child.stdout, "data");
    await expect(fileJournal(path)).rejects.toMatchObject({ code: "locked" });
    first.kill();
    await first.ended;
    expect(await keysOf(await opened(path))).toEqual([]);
  });

  test("keeps no process alive", async () => {
    expect(await run(holder, newPath()).ended).toEqual({ code: 0, output: "open\n" });
  });

  test("lets at most one of many in, and the next after close", async () => {
    const path = newPath();
    const results = await Promise.allSettled(range(6).map(() => opened(path)));
    expect(results.filter(({ reason }) => reason?.code === "locked").length).toBeGreaterThanOrEqual(5);
    await results.find(({ value }) => value)?.value.close();
    expect(await keysOf(await opened(path))).toEqual([]);
  });

  posixTest("holds through a symbolic link, and leaves no socket behind", async () => {
    const [path, link] = [newPath(), newPath()];
    const journal = await opened(path);
    await symlink(path, link);
    await expect(fileJournal(link)).rejects.toMatchObject({ code: "locked" });
    await journal.close();
    expect(await readdir(`${path}.lock`)).toEqual([]);
  });
});

describe("records of format 2", () => {
  test("the stored sample opens, and a key is cancelled into the same text", async () => {
    const stored = await readFile(formatFixture("journal-v2.txt"), "utf8");
    const [path, otherPath] = [newPath(), newPath()];
    await writeFile(path, stored);
    const [open, refunded] = await entriesOf(await opened(path));
    expect(open).toMatchObject({ state: "open", isCancelling: true, gasPrice: 200n });
    expect(refunded).toEqual({ key: "refunded", state: "cancelled", sender: open.sender });
    const { client, alice } = createWorld(await opened(otherPath));
    await cancelPayment(client(), { ...alice, address: open.sender }, "refunded");
    expect((await readFile(otherPath, "utf8")).split("\n")[1]).toBe(stored.split("\n")[2]);
  });

  test.for(EARLIER_COMMITS)("the release at %s does not open them", async (commit, context) => {
    context.skip(!hasEarlierReleases(), "this checkout lacks the history");
    const release = await loadRelease(commit, newPath(commit));
    const path = newPath();
    const journal = await fileJournal(path);
    const { client, alice } = createWorld(journal);
    await cancelPayment(client(), alice, "refunded");
    await journal.close();
    await expect(release.fileJournal(path)).rejects.toThrow(/format 2.*Upgrade the package/);
    expect((await (await opened(path)).get("refunded")).state).toBe("cancelled");
  });
});
