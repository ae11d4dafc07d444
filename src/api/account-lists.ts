import type { AddressInput } from "../bcs/address.js";
import { toInteger } from "../bcs/integers.js";
import { fail } from "../errors.js";
import { type Fields, fieldsOf } from "../guards.js";
import { FUNCTION, type Kinds, TEXT } from "../internal/option-kinds.js";
import { checkOptions } from "../internal/options.js";
import { textField } from "../internal/shape.js";
import type { Connected, Connection } from "./connection.js";
import { DEFAULT_PAGE_SIZE, MAX_PAGE_SIZE, PAGE_ALIASES, PAGE_KINDS, type PageOptions } from "./list-options.js";
import { needingIndex } from "./missing-index.js";
import { recordsIn } from "./numbered-list.js";
import { type Page, readPages } from "./pager.js";
import { READ_ALIASES, READ_KINDS, type ReadOptions } from "./read-options.js";
import type { NodeJson } from "./rest-types.js";

/** The options that continue a list where it was left. */
type ResumePoint = {
  /** The cursor of the next page. */
  start: string;
  /** The version that the list is read at. */
  ledgerVersion: bigint;
};

/** Options of an account's resources and modules, which come in the node's storage order. */
export interface CursorOptions extends PageOptions, ReadOptions {
  /** A cursor that `onCursor` was given. Defaults to the beginning. */
  start?: string | undefined;
  /** Called once a page has been yielded and more remain, with the options that resume from there. */
  onCursor?: ((resume: ResumePoint) => void) | undefined;
}

const CURSOR_KINDS: Kinds<CursorOptions> = { ...PAGE_KINDS, ...READ_KINDS, start: TEXT, onCursor: FUNCTION };

interface Position {
  readonly cursor: string | undefined;
  /** Asks for the largest page, which needs no cursor to go on. */
  readonly wantsAll?: boolean;
}

async function* followCursor(
  { request, readLedger }: Connection,
  operation: "getAccountResources" | "getAccountModules",
  address: AddressInput,
  nameOf: (item: Fields) => string,
  options: CursorOptions,
): AsyncGenerator<Fields> {
  const { signal, onCursor, limit = Infinity, pageSize = DEFAULT_PAGE_SIZE } = options;
  // A cursor holds no version, so every page is pinned to one.
  const ledgerVersion = toInteger(options.ledgerVersion ?? (await readLedger(signal)).version);
  // A cursor that points at a resource group can lead back to earlier entries.
  const names = new Set<string>();
  const cursors = new Set<string>();
  const isNew = (item: Fields) => !names.has(nameOf(item)) && names.add(nameOf(item));

  async function readPage({ cursor: start, wantsAll }: Position, wanted: number): Promise<Page<Fields, Position>> {
    const size = wantsAll ? MAX_PAGE_SIZE : wanted;
    const params = { address, start, limit: size, ledger_version: ledgerVersion, signal };
    const reply = await needingIndex("enable_statekeys", request(operation, params));
    const sent = recordsIn(reply);
    const items = sent.filter(isNew);
    const cursor = reply.headers.get("x-aptos-cursor");
    if (cursor && !cursors.has(cursor)) {
      cursors.add(cursor);
      return { items, next: { cursor, wantsAll } };
    }
    // A browser hides a bare node's headers from a page on another origin, the cursor among them.
    const showsHeaders = cursors.size > 0 || reply.headers.has("x-aptos-ledger-version");
    if ((!cursor && showsHeaders) || !sent.length) return { items, next: undefined };
    // The cursor is hidden, or goes in a circle.
    if (size < MAX_PAGE_SIZE) return { items, next: { cursor: start, wantsAll: true } };
    if (cursor) fail("invalid_reply", "The node's cursor does not advance. Try another node");
    if (sent.length >= size) {
      fail("limit_exceeded", `To list over ${MAX_PAGE_SIZE} items, the node must expose its X-Aptos-Cursor header`);
    }
    return { items, next: undefined };
  }

  let cursor = options.start;
  for await (const { items, next } of readPages(readPage, { start: { cursor }, pageSize, limit })) {
    yield* items;
    const hasMoved = next?.cursor && next.cursor !== cursor;
    if (hasMoved && names.size < limit) onCursor?.({ start: next.cursor, ledgerVersion });
    cursor = next?.cursor;
  }
}

function checkCursorOptions(owner: string, options: CursorOptions): void {
  checkOptions(owner, options, CURSOR_KINDS, { aliases: { ...PAGE_ALIASES, ...READ_ALIASES } });
}

/**
 * Yields an account's resources as the node's JSON, each once and all from one version. To read one resource as plain
 * values, use `getResource`.
 *
 * @throws `ApiError` if the node runs without `indexer_db_config.enable_statekeys`, or has pruned `ledgerVersion`.
 * @example
 * for await (const { type, data } of iterateResources(aptos, alice)) console.log(type, data);
 */
export async function* iterateResources(
  { connection }: Connected,
  address: AddressInput,
  options: CursorOptions = {},
): AsyncGenerator<NodeJson["MoveResource"]> {
  checkCursorOptions("iterateResources", options);
  const nameOf = ({ type }: Fields) => textField(type, "type");
  for await (const item of followCursor(connection, "getAccountResources", address, nameOf, options)) {
    yield item as NodeJson["MoveResource"];
  }
}

/**
 * Yields the modules at an address, with their bytecode and ABI, each once and all from one version.
 *
 * @throws `ApiError` if the node runs without `indexer_db_config.enable_statekeys`, or has pruned `ledgerVersion`.
 * @example
 * for await (const { abi } of iterateModules(aptos, "0x1")) console.log(abi?.name);
 */
export async function* iterateModules(
  { connection }: Connected,
  address: AddressInput,
  options: CursorOptions = {},
): AsyncGenerator<NodeJson["MoveModuleBytecode"]> {
  checkCursorOptions("iterateModules", options);
  function nameOf({ abi, bytecode }: Fields): string {
    const { name } = fieldsOf(abi);
    return typeof name === "string" ? name : textField(bytecode, "bytecode");
  }
  for await (const item of followCursor(connection, "getAccountModules", address, nameOf, options)) {
    yield item as NodeJson["MoveModuleBytecode"];
  }
}
