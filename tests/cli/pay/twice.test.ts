// Ways in which a careful user could come to pay a list twice.
import { readFileSync, renameSync } from "node:fs";
import { parseApt } from "aptos-sdk";
import { describe, expect, test } from "vitest";
import { SUBMITS } from "../../sending/world.js";
import { cli } from "../terminal.js";
import { A, B, C, createOffice, csv } from "./office.js";

const [a, b, c] = [`a,${A},1`, `b,${B},2`, `c,${C},3`];
const OWED = ["1", "2", "3"].map(parseApt);

describe("two runs at once", () => {
  test("of one list, with two journals, pay it once", async () => {
    const { pay, balances } = createOffice(csv(a, b, c));
    let resolve;
    const bothAsked = new Promise((done) => {
      resolve = done;
    });
    let asked = 0;
    function ask() {
      if (++asked === 2) resolve("y");
      return bothAsked;
    }
    const runs = await Promise.all(["one", "two"].map((journal) => pay({ journal, flags: [], ask })));
    expect([balances(), runs.map(({ status }) => status).sort()]).toEqual([OWED, [0, 1]]);
  });
});

test("a copy of a paid list with a new journal gets a warning, also from a node with short pages", async () => {
  const { pay, save } = createOffice(csv(a, b, c), { maxTransactionsPageSize: 1 });
  await pay();
  save(csv(a, b, c), "copy.csv");
  const { err } = await pay({ list: "copy.csv", journal: "new", flags: ["--dry-run"] });
  expect(err).toMatch(/already paid the same amount to the same recipient as in 3 rows/);
});

describe("rows that were cut from a list, and put back", () => {
  test.each(["journal", "other"])("are not paid through another journal (the cut list used %s)", async (journal) => {
    const { pay, save, balances } = createOffice(csv(a, b));
    await pay();
    save(csv(c));
    for (const _ of [1, 2]) expect((await pay({ journal })).status).toBe(0);
    save(csv(a, b));
    const { err } = await pay({ journal: "other" });
    expect(balances()).toEqual(OWED);
    expect(err).toMatch(/begun with the journal \S+journal,/);
    expect([(await pay()).status, balances()]).toEqual([0, OWED]);
  });

  test("go on with their own journal, also after it was moved", async () => {
    const { pay, path, save, balances } = createOffice(csv(a));
    await pay();
    save(csv(b));
    await pay();
    renameSync(path("journal"), path("moved"));
    save(csv(a, b, c));
    expect([(await pay({ journal: "moved" })).status, balances()]).toEqual([0, OWED]);
  });
});

describe("results that were edited into a list", () => {
  const EDITS = {
    "with a column added": (line) => `${line},x`,
    "without their last columns": (line) => line.split(",").slice(0, 4).join(),
  };
  const edited = (text, edit) => text.trim().split("\r\n").map(edit).join("\n");

  test.each(Object.entries(EDITS))("%s pay no paid row again", async (_, edit) => {
    const { pay, path, save, balances } = createOffice(csv(a, b));
    await pay();
    save(`${edited(readFileSync(path("list.results.csv"), "utf8"), edit)}\n${c},unpaid`, "rest.csv");
    const { err } = await pay({ list: "rest.csv", journal: "new" });
    expect(balances()).toEqual([OWED[0], OWED[1], 0n]);
    expect(err).toMatch(/^Line 2: its status says "paid"/);
    expect([(await pay({ list: "rest.csv" })).status, balances()]).toEqual([0, OWED]);
  });

  test("as a kill leaves them pay no row again", async () => {
    const { node, pay, path, save, balances } = createOffice(csv(a, b, c));
    const saveResults = () => edited(readFileSync(path("list.results.csv"), "utf8"), EDITS["with a column added"]);
    node.inject((_, handle) => handle().finally(() => save(saveResults(), "rest.csv")), { on: SUBMITS });
    await pay();
    const { err } = await pay({ list: "rest.csv", journal: "new" });
    expect(balances()).toEqual(OWED);
    expect(err).toMatch(/^Line 2: its status says "unknown"/);
  });
});

