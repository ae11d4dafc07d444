// The test node in a process of its own, so that its time and memory are not counted as the client's.
import { fork } from "node:child_process";
import { once } from "node:events";
import { load } from "./sdk.mjs";

/**
 * Starts a node on which `payer` is rich. Each request takes `delayMs`, and the ledger begins with `versions` of
 * transfers. `stop` ends it and gives the number of requests that it answered.
 */
export async function startNode(payer, options = {}) {
  const child = fork(import.meta.filename, [JSON.stringify({ payer, ...options })]);
  const ended = once(child, "exit").then(([code]) => Promise.reject(new Error(`The node ended with code ${code}`)));
  const reply = async () => (await Promise.race([once(child, "message"), ended]))[0];
  function requests() {
    child.send("count");
    return reply();
  }
  return {
    url: await reply(),
    requests,
    async stop() {
      const count = await requests();
      child.disconnect();
      return count;
    },
  };
}

if (process.argv[1] === import.meta.filename) {
  const { payer, keepVersions, delayMs, versions } = JSON.parse(process.argv[2]);
  const { createTestNode } = await load("./testing");
  const node = createTestNode({ keepVersions });
  node.fund(payer, 10n ** 13n);
  if (versions) {
    const { createClient, generateAccount, transfer } = await load(".");
    const [aptos, sender] = [createClient({ network: "local", fetch: node.fetch }), generateAccount()];
    node.fund(sender, 10n ** 13n);
    const send = () => aptos.send(sender, transfer({ to: payer, amount: 1n }), { maxGas: 20_000 });
    while (node.version < versions) await Promise.all(Array.from({ length: 500 }, send));
  }
  if (delayMs) node.inject({ delayMs }, { times: Number.POSITIVE_INFINITY });
  process.send((await node.listen({ keepAlive: true })).url);
  process.on("message", () => process.send(Object.values(node.requestCounts()).reduce((sum, count) => sum + count, 0)));
  process.on("disconnect", () => process.exit());
}
