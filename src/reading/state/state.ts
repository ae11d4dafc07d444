import { iterateResources } from "../../api/account-lists.js";
import type { Connected } from "../../api/connection.js";
import { READ_ALIASES, READ_KINDS, type ReadOptions } from "../../api/read-options.js";
import { ACCEPT_BCS } from "../../api/rest.js";
import type { CallOptions } from "../../api/rest-types.js";
import { type AddressInput, longAddress } from "../../bcs/address.js";
import { toHex } from "../../bcs/bytes.js";
import { decode, encode } from "../../bcs/codec.js";
import { refuse } from "../../errors.js";
import { type Kinds, OBJECT, SIGNAL } from "../../internal/option-kinds.js";
import { checkOptions } from "../../internal/options.js";
import { abortable } from "../../internal/timers.js";
import type { ModuleAbi } from "../../move/abi.js";
import type { Scope } from "../../move/abi-cache.js";
import { formatType } from "../../move/format-type.js";
import { fromJson } from "../../move/json.js";
import { normalizeType, parseType } from "../../move/parse-type.js";
import type { StructTag } from "../../move/type-tag.js";
import type { CheckedStruct, MoveInputOf, MoveValueOf } from "../../move/typed-value.js";
import { valueCodec } from "../../move/value-codec.js";
import { undefinedIfAbsent } from "./absent.js";

/** How a read learns the layout of its structs. */
export interface AbiOption<Abi extends ModuleAbi = ModuleAbi> extends CallOptions {
  /** The module's ABI. Given `as const`, it also types the result. Any ABI that is missing is fetched, once. */
  abi?: Abi | undefined;
}

export const ABI_KINDS: Kinds<AbiOption> = { abi: OBJECT, signal: SIGNAL };

function checkStateOptions(owner: string, options: AbiOption & ReadOptions): void {
  checkOptions(owner, options, { ...ABI_KINDS, ...READ_KINDS }, { aliases: READ_ALIASES });
}

/** Runs `work` with the caller's ABI, fetching any other that it turns out to need. */
export function withAbis<T>(client: Connected, { abi, signal }: AbiOption, work: (scope: Scope) => T): Promise<T> {
  return abortable(client.connection.abis.use(abi, work), signal);
}

export function parseStruct(type: string): StructTag {
  const tag = parseType(type);
  return tag.type === "struct" ? tag : refuse("a struct as 0xaddress::module::Name", type, "invalid_type");
}

/** The node cannot read a type with such an argument from a URL, though it lists the resource. */
const SIGNED_INTEGER = /[< ]i\d+[,>]/;

async function findInList(client: Connected, owner: AddressInput, tag: StructTag, options: AbiOption & ReadOptions) {
  const { ledgerVersion, signal } = options;
  const wanted = formatType(tag);
  for await (const { type, data } of iterateResources(client, owner, { ledgerVersion, signal })) {
    if (normalizeType(type) === wanted)
      return withAbis(client, options, (scope) => fromJson(tag, data, scope, `The resource ${wanted}`));
  }
  return undefined;
}

/**
 * Reads and decodes the resource of `type` at an account or object. Returns `undefined` if there is none, which is also
 * what a misspelt type does.
 *
 * @throws `AptosError` with the code `invalid_type` if `type` is not a struct, or `pruned` if `ledgerVersion` is too
 *   old for the node.
 * @example
 * const counter = await getResource(aptos, alice, "0xcafe::counter::Counter", { abi });
 * console.log(counter?.value);
 */
export async function getResource<Type extends string, Abi extends ModuleAbi>(
  client: Connected,
  owner: AddressInput,
  type: CheckedStruct<Type, Abi, "key">,
  options: AbiOption<Abi> & ReadOptions = {},
): Promise<MoveValueOf<Type, Abi> | undefined> {
  checkStateOptions("getResource", options);
  const tag = parseStruct(type);
  const { ledgerVersion: ledger_version, signal } = options;
  if (SIGNED_INTEGER.test(formatType(tag))) return findInList(client, owner, tag, options) as never;
  const params = { address: owner, resource_type: formatType(tag), ledger_version, signal };
  const reply = await client.connection
    .request("getAccountResource", params, { headers: ACCEPT_BCS })
    .catch(undefinedIfAbsent);
  const subject = `The resource ${params.resource_type}`;
  return reply && withAbis(client, options, (scope) => decode(valueCodec(tag, scope), reply.bytes, subject) as never);
}

/** One item of a `Table<K, V>`. */
export interface TableKey<
  Key extends string = string,
  Value extends string = string,
  Abi extends ModuleAbi = ModuleAbi,
> {
  /** The Move type of the table's keys, such as `address`. */
  readonly keyType: Key;
  /** The Move type of its values. */
  readonly valueType: Value;
  /** The key to look up, as a plain value. */
  readonly key: NoInfer<MoveInputOf<Key, Abi>>;
}

/**
 * Reads and decodes an item of a table. Returns `undefined` if there is none.
 *
 * @param table - The table's handle, or the table as a decoded resource holds it.
 * @param table.handle - The table's handle.
 * @throws `AptosError` with the code `invalid_argument` if the key does not fit `keyType`, or `invalid_bcs` if the
 *   stored value does not fit `valueType`.
 * @example
 * declare const handle: string;
 * const points = await getTableItem(aptos, handle, { keyType: "address", valueType: "u64", key: alice.address });
 */
export async function getTableItem<Key extends string, Value extends string, Abi extends ModuleAbi>(
  client: Connected,
  table: string | { readonly handle: string },
  item: TableKey<Key, Value, NoInfer<Abi>>,
  options: AbiOption<Abi> & ReadOptions = {},
): Promise<MoveValueOf<Value, Abi> | undefined> {
  checkStateOptions("getTableItem", options);
  const table_handle = longAddress(typeof table === "string" ? table : table?.handle, { pad: true });
  const keyTag = parseType(item?.keyType);
  const valueTag = parseType(item.valueType);
  const key = await withAbis(client, options, (scope) =>
    encode(valueCodec(keyTag, scope), item.key, `The table key (${formatType(keyTag)})`),
  );
  const { ledgerVersion: ledger_version, signal } = options;
  const bytes = await client.connection.rest
    .getRawTableItem({ table_handle, body: { key: toHex(key) }, ledger_version, signal })
    .catch(undefinedIfAbsent);
  const subject = `The table item (${formatType(valueTag)})`;
  return bytes && withAbis(client, options, (scope) => decode(valueCodec(valueTag, scope), bytes, subject) as never);
}
