// A Cloudflare Worker with one client for all its requests. The query says what to pay.
import { accountFromPrivateKey, createClient, createPool, memoryJournal, transfer } from "aptos-sdk";

const client = createClient({ url: "http://node.invalid", journal: memoryJournal() });
const payer = accountFromPrivateKey(new Uint8Array(32).fill(1));
const pool = createPool(client, [payer]);

export default {
  async fetch(request) {
    const { to, amount, key, leaveAfterMs, pooled, byAbi } = Object.fromEntries(new URL(request.url).searchParams);
    const payload = byAbi ? { function: "0x1::aptos_account::transfer", args: [to, amount] } : transfer({ to, amount });
    const options = { idempotencyKey: key };
    const sent = (pooled ? pool.send(payload, options) : client.send(payer, payload, options)).then(
      () => "paid",
      (error) => error.message,
    );
    if (!leaveAfterMs) return new Response(await sent);
    await new Promise((resolve) => setTimeout(resolve, Number(leaveAfterMs)));
    return new Response("left");
  },
};
