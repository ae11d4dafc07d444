// Shows that the number of owners does not slow followDeposits, and that its memory does not grow as it reads.
import { fork } from "node:child_process";
import { createHash } from "node:crypto";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { liveBytes, median } from "../measure.mjs";
import { format, row, verdict } from "../report.mjs";
import { load } from "../sdk.mjs";

const { createClient, followDeposits, primaryStoreAddress } = await load(".");

const [FEW, MANY] = [1000, 1_000_000];
const MIN_SPEED = 0.8;
const ROUNDS = 3;
const PAGE = 100;
/** The chain repeats itself after this many transfers, of which every tenth pays a watched owner. */
const CYCLE = 5000;
const [EARLY, LATE] = [10_000, 100_000];
/** Keeping as little as 12 bytes of each version would exceed this. */
const MAX_GROWTH_BYTES = 2 ** 20;

const addressOf = (seed) => `0x${createHash("sha256").update(`${seed}`).digest("hex")}`;
const { steps } = JSON.parse(readFileSync(new URL("../../tests/fixtures/recordings/transfer.json", import.meta.url)));
const { version: _, ...recorded } = steps.find(({ name }) => name === "by version").response.json;

/** A real node's transfer, to another recipient and with its version left to be put in front. */
function transferTo(owner) {
  const text = JSON.stringify(recorded)
    .replaceAll(recorded.payload.arguments[0], owner)
    .replaceAll(recorded.events[1].data.store, primaryStoreAddress(owner));
  return Buffer.from(text.slice(1));
}

function nodePaying(owners) {
  const recipientOf = (i) => (i % 10 ? addressOf(`stranger ${i}`) : owners[Math.floor((i / CYCLE) * owners.length)]);
  const transfers = Array.from({ length: CYCLE }, (_, i) => transferTo(recipientOf(i)));
  const headers = new Headers({ "x-aptos-ledger-version": "999999999" });
  return async (url) => {
    const start = new URL(url).searchParams.get("start");
    if (!start) return Response.json({ chain_id: 4, ledger_version: "999999999", oldest_ledger_version: "0" });
    const parts = Array.from({ length: PAGE }, (_, i) => Number(start) + i).flatMap((version, i) => [
      Buffer.from(`${i ? "," : "["}{"version":"${version}",`),
      transfers[version % CYCLE],
    ]);
    return new Response(Buffer.concat([...parts, Buffer.from("]")]), { headers });
  };
}

function cpuSeconds() {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}

async function measure(count) {
  // Parsed, as a list from a database or a file is. Text that was joined in memory stays in pieces.
  const owners = JSON.parse(JSON.stringify(Array.from({ length: count }, (_, i) => addressOf(i))));
  const aptos = createClient({ network: "local", fetch: nodePaying(owners) });
  const began = cpuSeconds();
  const batches = followDeposits(aptos, { owners, from: 0 });
  const indexSeconds = cpuSeconds() - began;

  async function speedOver(versions) {
    const start = cpuSeconds();
    for (let read = 0; read < versions; read += PAGE) {
      const { deposits } = (await batches.next()).value;
      if (deposits.length !== PAGE / 10) throw new Error(`A page gave ${deposits.length} deposits`);
    }
    return versions / (cpuSeconds() - start);
  }
  await speedOver(EARLY);
  const earlyBytes = await liveBytes();
  process.send("ready");
  await once(process, "message");
  const speed = await speedOver(LATE - EARLY);
  const growth = (await liveBytes()) - earlyBytes;
  await batches.return();
  return { speed, growth, indexSeconds };
}

/** Each size has a process of its own, so that the collector's work on a million owners falls on that one alone. */
async function round() {
  const children = [FEW, MANY].map((count) => fork(import.meta.filename, [`${count}`]));
  for (const child of children) child.once("exit", (code) => code === 0 || process.exit(1));
  const replies = () => Promise.all(children.map(async (child) => (await once(child, "message"))[0]));
  await replies();
  // They are timed side by side, so that a slow spell of the machine falls on both.
  for (const child of children) child.send("start");
  const [few, many] = await replies();
  return { few, many };
}

async function compare() {
  const rounds = [];
  while (rounds.length < ROUNDS) rounds.push(await round());
  const medianOf = (size, figure) => median(rounds.map((round) => round[size][figure]));
  const [few, many] = [medianOf("few", "speed"), medianOf("many", "speed")];
  row(`Versions that \`followDeposits\` reads, with ${format(FEW)} owners`, { Result: `${format(few)}/s` });
  row(`The same with ${format(MANY)} owners`, { Result: `${format(many)}/s` });
  row("Indexing those owners, once at the start", { Result: `${format(medianOf("many", "indexSeconds"))} s` });
  const speed = median(rounds.map((round) => round.many.speed / round.few.speed));
  verdict(`at least ${MIN_SPEED} of the speed with ${format(FEW)} owners: ${format(speed)}`, speed >= MIN_SPEED);
  const growth = Math.max(...rounds.map((round) => round.many.growth));
  verdict(
    `no growth from ${format(EARLY)} versions to ${format(LATE)}: at most ${(growth / 2 ** 20).toFixed(2)} MiB`,
    growth <= MAX_GROWTH_BYTES,
  );
}

if (process.argv[2]) process.send(await measure(Number(process.argv[2])));
else await compare();
