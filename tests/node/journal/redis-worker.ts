// Pays 1 to 4 octas for each of its keys, and prints their hashes. It waits for a line of input before it starts.
import { once } from "node:events";
import { accountFromPrivateKey, createClient, sendAll, transfer } from "aptos-sdk";
import { redisJournal } from "aptos-sdk/node";
import { createClient as createRedis } from "redis";

const { url, redisUrl, privateKey, to, keys, worker } = JSON.parse(process.argv[2]);
const redis = await createRedis({ url: redisUrl }).connect();
const aptos = createClient({ url, headers: { "x-worker": `${worker}` }, journal: redisJournal(redis) });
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
await redis.close();
