// A page of transactions as a real node served them, taken from the tests' recordings.
import { readdirSync, readFileSync } from "node:fs";
import { load, OURS } from "../sdk.mjs";

const { createClient } = await load(".");

const folder = new URL("../../tests/fixtures/recordings/", import.meta.url);
const recorded = readdirSync(folder)
  .sort()
  .flatMap((file) => JSON.parse(readFileSync(new URL(file, folder), "utf8")).steps)
  .flatMap(({ response }) => response.json ?? [])
  .filter(({ type }) => type === "user_transaction");

export const PLAIN = "JSON.parse";

export function pageReaders(scale = 1) {
  const page = Array.from({ length: 100 * scale }, (_, i) => recorded[i % 100]);
  const bytes = new TextEncoder().encode(JSON.stringify(page));
  // A reply that is already in memory, so that the time is the SDK's and not a stream's.
  const reply = { status: 200, headers: new Headers(), arrayBuffer: async () => bytes.buffer };
  const { rest } = createClient({ network: "local", fetch: async () => reply });
  const decoder = new TextDecoder();
  return {
    [OURS]: () => rest.getTransactions({ limit: 100 }),
    [PLAIN]: () => JSON.parse(decoder.decode(bytes)),
  };
}
