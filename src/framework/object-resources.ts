// Reads several resources of one object at one version, on a node with or without an index of state.
import { iterateResources } from "../api/account-lists.js";
import type { Connected, Connection } from "../api/connection.js";
import { isMissingIndex } from "../api/missing-index.js";
import type { ReadOptions } from "../api/read-options.js";
import { versionOfReply } from "../api/reply-version.js";
import { type AddressInput, address } from "../bcs/address.js";
import type { IntegerInput } from "../bcs/integers.js";
import { readShape, type Shape, type Shaped } from "../internal/shape.js";
import { undefinedIfAbsent } from "../reading/state/absent.js";
import { TYPED_DATA } from "./replies.js";

/** Reads the data of the resource of one type, if the object has it. */
export type Resources<Type extends string> = <const S extends Shape>(type: Type, shape: S) => Shaped<S> | undefined;

/** The types to read. If the object lacks the first, the others are of no use. */
type Wanted<Type extends string = string> = readonly [Type, ...Type[]];

/** The clients whose node has refused a list. Asking again would only count against the node as a failure. */
const withoutIndex = new WeakSet<Connection>();

async function readAsList(client: Connected, object: AddressInput, { signal, ledgerVersion }: ReadOptions) {
  const { request, share } = client.connection;
  const params = { address: address(object), ledger_version: ledgerVersion };
  const list = (own: AbortSignal) =>
    request("getAccountResources", { ...params, signal: own }, { isFinal: isMissingIndex });
  // Equal reads share one request, but the connection does not see to that for one with `isFinal`.
  const reply = await share(`resources ${params.address} ${ledgerVersion}`, list, signal).catch(undefinedIfAbsent);
  // An object has few resources, so one request is nearly always enough, and needs no version to be pinned first.
  if (!reply?.headers.get("x-aptos-cursor")) return reply ? reply.value : [];
  const resources: unknown[] = [];
  for await (const resource of iterateResources(client, object, { signal, ledgerVersion })) resources.push(resource);
  return resources;
}

async function readOneByOne(
  client: Connected,
  object: AddressInput,
  types: Wanted,
  { signal, ledgerVersion }: ReadOptions,
): Promise<unknown[]> {
  const { request, readLedger } = client.connection;
  const read = (resource_type: string, ledger_version: IntegerInput | undefined) =>
    request("getAccountResource", { address: object, resource_type, ledger_version, signal }).catch(undefinedIfAbsent);
  const [firstType, ...otherTypes] = types;
  const first = await read(firstType, ledgerVersion);
  if (!first) return [];
  const version = versionOfReply(first, ledgerVersion);
  if (version === undefined) {
    return readOneByOne(client, object, types, { signal, ledgerVersion: (await readLedger(signal)).version });
  }
  const others = await Promise.all(otherTypes.map((type) => read(type, version)));
  return [first, ...others].flatMap((reply) => (reply ? [reply.value] : []));
}

async function readResources(client: Connected, object: AddressInput, types: Wanted, options: ReadOptions) {
  if (!withoutIndex.has(client.connection)) {
    try {
      return await readAsList(client, object, options);
    } catch (error) {
      if (!isMissingIndex(error)) throw error;
      withoutIndex.add(client.connection);
    }
  }
  return readOneByOne(client, object, types, options);
}

/** Reads an object's resources of these types, at one version. */
export async function resourcesOf<Type extends string>(
  client: Connected,
  object: AddressInput,
  types: Wanted<Type>,
  options: ReadOptions = {},
): Promise<Resources<Type>> {
  const resources = readShape([TYPED_DATA], await readResources(client, object, types, options), "resources");
  return (type, shape) => {
    const resource = resources.find((candidate) => candidate.type === type);
    return resource && readShape(shape, resource.data, `${type}.data`);
  };
}
