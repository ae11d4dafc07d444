// Runs each program that is named in the arguments, with a fresh test node behind `fetch` and in an empty folder.
// Prints, as JSON, what each one logged, warned of and threw.
import { mkdtempSync } from "node:fs";
import { Socket } from "node:net";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { format } from "node:util";
import { createClient, generateAccount, parseApt } from "aptos-sdk";
import { createTestNode } from "aptos-sdk/testing";

// The programs name public networks, and `fetch` is not the only way out. A journal's lock is a local socket.
const { connect } = Socket.prototype;
Socket.prototype.connect = function (...args) {
  const [target] = args.flat();
  if (!target.path && typeof target !== "string") throw new Error("A program may open no connection");
  return connect.apply(this, args);
};
for (const name of Object.keys(process.env)) if (name.startsWith("APTOS_")) delete process.env[name];

/** The manual's blocks take a client and three funded accounts for granted. */
function provideNames() {
  const node = createTestNode();
  globalThis.fetch = node.fetch;
  globalThis.aptos = createClient("local");
  for (const name of ["alice", "bob", "carol"]) {
    globalThis[name] = generateAccount();
    node.fund(globalThis[name], parseApt("100"));
  }
}

const parent = process.cwd();
const results = [];
for (const path of process.argv.splice(2)) {
  const result = { output: [], problems: [] };
  console.log = console.error = console.table = (...values) => result.output.push(format(...values));
  console.warn = (...values) => result.problems.push(format(...values));
  const home = mkdtempSync(join(parent, "home-"));
  Object.assign(process.env, { HOME: home, USERPROFILE: home });
  process.chdir(home);
  provideNames();
  await import(pathToFileURL(path).href).catch((error) => result.problems.push(error.stack));
  if (process.exitCode) result.problems.push(`Exit status ${process.exitCode}`);
  process.exitCode = undefined;
  results.push(result);
}
process.stdout.write(JSON.stringify(results), () => process.exit());
