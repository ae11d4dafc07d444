// Serves the same recorded transactions as REST pages and as the gRPC stream, in a process of its own.
import { once } from "node:events";
import { readFileSync } from "node:fs";
import * as http from "node:http";
import * as http2 from "node:http2";
import { BinaryReader, BinaryWriter, WireType } from "@bufbuild/protobuf/wire";

const PAGE = 100;
const CHAIN_ID = 4;
const versionCount = Number(process.argv[2]);

const { calls, rest } = JSON.parse(
  readFileSync(new URL("../../tests/fixtures/stream/recording.json", import.meta.url)),
);
const { versions, response } = calls.find(({ name }) => name === "no filter");
const reader = new BinaryReader(Buffer.from(response.frames[0], "base64").subarray(5));
const recorded = versions[0].map((version) => {
  reader.tag();
  return { bytes: reader.bytes(), json: rest.find((json) => json.version === `${version}`) };
});

function frameOf(page) {
  const writer = new BinaryWriter();
  for (const { version, bytes } of page) {
    // Of two values for a field the last counts, so this renumbers the transaction.
    writer.tag(1, WireType.LengthDelimited).fork().raw(bytes).tag(2, WireType.Varint).uint64(version).join();
  }
  const body = writer.tag(2, WireType.Varint).uint64(CHAIN_ID).finish();
  const prefix = Buffer.alloc(5);
  prefix.writeUInt32BE(body.length, 1);
  return Buffer.concat([prefix, body]);
}

const pages = Array.from({ length: versionCount / PAGE }, (_, page) =>
  Array.from({ length: PAGE }, (_, i) => page * PAGE + i).map((version) => ({
    ...recorded[version % recorded.length],
    version,
  })),
);
const texts = pages.map((page) =>
  Buffer.from(JSON.stringify(page.map(({ json, version }) => ({ ...json, version: `${version}` })))),
);
const frames = Buffer.concat(pages.map(frameOf));
const ledger = JSON.stringify({
  chain_id: CHAIN_ID,
  ledger_version: `${versionCount - 1}`,
  oldest_ledger_version: "0",
});

const restServer = http.createServer(({ url }, reply) => {
  const start = /start=(\d+)/.exec(url)?.[1];
  reply.end(start ? texts[start / PAGE] : ledger);
});
const streamServer = http2.createServer({ maxSessionMemory: 100 }).on("stream", (stream) => {
  stream.on("error", () => {}).resume();
  stream.respond({ "content-type": "application/grpc" });
  stream.write(frames);
});

async function urlOf(server) {
  await once(server.listen(0, "127.0.0.1"), "listening");
  return `http://127.0.0.1:${server.address().port}`;
}
process.send({ restUrl: await urlOf(restServer), streamUrl: await urlOf(streamServer) });
process.on("disconnect", () => process.exit());
