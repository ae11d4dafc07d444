import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { createServer } from "node:net";
import { dirname, join } from "node:path";
import { startLocalnet } from "aptos-sdk/testing";
import { build } from "esbuild";
import { expect, onTestFinished, test, vi } from "vitest";
import { errorOf } from "../support/errors.js";
import { scratchFile, scratchFolder } from "../support/folders.js";

vi.setConfig({ testTimeout: 120_000 });
const PATIENCE = { timeout: 60_000 };
const FREE_PORTS = { port: 0, faucetPort: 0 };

/** Options that start the stand-in for the Aptos CLI, and a way to see what is left of it. */
function standIn(act = "run") {
  const report = join(scratchFolder(), "report.json");
  const command = [process.execPath, join(import.meta.dirname, "stand-in-cli.mjs")];
  function leftovers() {
    const { pid, folder } = JSON.parse(readFileSync(report, "utf8"));
    return [isRunning(pid) && "process", existsSync(dirname(folder)) && "folder"].filter(Boolean);
  }
  return { options: { ...FREE_PORTS, command, args: ["--act", act, "--report", report] }, leftovers };
}

function isRunning(pid) {
  try {
    process.kill(pid, 0);
    // An orphan that has ended keeps its id until the system collects it.
    return process.platform !== "linux" || !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, "utf8"));
  } catch {
    return false;
  }
}

const textAt = async (url) => (await fetch(url)).text();

test.each(["run", "wrap"])("resolves once the network answers, and stop leaves nothing (%s)", async (act) => {
  const { options, leftovers } = standIn(act);
  const listeners = process.listenerCount("SIGINT");
  const { url, faucetUrl, stop } = await startLocalnet(options);
  onTestFinished(stop);
  expect([await textAt(url), await textAt(faucetUrl)]).toEqual(["node on 127.0.0.1", "faucet"]);
  expect(leftovers()).toEqual(["process", "folder"]);
  await Promise.all([stop(), stop()]);
  await vi.waitFor(() => expect(leftovers()).toEqual([]), PATIENCE);
  expect(process.listenerCount("SIGINT")).toBe(listeners);
});

test("says how to install a CLI that is absent", async () => {
  const error = await errorOf(startLocalnet({ ...FREE_PORTS, command: join(scratchFolder(), "aptos") }));
  expect(error).toMatchObject({ code: "not_found", message: expect.stringContaining("brew install aptos") });
});

test("a command that cannot be run is a file_error", async () => {
  const file = scratchFile("no program");
  for (const command of [file, join(file, "aptos")]) {
    expect((await errorOf(startLocalnet({ ...FREE_PORTS, command }))).code).toBe("file_error");
  }
});

test("a CLI that ends early is reported with what it printed", async () => {
  const { options, leftovers } = standIn("crash");
  await expect(startLocalnet(options)).rejects.toThrow(/ended before it was ready.*genesis failed/s);
  expect(leftovers()).toEqual([]);
});

test("a network that is never ready is stopped, by the signal or by timeoutMs", async () => {
  const { options, leftovers } = standIn("hang");
  const controller = new AbortController();
  const starting = errorOf(startLocalnet({ ...options, signal: controller.signal }));
  await vi.waitFor(() => expect(leftovers()).toContain("process"), PATIENCE);
  controller.abort();
  expect([(await starting).code, leftovers()]).toEqual(["aborted", []]);
  expect((await errorOf(startLocalnet({ ...standIn("hang").options, timeoutMs: 300 }))).code).toBe("timeout");
});

test("a port that is in use is an error, and nothing is started", async () => {
  const server = createServer().listen(0, "127.0.0.1");
  onTestFinished(() => server.close());
  await once(server, "listening");
  const { port } = server.address();
  const { options, leftovers } = standIn();
  await expect(startLocalnet({ ...options, port })).rejects.toThrow(`port ${port} (EADDRINUSE)`);
  expect(leftovers).toThrow(/ENOENT/);
});

test.each([{ command: [] }, { args: "--performance" }, { port: 70_000 }])("%o is an invalid_argument", async (bad) => {
  expect((await errorOf(startLocalnet({ ...standIn().options, ...bad }))).code).toBe("invalid_argument");
});

test.each([
  ["exits", "process.exit(3)", [3, null]],
  ["is interrupted", 'process.kill(process.pid, "SIGINT")', [null, "SIGINT"]],
])("the network is killed when the test process %s", async (_, ending, how) => {
  const { options, leftovers } = standIn("wrap");
  const contents = `import { startLocalnet } from "../../src/testing/localnet/localnet.ts";
    await startLocalnet(${JSON.stringify(options)}); ${ending};`;
  const outfile = join(scratchFolder(), "suite.mjs");
  await build({ stdin: { contents, resolveDir: import.meta.dirname }, bundle: true, format: "esm", outfile });
  expect(await once(spawn(process.execPath, [outfile], { stdio: "inherit" }), "exit")).toEqual(how);
  await vi.waitFor(() => expect(leftovers()).toEqual([]), PATIENCE);
});
