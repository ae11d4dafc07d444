// Stands in for `aptos node run-localnet`. It takes the real command's flags, and throws for any other but its own two.
import { spawn } from "node:child_process";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { parseArgs } from "node:util";

const TEXT_FLAGS = ["test-dir", "bind-to", "faucet-port", "ready-server-listen-port", "test-config-override"];
const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    ...Object.fromEntries([...TEXT_FLAGS, "act", "report"].map((name) => [name, { type: "string" }])),
    "assume-yes": { type: "boolean" },
  },
});
if (`${positionals}` !== "node,run-localnet") throw new Error(`Unknown command ${positionals}`);

function run() {
  mkdirSync(values["test-dir"]);
  writeFileSync(values.report, JSON.stringify({ pid: process.pid, folder: values["test-dir"] }));
  console.error("Node API is starting, please wait...");
  if (values.act === "crash") throw new Error("genesis failed");

  const serve = (port, answer) =>
    createServer((_, response) => answer(response)).listen(Number(port), values["bind-to"]);
  const [, apiPort] = /^api:\n {2}address: "127\.0\.0\.1:(\d+)"\n$/.exec(
    readFileSync(values["test-config-override"], "utf8"),
  );
  let isUp = false;
  // The services start only after the first question, so a caller that does not wait for a 200 finds none.
  serve(values["ready-server-listen-port"], (response) => {
    response.writeHead(isUp ? 200 : 503).end();
    if (isUp || values.act === "hang") return;
    isUp = true;
    serve(apiPort, (reply) => reply.end(`node on ${values["bind-to"]}`));
    serve(values["faucet-port"], (reply) => reply.end("faucet"));
  });
}

// The CLI from npm is a script that starts the real program.
if (values.act === "wrap") spawn(process.execPath, [...process.argv.slice(1), "--act", "run"], { stdio: "inherit" });
else run();
