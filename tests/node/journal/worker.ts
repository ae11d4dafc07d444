// Pays 1 to 4 octas for each of its keys, and prints their hashes. It waits for a line of input before it starts.
import { once } from "node:events";
import { accountFromPrivateKey, createClient, sendAll, transfer } from "aptos-sdk";
import { postgresJournal, redisJournal } from "aptos-sdk/node";

const { url, journalUrl, privateKey, to, keys, worker } = JSON.parse(process.argv[2]);

async function connect() {
  if (journalUrl.startsWith("postgres")) {
    const pool = new (await import("pg")).default.Pool({ connectionString: journalUrl, max: 4 });
    return { journal: postgresJournal(pool, { timeoutMs: 60_000 }), close: () => pool.end() };
  }
  const redis = await (await import("redis")).default.createClient({ url: journalUrl }).connect();
  return { journal: redisJournal(redis), close: () => redis.close() };
}

const { journal, close } = await connect();
const aptos = createClient({ url, headers: { "x-worker": `${worker}` }, journal });
console.log("ready");
await once(process.stdin, "data");

const hashes = {};
const items = keys.map((i) => ({ idempotencyKey: `k${i}`, payload: transfer({ to, amount: 1 + (i % 4) }) }));
await sendAll(aptos, accountFromPrivateKey(privateKey), items, {
  concurrency: 20,
  onResult({ item, receipt, error }) {
    if (error) throw error;
    hashes[item.idempotencyKey] = receipt.hash;
  },
});
console.log(JSON.stringify(hashes));
await close();
