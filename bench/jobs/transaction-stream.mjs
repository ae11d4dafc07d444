// Follows the same recorded transactions through the gRPC stream and through REST pages, both on loopback and neither
// compressed nor filtered. The time is this process's own, so the server's share is left out.
import { deepStrictEqual } from "node:assert";
import { fork } from "node:child_process";
import { once } from "node:events";
import { interleave } from "../measure.mjs";
import { format, row, verdict } from "../report.mjs";
import { load } from "../sdk.mjs";

const { createClient, followTransactions } = await load(".");
const { transactionStream } = await load("./node");

const VERSIONS = 5000;

const server = fork(new URL("../workloads/ledger-server.mjs", import.meta.url), [`${VERSIONS}`]);
const [{ restUrl, streamUrl }] = await once(server, "message");
const aptos = createClient({ url: restUrl, chainId: 4 });

async function follow(source, take = () => {}) {
  const began = process.cpuUsage();
  for await (const receipt of followTransactions(aptos, { from: 0, to: VERSIONS - 1, source })) take(receipt);
  const { user, system } = process.cpuUsage(began);
  return VERSIONS / ((user + system) / 1e6);
}

async function summaryOf(source) {
  const summary = [];
  await follow(source, ({ changes, ...receipt }) => summary.push({ ...receipt, changes: changes.length }));
  return summary;
}

const source = transactionStream({ url: streamUrl });
deepStrictEqual(await summaryOf(source), await summaryOf(undefined), "The stream and the pages disagree");
const { stream, pages } = await interleave({ stream: () => follow(source), pages: () => follow(undefined) });
server.disconnect();

row("Transactions that `followTransactions` reads from REST pages", { Result: `${format(pages)}/s` });
row("The same from the gRPC stream", { Result: `${format(stream)}/s` });
verdict(`the stream is at least as fast as REST pages: ${format(stream / pages)}x`, stream >= pages);
