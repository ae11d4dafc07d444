// Pays each line of a file exactly once. Kill it at any moment and run it again: it goes on where it was.
// For lists that people save from a spreadsheet, use `aptos-sdk pay`, which checks them first.
//
// What was paid is recorded in <list>.journal. Keep that file beside the list: without it, or after the list is renamed
// or copied, every line is paid again. An id stands for one payment, so never use it for another.
//
//   payout <network or URL> <key file> <list>     The list has lines of `id,address,APT`.
//   payout                                        Shows an interrupted run and its resumption, on the test node.
import { mkdtemp, open, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { type ClientOptions, createClient, generateAccount, parseApt, type Signer, sendAll, transfer } from "aptos-sdk";
import { fileJournal, loadAccount } from "aptos-sdk/node";
import { createTestNode } from "aptos-sdk/testing";

async function* readPayouts(list: string) {
  for await (const line of (await open(list)).readLines()) {
    if (!line.trim()) continue;
    const [id, to, amount, ...rest] = line.split(",").map((field) => field.trim());
    if (!id || !to || !amount || rest.length) throw new Error(`Expected id,address,APT but got: ${line}`);
    // The key names the payment and not its line number, so the list may be sorted or added to between runs.
    yield { idempotencyKey: id, payload: transfer({ to, amount: parseApt(amount) }) };
  }
}

/** Returns the number of lines that are not known to be paid. */
async function payOut(network: ClientOptions, payer: Signer, list: string, signal?: AbortSignal): Promise<number> {
  const journal = await fileJournal(`${list}.journal`);
  try {
    const { succeeded, failed } = await sendAll(createClient({ ...network, journal }), payer, readPayouts(list), {
      signal,
      onResult({ item, error }, progress) {
        if (error) console.error(`${item.idempotencyKey}: ${error.message}`);
        else if (progress.succeeded % 50 === 0)
          console.log(`${progress.succeeded} paid, ${progress.pending} under way`);
      },
    });
    console.log(`Done: ${succeeded} paid, ${failed} not known to be paid`);
    if (failed) console.log("Some of those may have been paid. Run this again to find out, and pay none by hand.");
    return failed;
  } finally {
    await journal.close();
  }
}

async function demonstrate(): Promise<void> {
  const node = createTestNode();
  const [payer, payee] = [generateAccount(), generateAccount().address];
  node.fund(payer.address, parseApt("100"));
  const folder = await mkdtemp(join(tmpdir(), "payout-"));
  const list = join(folder, "payouts.csv");
  await writeFile(list, Array.from({ length: 300 }, (_, i) => `invoice-${i},${payee},0.01\n`).join(""));

  const interruption = new AbortController();
  const when = () => node.getSequenceNumber(payer.address) > 0n;
  node.inject(
    (_, handle) => {
      interruption.abort();
      return handle();
    },
    { when },
  );
  const network: ClientOptions = { network: "local", fetch: node.fetch };
  await payOut(network, payer, list, interruption.signal).catch((error) => console.log(error.message));
  await payOut(network, payer, list);
  console.log(`The payee has ${node.getBalance(payee)} octas, and was owed ${300n * parseApt("0.01")}`);
  await rm(folder, { recursive: true });
}

const [target, keyFile, list] = process.argv.slice(2);
if (!target) await demonstrate();
else if (!keyFile || !list) throw new Error("Usage: payout <network or URL> <key file> <list>");
else {
  const network = (target.includes("/") ? { url: target } : { network: target }) as ClientOptions;
  if (await payOut(network, await loadAccount(keyFile), list)) process.exitCode = 1;
}
