import { readFileSync, truncateSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { amountReader } from "../../../src/cli/pay/amounts.js";
import { SAVINGS } from "../../support/folders.js";
import { FUZZ } from "../../support/fuzz.js";
import { A, B, C, createOffice, csv } from "./office.js";

const CLEAN = csv(`007,${A},1234.5`, `b,${B},0.25`, `c,${C},3`);
const OWED = [123_450_000_000n, 25_000_000n, 300_000_000n];
const withCells = (delimiter, ...amounts) =>
  [["id", "to", "amount"], ...["007", "b", "c"].map((id, i) => [id, [A, B, C][i], amounts[i]])]
    .map((cells) => cells.join(delimiter))
    .join("\n");
const eachLine = (change) => CLEAN.trim().split("\n").map(change).join("\n");
const fixture = (name) => readFileSync(new URL(`../../fixtures/pay/${name}`, import.meta.url));

const FORMS = {
  ...Object.fromEntries(Object.entries(SAVINGS).map(([name, save]) => [name, save(CLEAN)])),
  "with tabs": withCells("\t", '"1234.5"', "0.25", "3"),
  "with semicolons and decimal commas": withCells(";", "1234,5", "0,25", "3"),
  "with German thousands": withCells(";", "1.234,50", ",25", "3,00"),
  "with French thousands": withCells(";", "1\u202F234,50", "0,25", "3"),
  "with Swiss thousands": withCells(";", "1'234.50", "0.25", "3"),
  "with English thousands": withCells(",", '"1,234.50"', ".25", "3.000000000"),
  "with quoted decimal commas": withCells(",", '"1234,5"', '"0,25"', "3"),
  "with every cell quoted and padded": eachLine((line) => ` "${line.replaceAll(",", ' " , " ')}"`),
  "with invisible characters around cells": eachLine((line) => line.replaceAll(",", "\u200B\u00A0,\u200E")),
  "with a delimiter after each row": eachLine((line, i) => (i ? `${line},` : line)),
  "with a column of row numbers": eachLine((line, i) => `${i || ""},${line}`),
  "under a title": `sep=,\n"Payroll, December; ""final"""\nFrom,${B}\n,,\n${CLEAN}`,
  "among empty rows": CLEAN.replaceAll("\n", "\n,,\n\n"),
  "with its header repeated": CLEAN.replace("\nb,", "\nID,To,Amount\nb,"),
  "with ids as text formulas": CLEAN.replace("007", '="007"'),
  "with addresses in capitals or bare": CLEAN.replace(A, A.toUpperCase()).replace(C, C.slice(2)),
  "with a total": `${CLEAN}\nTotal:,,1237.75\n`,
  "with a bare total": `${CLEAN},,"1,237.75"\n`,
  "in Windows-1252": Buffer.from(
    eachLine((line, i) => `${line},${i ? "Müller" : "name"}`),
    "latin1",
  ),
  "in another order, with more columns": [
    "Amount,Note,Currency, TO ,Network,Recipient,Id",
    `3,"two\nlines, ""quoted""",APT,${C},Aptos,Carol,c`,
    `0.25,5" disk,,${B},local,${B},b`,
    `1234.5,,0xA,${A},,,007`,
  ].join("\n"),
  "with the usual column names": `No.,Employee ID,Name,Wallet Address,Amount (APT)\n1,007,Ana,${A},1234.5\n2,b,Ben,${B},0.25\n3,c,Cy,${C},3`,
  "with a name, a street and a figure in dollars beside them": [
    "Staff no.;Recipient;Address;Aptos wallet;Amount (USD);Rate (APT);Net pay in APT;Payment",
    `007;Ana;1 High St;${A};9876;8;1234.5;monthly`,
    `b;Ben;;${B};2;8;0.25;monthly`,
    `c;Cy;;${C};24;8;3;once`,
  ].join("\n"),
  "with dates and ids that are named like amounts": eachLine((line, i) =>
    i
      ? `${line},2026-12-01,Dec 2026,41${i},31.12.2026`
      : "Payment ID,Wallet,Amount,Payment date,Pay period,Tax no.,Due",
  ),
  "with a section that is to be paid, and a rate": `${CLEAN.replace("\n", "\nTo be paid\n")}1 APT is 8 USD`,
  "with the symbol as the amount's column": CLEAN.replace("id,to,amount", "Reference,walletAddress,$APT"),
  "with the unit in each cell": withCells(";", "1.234,50 APT", "apt 0,25", "3APT"),
  "with full-width digits": withCells(",", "１２３４．５", "0.25", "３"),
  "with rows of zero": `${CLEAN}d,${A},0\ne,,0.00\nf,${B},0 APT\ng,${C}, - \n`,
  "with sections and subtotals": `id,to,amount\nSales\n007,${A},1234.5\nSales total,,1234.5\nTeam 2\nb,${B},0.25\nc,${C},3\nSubtotal,,3.25\nTotal,,1237.75`,
  "with totals and notes below": [
    CLEAN,
    "Total (3 people),,1237.75 APT",
    "Total in USD,,9902",
    "Count,,3",
    "Approved by,J. Doe,20.12.2026",
    "Note: pay by Friday, if you can, and no later, thanks",
  ].join("\n"),
  "by LibreOffice in German": fixture("libreoffice-de.csv"),
  "by LibreOffice as UTF-16 with tabs": fixture("libreoffice-utf16.txt"),
};

test.each(Object.entries(FORMS))("a list saved %s makes the same payments, under the same ids", async (_, content) => {
  const { pay, save, balances, node } = createOffice(content);
  expect(await pay()).toMatchObject({ status: 0, err: "" });
  save(CLEAN);
  expect(await pay()).toMatchObject({ status: 0, err: "" });
  expect([balances(), node.committed().length]).toEqual([OWED, 3]);
});

describe("a list is refused whole, by line and cause", () => {
  const ethereum = "0x5aAeb6053F3E94C9b9A09f33669435E7Ef1BeAed";

  test.each([
    [`b,${B},"1,234"`, /"1,234" is ambiguous: it could be 1234 or 1.234/],
    [`b,${B},1,234`, /"1,234" seems to be split at its comma/],
    [`b,${B},1,234,`, /split at its comma/],
    [`b,${B},"2,5"`, /another decimal mark than "1.5"/],
    [`b,${B},1.2E+07`, /scientific notation/],
    [`b,${B},1e-8`, /scientific notation/],
    [`b,${B},0.123456789`, /more decimals than the 8 of APT/],
    [`b,${B},-1`, /is negative/],
    [`b,${B},(1.00)`, /is negative/],
    [`b,${B},0,5`, /split at its comma/],
    [`b,${B},`, /amount is missing/],
    [`b,${B},$5`, /not a number/],
    [`b,${B},5 USDC`, /not a number of APT, which this run pays: it has the unit "USDC"/],
    [`b,${B},5k APT`, /not a number/],
    [`b,${B},1.2.3`, /not a number/],
    [`b,${B},12 34`, /not a number/],
    [`b,${B},###`, /not a number/],
    [`b,${B},184467440738`, /more than any account can hold/],
    [`b,${B},1,x`, /more cells than the header/],
    [`,${B},1`, /id is missing/],
    [`a,${A},1.5`, /"a" is also in line 2/],
    [`A,${B},1`, /"A" is too like "a" in line 2/],
    [`1.23457E+15,${B},1`, /damaged by a spreadsheet/],
    [`#REF!,${B},1`, /damaged by a spreadsheet/],
    [`M\uFFFDller,${B},1`, /cannot be read for certain/],
    [`"b\nc",${B},1`, /line break/],
    [`${"b".repeat(257)},${B},1`, /256 characters/],
    ["b,,1.5", /recipient is missing/],
    [`b,${ethereum},1`, /an Ethereum address/],
    [`b,0x${ethereum.slice(2).padStart(64, "0")},1`, /an Ethereum address/],
    [`b,${B.slice(0, -1)},1`, /has 63 of 64 digits, and is not in use/],
    [`b,${B}0,1`, /has 65 digits/],
    ["b,bob.apt,1", /is a name/],
    ["b,1.2E+63,1", /not an address/],
    ["b,0x0,1", /nobody holds/],
    ["b,0xa,1", /is an asset/],
    ["b,12345,1", /not an address/],
    ["Subtotal,,2", /the subtotal is "2", but the rows add up to 1.5 APT/],
    [`b,waiting,\nc,${B},1`, /recipient is missing/],
    ["Total,,2", /the total is "2", but the rows add up to 1.5 APT/],
    [`Total,${A},1.5`, /a total has a recipient/],
    [`Total,,1.5\nb,${B},1`, /Only the last row may be a total/],
  ])("%j", async (row, cause) => {
    const { err } = await createOffice(csv(`a,${A},1.5`, row)).expectRefusal(cause);
    expect(err).toMatch(/^Line 3: .*\n(Line 3: .*\n)?aptos-sdk: The list has \d problems?\. Nothing was sent$/);
  });

  const withColumn = (name, cell) => `id,to,amount,${name}\na,${A},1,${cell}\n`;

  test.each([
    [`id;to;amount\na;${A};1.234`, /Line 2: .* ambiguous/],
    [`id;to;amount\na;${A};1,234\nb;${B};0,5`, /Line 2: .* ambiguous/],
    [`id,to,amount\na,${A},1.234\nb,${B},"0,5"`, /Line 2: .* ambiguous/],
    [`id,to,amount,,\na,${A},1,234,`, /Line 2: .* split at its comma/],
    [withColumn("Amount", 2), /Line 1: two columns are named amount/],
    [withColumn("Currency", "USDC"), /Line 2: "Currency" says "USDC", but this run pays APT/],
    [withColumn("coin_type", "0x1::usd::Coin"), /but this run pays APT/],
    [withColumn("Network", "Ethereum"), /but this run pays on Aptos local/],
    [withColumn("From", B), /but this run pays from/],
    [withColumn("Wallet address", B), /the column to has another address/],
    [withColumn("note", `"open\nb,${B},1,closed"`), /Line 2: a quotation mark makes the rows below/],
    [withColumn("note", `"open\nb,${B},1,`), /after line 1 has a quotation mark that is not closed/],
    [withColumn("note", "x".repeat(70_000)), /after line 1 is longer than 65536 bytes/],
    [`a,${A},1\n${csv(`b,${B},1`)}`, /Line 1: this looks like a payment, and is above the header/],
    [`id,address,amount (USD)\na,${A},1`, /Line 1: the column "amount \(USD\)" is in USD, and this run pays APT/],
    [`id,Wallet,Amount in octas\na,${A},1`, /is in octas, and this run pays APT/],
    [
      `id,Wallet,Gross,Net\na,${A},2,1`,
      /the amount could be in "Gross" or "Net". Name its column with --amount-column/,
    ],
    [`id,Wallet,Salary (APT),Overtime (APT)\na,${A},2,1`, /the amount could be in/],
    [`id,Wallet,Changed to,Amount\na,${A},${B},1`, /the recipient could be in "Wallet" or "Changed to"/],
    [`Employee ID,Invoice,Wallet,Amount\na,b,${A},1`, /the id could be in "Employee ID" or "Invoice"/],
    [`Name,Wallet,Amount\nAna,${A},1`, /Line 1 has "Name", "Wallet", "Amount", and lacks id. .*--id-column/],
    [`id,From wallet,Balance (APT)\na,${A},1`, /lacks to and amount/],
    [`id,name,to,amount\nE1,Ana,${A},1\nE2,Ben,,`, /Line 3: the recipient is missing/],
    [`id,name,to,amount\na,Ana,${A},1\nb,Ben,to come,2\nTotal,,,1`, /Line 3: the recipient is not an address/],
    [`id,Wallet,Salary,Tax,Take home\na,${A},12,2,10`, /could be in "Salary" or "Tax" or "Take home"/],
    [`id,Wallet,Amount,Balance due\na,${A},12,10`, /could be in "Amount" or "Balance due"/],
    [`id,Wallet,Base,Bonus\na,${A},9,1`, /could be in "Base" or "Bonus"/],
    [`id;Wallet;Betrag;Netto\na;${A};12;10`, /could be in "Betrag" or "Netto"/],
    [`id,Wallet,Salary,APT price\na,${A},80,8`, /"Salary" may not be in APT/],
    [csv(",,USD", `a,${A},80`), /Line 2: it speaks of USD, and this run pays APT/],
    [csv(`a,${A},80`, "", "All amounts in USD"), /Line 4: it speaks of USD/],
    [`Payroll (EUR)\n${csv(`a,${A},80`)}`, /Line 1: it speaks of EUR/],
    [`id,Wallet,Amount (APT)\na,${A},1\nUSDC\nb,${B},7`, /Line 3: it speaks of USDC/],
    ...["On hold - do not pay", "Already paid"].map((name) => [
      csv(`a,${A},1`, "", name, `b,${B},7`),
      /Line 4: this seems to set the rows below it aside/,
    ]),
    [withColumn("Payment status", "Paid"), /its status says "paid"/],
    [withColumn("Paid?", "yes"), /its status says "paid"/],
    [withColumn("Status", "On hold"), /"Status" says "On hold", but this run would pay the row/],
    [withColumn("Payout currency", "USDC"), /but this run pays APT/],
    [`id,to,amount,note\na,${A},1\nb,${B},0,5`, /Line 3: .* split at its comma/],
    [`name,id,to,amount\nAna,ana,${A},1\nPrice Tom,tom,,7`, /Line 3: the recipient is missing/],
    [csv(`a,${A},1`, "b,TBD,7 APT net"), /Line 3: the recipient is not an address/],
    [csv(`a,${A},1`, `Subtotal,${A},1`), /Line 3: a total has a recipient/],
    [csv(`a,${A},0`), /has no payment/],
    [`a,${A},1`, /needs a header/],
    ["", /needs a header/],
    [csv(), /has no payment/],
    ...["a\0", "ab\0"].map((id) => [csv(`${id},${A},1`), /has a NUL character/]),
    [Buffer.from(csv(`Müller,${A},1`), "latin1"), /Line 2: .* Save the list as CSV in UTF-8/],
    ["PK\u0003\u0004\u0014\0", /is a workbook/],
    [`Title\r\n\r\nid,to,amount,note\r\na,${A},1,"x\r\ny"\r\n\r\nb,${B},x,"x\r\ny"`, /^Line 7: /],
  ])("list %#", (content, cause) => createOffice(content).expectRefusal(cause));

  test("with its first problems in order, and the count of all", async () => {
    const rows = Array.from({ length: 50 }, (_, i) => (i % 2 ? `k${i},,1` : `k${i},${A},x`));
    const { err } = await createOffice(csv(...rows)).expectRefusal(/50 problems, of which the first 20/);
    expect(err.match(/(?<=^Line )\d+/gm).map(Number)).toEqual(Array.from({ length: 20 }, (_, i) => i + 2));
  });

  test("with no key and no control character in the message", async () => {
    const { payer, save, expectRefusal } = createOffice("");
    const key = payer.exportPrivateKey();
    for (const content of [key, `"${key}`, csv(`a,${key},1`), csv(`\u001b[2J,${A},\u009b`)]) {
      save(content);
      const { err } = await expectRefusal(/aptos-sdk: /);
      expect(err).not.toContain(key.slice(-20));
      expect(err.replaceAll("\n", "")).not.toMatch(/\p{Cc}/u);
    }
  });

  test("past its limits", async () => {
    const { path, save, expectRefusal } = createOffice(csv("a,,1\n".repeat(100_001)));
    await expectRefusal(/more than 100000 rows/);
    // This character stands for 18 when ids are compared.
    save(csv(`${"\uFDFA".repeat(256)},${A},1\n`.repeat(1700)));
    await expectRefusal(/more than 6400000 characters in all/);
    for (const end of ["\n", "\r"]) {
      save(end.repeat(2 ** 20 + 1));
      await expectRefusal(/more than 1048576 lines/);
    }
    truncateSync(path("list.csv"), 32 * 2 ** 20 + 1);
    await expectRefusal(/the limit is 33554432/);
  });
});

test.each([
  [",", [123_400_000n, 100_000_000_000n, 0n]],
  [".", [123_400_000_000n, 100_000_000n, 0n]],
])("--decimal-mark %s settles what is ambiguous", async (mark, owed) => {
  const { pay, balances } = createOffice(`id;to;amount\na;${A};1,234\nb;${B};1.000`);
  await pay({ flags: ["--yes", "--decimal-mark", mark] });
  expect(balances()).toEqual(owed);
});

test("options name the columns, and the summary shows how the list was read", async () => {
  const list = `Who,Old wallet,Wallet,Gross,Net\nAna,${B},${A},2,1\nBen,,${B},0,0\nChecked by Cy`;
  const { pay, balances } = createOffice(list);
  const columns = ["--id-column", "who", "--to-column", "Wallet", "--amount-column", "NET"];
  const { out } = await pay({ flags: ["--yes", ...columns] });
  expect(balances()).toEqual([100_000_000n, 0n, 0n]);
  expect(out).toContain(
    [
      'Columns   id = "Who", to = "Wallet", amount = "Net"',
      "Not used  Old wallet, Gross",
      `First row line 2, id "Ana": 1 APT to ${A}`,
      "Skipped   1 zero amount (line 3), 1 note (line 4)",
    ].join("\n"),
  );
});

test("the plain column names win over the usual ones, so that an old list reads as it did", async () => {
  const { pay, results, balances } = createOffice(`Employee ID,id,to,Amount (APT),amount\nE1,a,${A},9,1`);
  await pay();
  expect([results()[0].id, balances()[0]]).toEqual(["a", 100_000_000n]);
});

test("an address without its leading zero is paid if it is in use, as the same payment", async () => {
  const { node, pay, save, balances, expectRefusal } = createOffice(csv(`a,0x${C.slice(3)},1`));
  await expectRefusal(/is not in use/);
  node.fund(C, 1n);
  await pay();
  save(csv(`a,${C},1`));
  expect([(await pay()).status, balances()[2]]).toEqual([0, 100_000_001n]);
});

test("amounts as any locale shows them are read right or refused", () => {
  const locales = fc.constantFrom("en-US", "de-DE", "fr-FR", "de-CH", "es-ES", "pt-BR", "en-IN", "sv-SE");
  const thousandths = fc.array(
    fc.oneof(
      fc.integer({ min: 1, max: 2e9 }),
      fc.integer({ min: 1, max: 9999 }).map((n) => n * 1000),
    ),
  );
  const property = fc.property(locales, fc.boolean(), thousandths, (locale, useGrouping, amounts) => {
    const texts = amounts.map((amount) => (amount / 1000).toLocaleString(locale, { useGrouping }));
    const { read } = amountReader({ texts, delimiter: ";", asset: { symbol: "X", decimals: 3 } });
    for (const [i, text] of texts.entries()) {
      const amount = read(text);
      if (typeof amount === "bigint") expect(amount, text).toBe(BigInt(amounts[i]));
      else if (locale !== "en-IN") expect(amount.fault).toMatch(/ambiguous/);
    }
  });
  fc.assert(property, FUZZ);
});
