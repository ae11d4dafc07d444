import { iterateResources } from "../../api/account-lists.js";
import type { Connected } from "../../api/connection.js";
import type { ReadOptions } from "../../api/read-options.js";
import { ACCEPT_BCS } from "../../api/rest.js";
import type { CallOptions } from "../../api/rest-types.js";
import { type AddressInput, longAddress } from "../../bcs/address.js";
import { toHex } from "../../bcs/bytes.js";
import { decode, encode } from "../../bcs/codec.js";
import { refuse } from "../../errors.js";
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
  /** What it and its `dependencies` lack is fetched, once. Given `as const`, it also types the result. */
  abi?: Abi | undefined;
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

/** Reads and decodes the resource of `type` at an account or object. It gives `undefined` if there is none. */
export async function getResource<Type extends string, Abi extends ModuleAbi>(
  client: Connected,
  owner: AddressInput,
  type: CheckedStruct<Type, Abi, "key">,
  options: AbiOption<Abi> & ReadOptions = {},
): Promise<MoveValueOf<Type, Abi> | undefined> {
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
  readonly keyType: Key;
  readonly valueType: Value;
  readonly key: NoInfer<MoveInputOf<Key, Abi>>;
}

/** Reads and decodes an item of a table, or of the table with that handle. It gives `undefined` if there is none. */
export async function getTableItem<Key extends string, Value extends string, Abi extends ModuleAbi>(
  client: Connected,
  table: string | { readonly handle: string },
  item: TableKey<Key, Value, NoInfer<Abi>>,
  options: AbiOption<Abi> & ReadOptions = {},
): Promise<MoveValueOf<Value, Abi> | undefined> {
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
