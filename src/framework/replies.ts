// Reads the framework's resources and events out of the node's JSON.
import { iterateResources } from "../api/account-lists.js";
import type { Connected } from "../api/connection.js";
import type { ReadOptions } from "../api/read-options.js";
import type { AddressInput } from "../bcs/address.js";
import { anyField, readShape, type Shape, type Shaped, textField } from "../internal/shape.js";
import { undefinedIfAbsent } from "../reading/state/absent.js";
import type { Receipt } from "../transactions/receipt.js";
import { checkList } from "./calls.js";

/** A resource and an event both have this shape. */
const TYPED_DATA = { type: textField, data: anyField };

/** Reads the data of the resource of one type, if the object has it. */
export type Resources = <const S extends Shape>(type: string, shape: S) => Shaped<S> | undefined;

async function listResources(client: Connected, object: AddressInput, { signal, ledgerVersion }: ReadOptions) {
  const params = { address: object, ledger_version: ledgerVersion, signal };
  const reply = await client.connection.request("getAccountResources", params).catch(undefinedIfAbsent);
  // An object has few resources, so one request is nearly always enough, and needs no version to be pinned first.
  if (!reply?.headers.get("x-aptos-cursor")) return reply ? reply.value : [];
  const resources: unknown[] = [];
  for await (const resource of iterateResources(client, object, { signal, ledgerVersion })) resources.push(resource);
  return resources;
}

/** Reads all resources of an object, at one version. */
export async function resourcesOf(
  client: Connected,
  object: AddressInput,
  options: ReadOptions = {},
): Promise<Resources> {
  const resources = readShape([TYPED_DATA], await listResources(client, object, options), "resources");
  return (type, shape) => {
    const resource = resources.find((candidate) => candidate.type === type);
    return resource && readShape(shape, resource.data, `${type}.data`);
  };
}

/** The data of a receipt's events of one type. Older transactions have `Event` after the name, and some have both. */
export function eventsNamed<const S extends Shape>(
  receipt: Pick<Receipt, "events">,
  type: string,
  shape: S,
): Shaped<S>[] {
  const events = readShape([TYPED_DATA], checkList("a receipt's events", receipt?.events), "events");
  const named = (name: string) => events.filter((event) => event.type === name);
  const found = named(type).length ? named(type) : named(`${type}Event`);
  return found.map((event) => readShape(shape, event.data, `${type}.data`));
}
