// The test node in a process of its own, so that its time and memory are not counted as the client's.
import { fork } from "node:child_process";
import { once } from "node:events";
import { load } from "./sdk.mjs";

/** Starts a node on which `payer` is rich. `stop` ends it and gives the number of requests that it answered. */
export async function startNode(payer, { keepVersions } = {}) {
  const child = fork(import.meta.filename, [JSON.stringify({ payer, keepVersions })]);
  const ended = once(child, "exit").then(([code]) => Promise.reject(new Error(`The node ended with code ${code}`)));
  const reply = async () => (await Promise.race([once(child, "message"), ended]))[0];
  return {
    url: await reply(),
    async stop() {
      child.send("count");
      const requests = await reply();
      child.disconnect();
      return requests;
    },
  };
}

if (process.argv[1] === import.meta.filename) {
  const { payer, keepVersions } = JSON.parse(process.argv[2]);
  const { createTestNode } = await load("./testing");
  const node = createTestNode({ keepVersions });
  node.fund(payer, 10n ** 13n);
  process.send((await node.listen({ keepAlive: true })).url);
  process.on("message", () => process.send(Object.values(node.requestCounts()).reduce((sum, count) => sum + count, 0)));
  process.on("disconnect", () => process.exit());
}
