import { Socket } from "node:net";
import { format } from "node:util";
import { createClient, generateAccount, parseApt } from "aptos-sdk";
import { createTestNode } from "aptos-sdk/testing";
import { vi } from "vitest";
import { scratchFolder } from "../support/folders.js";

/** Refuses TCP, which `fetch` is not the only way to reach. The journal's lock is a local socket, and passes. */
function refuseConnections() {
  const { connect } = Socket.prototype;
  vi.spyOn(Socket.prototype, "connect").mockImplementation(function (...args) {
    const [target] = args.flat();
    if (!target.path && typeof target !== "string") throw new Error("Code in the manual may open no connection");
    return connect.apply(this, args);
  });
}

function provideNames(node) {
  vi.stubGlobal("fetch", node.fetch);
  vi.stubGlobal("aptos", createClient("local"));
  for (const name of ["alice", "bob", "carol"]) {
    const account = generateAccount();
    node.fund(account, parseApt("100"));
    vi.stubGlobal(name, account);
  }
}

/**
 * Runs a module with no arguments, in an empty folder that is also its home, with a fresh test node behind `fetch`.
 * Returns the lines that it logged. `fetch` is not put back, so that a request which comes late stays inside too.
 *
 * Modules that build on each other pass the same `folder` and `node`.
 */
export async function runModule(path, { folder = scratchFolder(), node = createTestNode() } = {}) {
  const output = [];
  const { argv } = process;
  const before = process.cwd();
  try {
    for (const name of Object.keys(process.env)) if (name.startsWith("APTOS_")) vi.stubEnv(name, undefined);
    for (const name of ["HOME", "USERPROFILE"]) vi.stubEnv(name, folder);
    for (const method of ["log", "error", "table"]) {
      vi.spyOn(console, method).mockImplementation((...values) => void output.push(format(...values)));
    }
    refuseConnections();
    provideNames(node);
    process.argv = [argv[0], path];
    process.chdir(folder);
    await import(path);
    if (process.exitCode) throw new Error(`Exit status ${process.exitCode}: ${output.join("\n")}`);
    return output;
  } finally {
    process.chdir(before);
    Object.assign(process, { argv, exitCode: undefined });
    vi.restoreAllMocks();
    vi.unstubAllEnvs();
  }
}
