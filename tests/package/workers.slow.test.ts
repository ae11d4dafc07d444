import { spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { accountFromPrivateKey, generateAccount, parseApt } from "aptos-sdk";
import { createTestNode } from "aptos-sdk/testing";
import { expect, onTestFinished, test } from "vitest";
import { bundle } from "../../scripts/bundle.mjs";
import { scratchFolder } from "../support/folders.js";
import { project, usePackedPackage } from "./packed.js";
import { needTool } from "./tools.js";

usePackedPackage();

const LATENCY_MS = 40;

// Every request that the Worker makes goes to the test node, whatever its URL.
const configFor = (nodeHost) => `
  using Workerd = import "/workerd/workerd.capnp";
  const config :Workerd.Config = (
    services = [
      (name = "main", worker = (
        modules = [(name = "worker", esModule = embed "worker.js")],
        compatibilityDate = "2024-10-14",
        globalOutbound = "node")),
      (name = "node", external = (address = "${nodeHost}", http = ())),
    ],
    sockets = [(name = "http", address = "127.0.0.1:0", http = (), service = "main")]);`;

async function startWorker(context) {
  const workerd = needTool(context, "workerd");
  const node = createTestNode();
  node.fund(accountFromPrivateKey(new Uint8Array(32).fill(1)), parseApt("10"));
  node.inject({ delayMs: LATENCY_MS }, { times: Number.POSITIVE_INFINITY });
  const server = await node.listen();
  onTestFinished(server.close);

  const folder = scratchFolder();
  writeFileSync(join(folder, "worker.js"), await bundle('export { default } from "./worker.mjs";', project));
  writeFileSync(join(folder, "config.capnp"), configFor(new URL(server.url).host));
  const child = spawn(workerd, ["serve", "config.capnp", "--control-fd=3"], {
    cwd: folder,
    stdio: ["ignore", "ignore", "ignore", "pipe"],
  });
  onTestFinished(() => void child.kill());
  const { port } = JSON.parse((await once(child.stdio[3], "data")).toString().split("\n")[0]);

  const to = generateAccount().address;
  const ask = async (query, afterMs = 0) => {
    await sleep(afterMs);
    return (await fetch(`http://127.0.0.1:${port}/?${new URLSearchParams({ to, ...query })}`)).text();
  };
  return { ask, paid: () => node.getBalance(to) };
}

test.for([{}, { pooled: 1 }, { byAbi: 1 }])(
  "overlapping requests share a client on workerd: %j",
  async (how, context) => {
    const { ask, paid } = await startWorker(context);
    const amounts = Array.from({ length: 12 }, (_, i) => 2 ** i);
    const answers = await Promise.all(amounts.map((amount, i) => ask({ amount, ...how }, i * 25)));
    expect([answers, paid()]).toEqual([amounts.map(() => "paid"), 4095n]);
  },
);

test("overlapping requests with one key pay once on workerd", async (context) => {
  const { ask, paid } = await startWorker(context);
  const answers = await Promise.all([0, 30, 60].map((afterMs) => ask({ amount: 5, key: "invoice" }, afterMs)));
  expect([answers, paid()]).toEqual([["paid", "paid", "paid"], 5n]);
});

test("a request that ends before its call holds nobody up for long on workerd", async (context) => {
  const { ask, paid } = await startWorker(context);
  expect(await ask({ amount: 1, leaveAfterMs: 1 })).toBe("left");
  expect(await Promise.all([ask({ amount: 10 }), ask({ amount: 100 })])).toEqual(["paid", "paid"]);
  expect(paid()).toBe(110n);
});
