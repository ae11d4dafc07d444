#!/usr/bin/env node
import { createInterface } from "node:readline";
import { run } from "./run.js";

const { stdin, stdout, stderr } = process;
const ERASE_TO_END = "\u001b[K";

// A reader that has had enough, as `head` has, is no error.
for (const stream of [stdout, stderr]) {
  stream.on("error", (error: NodeJS.ErrnoException) => {
    if (error.code !== "EPIPE") throw error;
  });
}

/** The terminal itself edits the line, so Ctrl-C ends the process as ever. The end of input is an empty answer. */
async function ask(question: string): Promise<string> {
  stderr.write(question);
  const lines = createInterface({ input: stdin, terminal: false });
  const { value = "", done } = await lines[Symbol.asyncIterator]().next();
  lines.close();
  if (done) stderr.write("\n");
  return value;
}

/** Readline turns the terminal's echo off, and has no output to repeat the keys to. It also takes Ctrl-C over. */
async function askSecret(question: string): Promise<string> {
  const lines = createInterface({ input: stdin, terminal: true, historySize: 0 });
  lines.on("SIGINT", () => {
    stdin.setRawMode(false);
    stderr.write("\n");
    process.kill(process.pid, "SIGINT");
  });
  // Only now, so that a quick answer is not shown.
  stderr.write(question);
  const { value = "" } = await lines[Symbol.asyncIterator]().next();
  lines.close();
  stderr.write("\n");
  return value;
}

/** A line that wraps could not be replaced. Some terminals state a width of 0. */
function showStatus(line: string): void {
  stderr.write(`\r${line.slice(0, (stderr.columns || Infinity) - 1)}${ERASE_TO_END}`);
}

process.exitCode = await run(process.argv.slice(2), {
  env: process.env,
  print: (line) => stdout.write(`${line}\n`),
  warn: (line) => stderr.write(`${line}\n`),
  input: () => stdin,
  interrupted: () => new Promise((resolve) => process.once("SIGINT", () => resolve()).once("SIGTERM", () => resolve())),
  ask: stdin.isTTY && stderr.isTTY ? ask : undefined,
  askSecret: stdin.isTTY && stderr.isTTY ? askSecret : undefined,
  showStatus: stderr.isTTY && process.env.TERM !== "dumb" ? showStatus : undefined,
});
