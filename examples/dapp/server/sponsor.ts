import type { IncomingMessage, ServerResponse } from "node:http";
import { Readable } from "node:stream";
import { type Account, type Client, parseApt } from "aptos-sdk";
import { createGasStation } from "aptos-sdk/server";

/**
 * Pays the fees of the page's two calls, from an account that the faucet fills. With real money, load the key from
 * a secret, and add an `allow` that knows your users: anyone can call this.
 */
export async function startSponsor(aptos: Client, sponsor: Account) {
  await aptos.fund(sponsor, parseApt("10"));
  const station = createGasStation(aptos, sponsor, {
    functions: ["0x1::aptos_account::transfer", "0xcafe::guestbook::sign"],
    maxFee: parseApt("0.5"),
  });

  // In Next.js, Hono or a worker, `station` is the route as it is. Node's own server needs this bridge.
  return async (incoming: IncomingMessage, outgoing: ServerResponse) => {
    try {
      const body = incoming.method === "POST" ? Readable.toWeb(incoming) : undefined;
      const init = { method: incoming.method, body, duplex: "half" } as RequestInit;
      const reply = await station(new Request("http://localhost/sponsor", init));
      outgoing.writeHead(reply.status, Object.fromEntries(reply.headers)).end(await reply.text());
    } catch (error) {
      console.error(error);
      outgoing.writeHead(500).end();
    }
  };
}
