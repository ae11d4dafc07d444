import { iterateResources } from "../../api/account-lists.js";
import type { Connected } from "../../api/connection.js";
import { READ_ALIASES, READ_KINDS, type ReadOptions } from "../../api/read-options.js";
import { versionOfReply } from "../../api/reply-version.js";
import { ACCEPT_BCS, type NodeReply } from "../../api/rest.js";
import type { CallOptions } from "../../api/rest-types.js";
import type { AddressInput } from "../../bcs/address.js";
import { decode } from "../../bcs/codec.js";
import { type IntegerInput, toInteger } from "../../bcs/integers.js";
import { refuse } from "../../errors.js";
import { type Kinds, OBJECT, SIGNAL } from "../../internal/option-kinds.js";
import { checkOptions } from "../../internal/options.js";
import { abortable } from "../../internal/timers.js";
import type { ModuleAbi } from "../../move/abi.js";
import type { Scope } from "../../move/abi-cache.js";
import { checkDeployment } from "../../move/check-deployment.js";
import { formatType } from "../../move/format-type.js";
import { fromJson } from "../../move/json.js";
import { normalizeType, parseType } from "../../move/parse-type.js";
import type { StructTag, TypeTag } from "../../move/type-tag.js";
import type { ContractStruct } from "../../move/typed-contract.js";
import type { CheckedStruct, MoveValueOf } from "../../move/typed-value.js";
import { type MoveValue, valueCodec } from "../../move/value-codec.js";
import { undefinedIfAbsent } from "./absent.js";
import { noteOrigins } from "./origin.js";

/** How a read learns the layout of its structs. */
export interface AbiOption<Abi extends ModuleAbi = ModuleAbi> extends CallOptions {
  /** The module's ABI. Given `as const`, it also types the result. Any ABI that is missing is fetched, once. */
  abi?: Abi | undefined;
}

export const ABI_KINDS: Kinds<AbiOption> = { abi: OBJECT, signal: SIGNAL };

export function checkStateOptions(owner: string, options: AbiOption & ReadOptions): void {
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
  const { abi, signal } = options;
  const version = toInteger(options.ledgerVersion ?? (await client.connection.readLedger(signal)).version);
  const wanted = formatType(tag);
  for await (const { type, data } of iterateResources(client, owner, { ledgerVersion: version, signal })) {
    if (normalizeType(type) !== wanted) continue;
    return withAbis(client, options, (scope) => {
      const value = fromJson(tag, data, scope, `The resource ${wanted}`);
      noteOrigins(tag, value, scope, { version, abi });
      return value;
    });
  }
  return undefined;
}

/** A value in the chain's storage: a resource or a table's item. */
interface Stored {
  tag: TypeTag;
  /** Names it in an error. */
  subject: string;
  /** Asks the node for its BCS. */
  request(ledgerVersion: IntegerInput | undefined): Promise<NodeReply>;
}

/** Reads and decodes a stored value, and notes the origin of its collections. Returns `undefined` if there is none. */
export async function readStored(
  client: Connected,
  stored: Stored,
  options: AbiOption & ReadOptions,
): Promise<MoveValue | undefined> {
  const { abi, ledgerVersion, signal } = options;
  const reply = await stored.request(ledgerVersion).catch(undefinedIfAbsent);
  if (!reply) return undefined;
  const version = versionOfReply(reply, ledgerVersion);
  const { value, needsVersion } = await withAbis(client, options, (scope) => {
    const value = decode(valueCodec(stored.tag, scope), reply.bytes, stored.subject) as MoveValue;
    return { value, needsVersion: noteOrigins(stored.tag, value, scope, { version, abi }) };
  });
  if (version !== undefined || !needsVersion) return value;
  // A browser has hidden the reply's version, so the value is read again at a known one.
  const ledger = await client.connection.readLedger(signal);
  return readStored(client, stored, { abi, signal, ledgerVersion: ledger.version });
}

/**
 * Reads and decodes the resource of `type` at an account or object. Returns `undefined` if there is none, which is also
 * what a misspelt type does. Pass a table or a map in the result to `getEntry` or `iterateEntries` to read its entries.
 *
 * @param type - The struct as `0xaddress::module::Name`, or one of a contract's `resources`, which brings its ABI.
 * @throws `AptosError` with the code `invalid_type` if `type` is not a struct, or `pruned` if `ledgerVersion` is too
 *   old for the node.
 * @example
 * const counter = await getResource(aptos, alice, "0xcafe::counter::Counter", { abi });
 * console.log(counter?.value);
 */
export async function getResource<Type extends string, Abi extends ModuleAbi>(
  client: Connected,
  owner: AddressInput,
  type: CheckedStruct<Type, Abi, "key"> | ContractStruct<Type, Abi>,
  options: AbiOption<Abi> & ReadOptions = {},
): Promise<MoveValueOf<Type, Abi> | undefined> {
  checkStateOptions("getResource", options);
  if (typeof type === "object" && type?.abi) {
    return getResource<string, ModuleAbi>(client, owner, type.type, {
      ...options,
      abi: options.abi ?? type.abi,
    }) as never;
  }
  const tag = parseStruct(type as string);
  const resource_type = formatType(tag);
  checkDeployment(options.abi, resource_type);
  if (SIGNED_INTEGER.test(resource_type)) return findInList(client, owner, tag, options) as never;
  const params = { address: owner, resource_type, signal: options.signal };
  const request: Stored["request"] = (ledger_version) =>
    client.connection.request("getAccountResource", { ...params, ledger_version }, { headers: ACCEPT_BCS });
  return readStored(client, { tag, subject: `The resource ${resource_type}`, request }, options) as never;
}
