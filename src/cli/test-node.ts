import { describe } from "../errors.js";
import type { TestServer } from "../testing/index.js";
import { type Command, jsonLine, parseOptions, UsageError } from "./command.js";

/** Where `createClient("local")` looks for the node and the faucet. */
const LOCAL_PORTS = [8080, 8081];

const help = `Usage: aptos-sdk test-node [options]

Serves the embedded test node and its faucet on 127.0.0.1 until it is interrupted.
It has no Move VM and keeps nothing. For a real node, use: aptos node run-localnet

Options:
  --port <number>  Serve both on this port; 0 takes a free one.
                   Default: ${LOCAL_PORTS.join(" and ")}, the ports of the network "local"
  --json           Print the URLs as JSON`;

function parsePort(text: string): number {
  if (/^\d{1,5}$/.test(text) && Number(text) <= 65_535) return Number(text);
  throw new UsageError(`--port takes a number from 0 to 65535, got ${describe(text)}`);
}

export const testNode: Command = {
  help,
  async run(args, terminal) {
    const { values, positionals } = parseOptions(args, { port: { type: "string" }, json: { type: "boolean" } });
    if (positionals.length) throw new UsageError("test-node takes options only");
    const ports = values.port === undefined ? LOCAL_PORTS : [parsePort(values.port)];
    // The other commands need not wait for its cryptography to load.
    const { createTestNode } = await import("../testing/index.js");
    const node = createTestNode();
    const servers: TestServer[] = [];
    try {
      for (const port of ports) servers.push(await node.listen({ port, keepAlive: true }));
      const urls = { url: servers[0]?.url, faucetUrl: servers.at(-1)?.faucetUrl };
      // Whoever reads the URLs may interrupt at once, so the handler comes first.
      const interrupted = terminal.interrupted();
      terminal.print(values.json ? jsonLine(urls) : `Node:   ${urls.url}\nFaucet: ${urls.faucetUrl}`);
      await interrupted;
      return 0;
    } finally {
      await Promise.all(servers.map((server) => server.close()));
    }
  },
};
