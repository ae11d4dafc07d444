import type { AddressInput } from "../bcs/address.js";
import { toInteger } from "../bcs/integers.js";
import { fail } from "../errors.js";
import type { Connected, Connection } from "./connection.js";
import { checkPaging, itemsOf, MAX_PAGE_SIZE, type PageOptions } from "./paging.js";
import type { ReadOptions } from "./reads.js";
import type { NodeJson } from "./rest-types.js";

/** Options of an account's resources and modules, which come in the node's storage order. */
export interface CursorOptions extends PageOptions, ReadOptions {
  /** A cursor that `onCursor` was given. Default: the beginning. */
  start?: string | undefined;
  /** Called once a page has been yielded and more remain, with the options that resume from there. */
  onCursor?: ((resume: { start: string; ledgerVersion: bigint }) => void) | undefined;
}

function textOf(value: unknown, field: string): string {
  return typeof value === "string" ? value : fail("invalid_reply", `An item of the reply lacks ${field}`);
}

async function* followCursor<Item>(
  { request, readLedger }: Connection,
  operation: "getAccountResources" | "getAccountModules",
  address: AddressInput,
  nameOf: (item: Item) => string,
  options: CursorOptions,
): AsyncGenerator<Item> {
  let { limit, pageSize } = checkPaging(options);
  let { start } = options;
  const { signal, onCursor } = options;
  // A cursor holds no version, so every page is pinned to one.
  const ledgerVersion = toInteger(options.ledgerVersion ?? (await readLedger(signal)).version);
  // A cursor that points at a resource group can lead back to earlier entries.
  const names = new Set<string>();
  const cursors = new Set<string>();
  while (limit > 0) {
    const size = pageSize === MAX_PAGE_SIZE ? pageSize : Math.min(limit, pageSize);
    const reply = await request(operation, { address, start, limit: size, ledger_version: ledgerVersion, signal });
    const items = itemsOf<Item>(reply);
    for (const item of items) {
      const name = nameOf(item);
      if (names.has(name)) continue;
      names.add(name);
      yield item;
      if (--limit === 0) return;
    }

    const cursor = reply.headers.get("x-aptos-cursor");
    if (cursor && !cursors.has(cursor)) {
      cursors.add(cursor);
      start = cursor;
      onCursor?.({ start, ledgerVersion });
      continue;
    }
    if (!cursor && (cursors.size || items.length < size)) return;
    // The cursor goes in a circle, or a browser may be hiding it. The largest page needs none.
    if (size === MAX_PAGE_SIZE) {
      if (cursor) fail("invalid_reply", "The node's cursor does not advance. Try another node");
      if (reply.headers.has("x-aptos-ledger-version")) return;
      fail("limit_exceeded", `To list over ${MAX_PAGE_SIZE} items, the node must expose its X-Aptos-Cursor header`);
    }
    pageSize = MAX_PAGE_SIZE;
  }
}

/** An account's resources, each once and all from one version. */
export function iterateResources(
  { connection }: Connected,
  address: AddressInput,
  options: CursorOptions = {},
): AsyncGenerator<NodeJson["MoveResource"]> {
  const nameOf = ({ type }: NodeJson["MoveResource"]) => textOf(type, "type");
  return followCursor(connection, "getAccountResources", address, nameOf, options);
}

/** An account's modules, each once and all from one version. */
export function iterateModules(
  { connection }: Connected,
  address: AddressInput,
  options: CursorOptions = {},
): AsyncGenerator<NodeJson["MoveModuleBytecode"]> {
  const nameOf = ({ abi, bytecode }: NodeJson["MoveModuleBytecode"]) =>
    typeof abi?.name === "string" ? abi.name : textOf(bytecode, "bytecode");
  return followCursor(connection, "getAccountModules", address, nameOf, options);
}