test.each([
  ["ditto marks", `id,note,to,amount\na,",${A},1\nb,",${B},2\n`, /Line 2: a quotation mark/],
  ["the header", `id,to,amount,"note\n${a},5"\n${b},\n`, /Line 1: a quotation mark/],
  ["a title", `"Pay\nid,to,amount,note\n${a},5"\nid,to,amount,note\n${b},\n`, /Line 1: a quotation mark/],
])("a row that is swallowed by %s is not dropped, or paid to the next one's recipient", async (_, list, cause) => {
  const { pay, balances } = createOffice(list);
  const { err } = await pay();
  expect(balances()).toEqual([0n, 0n, 0n]);
  expect(err).toMatch(cause);
});

describe("a payment of 1 December, and then a list with an equal row", () => {
  const DECEMBER = { time: Date.UTC(2026, 11, 1) / 1000 };
  const prefix = (text) => ({ flags: ["--yes", "--id-prefix", text] });
  const [none, dec, jan] = [{}, prefix("2026-12-"), prefix("2027-01-")];
  const list = (id, ...more) => csv(`${id},${A},1`, ...more);
  const numbered = `No.,Staff no.,Wallet,Amount\n1,501,${A},1`;

  test.each([
    ["a copy that gets a prefix", list("a"), none, 0, list("a"), { ...dec, list: "copy.csv" }],
    ["a prefix of that month, weeks later", list("a"), none, 21, list("a"), dec],
    ["a prefix and another journal", list("a"), none, 0, list("a"), { ...dec, journal: "other" }],
    ["no more prefix, and another journal", list("a"), dec, 0, list("a"), { journal: "other" }],
    ["the prefix in other words", list("a"), dec, 0, list("a"), prefix("26-12-")],
    ["a new prefix halfway", list("a"), dec, 1, list("a", b), jan],
    ["a mangled id behind its prefix", list("1-2"), prefix("run7/"), 21, list("02-Jan"), prefix("run7/")],
    ["an id that gains that month", list("ana"), none, 21, list("2026-12-ana"), none],
    ["a corrected name as the id", list("ana"), none, 21, list("ana smith"), none],
    ["one changed id among paid rows", list("INV-1001", b), none, 21, list("INV-1010", b), none],
    ["another id column", numbered, { flags: ["--yes", "--id-column", "No."] }, 21, numbered, none],
    ["a time that was reformatted", list("2026-12-01T10:00"), none, 0, list("12/01/2026 10:00"), none],
  ])("%s is not paid again", async (_, first, firstRun, days, second, secondRun) => {
    const { node, pay, save, balances } = createOffice(first, DECEMBER);
    await pay(firstRun);
    node.advanceTime(days * 86_400);
    save(second, secondRun.list);
    expect([(await pay(secondRun)).status, balances()[0]]).toEqual([1, OWED[0]]);
  });

  test.each([
    ["a first prefix", list("a"), none, 31, list("a"), jan],
    ["an id that begins to name its month", list("ana"), none, 31, list("2027-01-ana"), none],
    ["renumbered rows", list("1"), dec, 31, list("2"), jan],
    ["a new colleague", list("a"), dec, 31, list("a", b), jan],
    ["a prefix in another language", list("a"), prefix("Dez-"), 31, list("a"), prefix("Januar-")],
    ["next week's date", list("a"), prefix("2026-12-01-"), 7, list("a"), prefix("2026-12-08-")],
  ])("%s is a new payment", async (_, first, firstRun, days, second, secondRun) => {
    const { node, pay, save, balances } = createOffice(first, DECEMBER);
    await pay(firstRun);
    node.advanceTime(days * 86_400);
    save(second);
    expect([await pay(secondRun), balances()[0]]).toMatchObject([{ status: 0, err: "" }, OWED[1]]);
  });

  test("next month's list can be finished in a second run", async () => {
    const { node, pay, save, balances } = createOffice(csv(`INV-1,${A},1`, `INV-2,${B},1`), DECEMBER);
    await pay();
    node.advanceTime(31 * 86_400);
    for (const next of [list("INV-3"), list("INV-3", `INV-4,${B},1`)]) {
      save(next);
      await pay();
    }
    expect(balances()).toEqual([OWED[1], OWED[1], 0n]);
  });

  test("a row that was cancelled without its prefix is not paid", async () => {
    const { path, save, pay, expectRefusal } = createOffice(csv(b));
    await pay(dec);
    const place = ["--journal", path("journal"), "--network", "local", "--key-file", path("payer.key")];
    expect((await cli(["journal", "cancel", "a", "--unused", "--yes", ...place])).status).toBe(0);
    save(csv(a, b));
    await expectRefusal(/Line 2: the id "a" was cancelled without its prefix/, dec);
  });
});
