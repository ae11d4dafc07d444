import { readFileSync } from "node:fs";

const read = (path) => JSON.parse(readFileSync(new URL(`../fixtures/${path}`, import.meta.url), "utf8"));
const loaded = new Map();

/** The compiled probe package: `{ metadata, modules, scripts }`, as hex. */
export const probe = read("probe/compiled.json");
export const PROBE = "0x0097b9f92486373197a255caf2d7f707c7817a72b3641dfc5fdcc6a8ff270346";

/** A package moved from the probe's address to another. It stands in for the compiler: an address is 32 plain bytes. */
export function compiledFor(address, { metadata, modules } = probe) {
  return { metadata, modules: modules.map((code) => code.replaceAll(PROBE.slice(2), address.slice(2))) };
}

/** Every exchange of one recording of a real node, in order. */
export function steps(recording) {
  if (!loaded.has(recording)) loaded.set(recording, read(`recordings/${recording}.json`).steps);
  return loaded.get(recording);
}

export function step(recording, name) {
  const found = steps(recording).find((candidate) => candidate.name === name);
  if (!found) throw new Error(`The recording ${recording} has no step named "${name}"`);
  return found;
}

export function bytesOf(hex) {
  return new Uint8Array(Buffer.from(hex.replace(/^0x/, ""), "hex"));
}

/** A made-up reply in the shape of a recorded step. */
export const jsonReply = (json, status = 200, headers = {}) => ({ response: { status, json, headers } });

/** A recorded reply as a `Response`. */
export function responseOf({ response: { status, headers, json, hex, text } }) {
  const body = hex !== undefined ? bytesOf(hex) : (text ?? (json === undefined ? null : JSON.stringify(json)));
  return new Response(body, { status, headers });
}

/** A `fetch` that answers with these steps' replies, in order, and keeps what it was asked in `requests`. */
export function replay(...replies) {
  const requests = [];
  const fetch = async (url, init) => {
    const next = replies[requests.push({ url, ...init }) - 1];
    if (!next) throw new Error(`No reply is left for ${init?.method} ${url}`);
    return responseOf(next);
  };
  return Object.assign(fetch, { requests });
}
