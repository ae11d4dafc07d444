import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createSecureServer, createServer } from "node:http2";
import { BinaryReader, BinaryWriter } from "@bufbuild/protobuf/wire";
import { address, createClient } from "aptos-sdk";
import { transactionStream } from "aptos-sdk/node";
import { onTestFinished } from "vitest";

export const recording = JSON.parse(
  readFileSync(new URL("../../fixtures/stream/recording.json", import.meta.url), "utf8"),
);
export const recordedCall = (name) => recording.calls.find((call) => call.name === name);
export const restOf = (version) => recording.rest.find((json) => json.version === `${version}`);
export const fromBase64 = (text) => Buffer.from(text, "base64");

/** The versions that were recorded with none left out. */
export const RANGE = { from: 1546, to: 1589 };

/** A message's fields as lists by their numbers: bigints, and bytes. */
export function fieldsOf(bytes) {
  const fields = {};
  for (const reader = new BinaryReader(bytes); reader.pos < reader.len; ) {
    const [number, wireType] = reader.tag();
    fields[number] = [...(fields[number] ?? []), wireType ? Buffer.from(reader.bytes()) : reader.uint64()];
  }
  return fields;
}

export function encode(fields) {
  const writer = new BinaryWriter();
  for (const [number, values] of Object.entries(fields)) {
    for (const value of [values ?? []].flat()) {
      if (typeof value === "number" || typeof value === "bigint") writer.tag(Number(number), 0).uint64(value);
      else if (typeof value === "string") writer.tag(Number(number), 2).string(value);
      else writer.tag(Number(number), 2).bytes(value instanceof Uint8Array ? value : encode(value));
    }
  }
  return Buffer.from(writer.finish());
}

export function frame(body, flag = 0) {
  const prefix = Buffer.of(flag, 0, 0, 0, 0);
  prefix.writeUInt32BE(body.length, 1);
  return Buffer.concat([prefix, body]);
}

const recordedBytes = fieldsOf(fromBase64(recordedCall("no filter").response.frames[0]).subarray(5))[1];
export const bytesOf = (version) => recordedBytes[version - RANGE.from];
export const versionsIn = (first, last) => Array.from({ length: last - first + 1 }, (_, i) => first + i);

/** A frame with these recorded versions, or these bytes. The hosted service adds the `range` that it scanned. */
export function message(transactions, { range = undefined, chainId = 4 } = {}) {
  const items = transactions.map((item) => (typeof item === "number" ? bytesOf(item) : item));
  return frame(encode({ 1: items, 2: chainId, 3: range && { 1: range[0], 2: range[1] } }));
}

const KINDS = { 2: "block_metadata", 3: "state_checkpoint", 4: "user", 20: "validator", 21: "block_epilogue" };
const isSame = (wanted, actual) => address(`${wanted}`, { pad: true }) === address(actual, { pad: true });

function isNamed(filter, name) {
  const { 1: [at] = [], 2: [module] = [], 3: [member] = [] } = fieldsOf(filter);
  const parts = name.split("<")[0].split("::");
  return (
    (!at || isSame(at, parts[0])) && (!module || `${module}` === parts[1]) && (!member || `${member}` === parts[2])
  );
}

/** The server's filtering. A test holds it to the recorded calls. */
export function admits(filter, json) {
  if (!filter) return true;
  const { 1: [leaf] = [], 2: [and] = [], 3: [or] = [] } = fieldsOf(filter);
  if (!leaf) return fieldsOf(and ?? or)[1][and ? "every" : "some"]((inner) => admits(inner, json));
  const { 1: [root] = [], 2: [user] = [], 3: [event] = [] } = fieldsOf(leaf);
  if (root) return json.type === `${KINDS[fieldsOf(root)[2][0]]}_transaction`;
  if (event) {
    return (
      json.type !== "validator_transaction" && !!json.events?.some(({ type }) => isNamed(fieldsOf(event)[1][0], type))
    );
  }
  const { 1: [sender] = [], 2: [payload] = [] } = fieldsOf(user);
  if (!json.sender || (sender && !isSame(sender, json.sender))) return false;
  return !payload || !json.payload.function || isNamed(fieldsOf(payload)[1][0], json.payload.function);
}

export function parseRequest(bytes) {
  const {
    1: [from],
    2: [count] = [],
    4: [filter] = [],
  } = fieldsOf(bytes.subarray(5));
  const last = Math.min(RANGE.to, count === undefined ? RANGE.to : Number(from + count) - 1);
  const matches = (first = Number(from), end = last) =>
    versionsIn(first, end).filter((version) => admits(filter, restOf(version)));
  return { bytes, from: Number(from), count, last, filter, matches };
}

/** Sends frames, then ends with these trailers. With `null` the call stays open. */
export function reply(stream, frames, trailers = { "grpc-status": "0" }, headers = {}) {
  stream.respond({ ":status": 200, "content-type": "application/grpc", ...headers }, { waitForTrailers: true });
  stream.once("wantTrailers", () => stream.sendTrailers(trailers));
  for (const bytes of frames) stream.write(bytes);
  if (trailers) stream.end();
}

/** Answers as a node's own stream does: with no range, and no frame when nothing matches. */
export const asNode = (stream, { matches }) => reply(stream, matches().length ? [message(matches())] : []);
export const asHosted = (stream, { from, last, matches }) =>
  reply(stream, [message(matches(), { range: [from, last] })]);

/** An HTTP/2 server on loopback. Each call gets the next of `answers`, and the last one serves all that follow. */
export async function startServer(answers, { tls = undefined, ...options } = {}) {
  const server = tls ? createSecureServer(tls) : createServer();
  const [calls, sessions] = [[], new Set()];
  server.on("session", (session) => sessions.add(session.on("close", () => sessions.delete(session))));
  server.on("stream", (stream, headers) => {
    const chunks = [];
    stream.on("error", () => {}).on("data", (chunk) => chunks.push(chunk));
    stream.on("end", () => {
      if (!chunks.length || stream.destroyed) return;
      const call = { ...parseRequest(Buffer.concat(chunks)), headers, stream };
      const list = [answers].flat();
      list[Math.min(calls.push(call), list.length) - 1](stream, call);
    });
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => {
    for (const session of sessions) session.destroy();
    server.close();
  });
  const url = `http${tls ? "s" : ""}://127.0.0.1:${server.address().port}`;
  return { url, calls, sessions, server, source: transactionStream({ url, ...options }) };
}

/** The node's REST API for the recorded versions. It gives one at a time, since they are not all in a row. */
export const aptos = createClient({
  network: "local",
  chainId: 4,
  async fetch(url) {
    const start = new URL(url).searchParams.get("start");
    const ledger = { chain_id: 4, ledger_version: "9999", oldest_ledger_version: "0", ledger_timestamp: "0" };
    return Response.json(start ? [restOf(start)] : ledger, {
      headers: { "x-aptos-ledger-version": "9999" },
    });
  },
});
