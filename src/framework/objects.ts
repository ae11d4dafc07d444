import type { Connected } from "../api/connection.js";
import { READ_ALIASES, READ_KINDS, type ReadOptions } from "../api/read-options.js";
import type { Address, AddressInput } from "../bcs/address.js";
import type { IntegerInput } from "../bcs/integers.js";
import { checkRow } from "../compat/rows.js";
import { BOOLEAN } from "../internal/option-kinds.js";
import { checkOptions } from "../internal/options.js";
import type { FunctionCall } from "../move/call.js";
import { type Argument, call, OBJECT, read, undefinedIfAborted } from "./calls.js";

export interface ObjectTransfer {
  /** The object's address. */
  object: AddressInput;
  /** The new owner: an account, or another object. */
  to: AddressInput;
  /** A resource that the object must have, such as `0x4::token::Token`. Without it, any object is moved. */
  type?: string | undefined;
}

/**
 * Creates the payload that transfers one of the sender's objects to a new owner. Nothing is sent until you pass it to
 * `send`.
 *
 * Whatever the object owns goes with it.
 *
 * @example
 * declare const object: Address;
 * await aptos.send(alice, transferObject({ object, to: bob }));
 */
export function transferObject(given: ObjectTransfer): FunctionCall {
  const aliases = { object: "object(address|id)", to: "(new)?owner", type: "(object|resource)type|typearg.*" };
  checkRow("transferObject", given, ["object", "to", "type"], { aliases });
  const { object, to, type } = given;
  const recipient = ["address", to] as const;
  return type === undefined
    ? call("0x1::object::transfer_call", [["address", object], recipient])
    : call("0x1::object::transfer", [[OBJECT, object], recipient], [type]);
}

/**
 * Creates the payload that moves a fungible asset from one store to another. Nothing is sent until you pass it to
 * `send`.
 *
 * The asset's hooks run. To pay an account, use `transfer`.
 *
 * @param given.fromStore - The address of a store that the sender owns. `primaryStoreAddress` returns an account's
 *   usual one.
 * @param given.toStore - The address of an existing store of the same asset. It is not an account's address.
 * @param given.amount - In the asset's smallest unit.
 * @example
 * declare const vault: Address;
 * const fromStore = primaryStoreAddress(alice, asset);
 * await aptos.send(alice, transferBetweenStores({ fromStore, toStore: vault, amount: 1_000_000n }));
 */
export function transferBetweenStores(given: {
  fromStore: AddressInput;
  toStore: AddressInput;
  amount: IntegerInput;
}): FunctionCall {
  const aliases = { fromStore: "from|source", toStore: "to|recipient|destination", amount: "value" };
  checkRow("transferBetweenStores", given, ["fromStore", "toStore", "amount"], { aliases });
  const args: Argument[] = [
    [OBJECT, given.fromStore],
    [OBJECT, given.toStore],
    ["u64", given.amount],
  ];
  return call("0x1::dispatchable_fungible_asset::transfer", args, ["0x1::fungible_asset::FungibleStore"]);
}

export interface ObjectOwnerOptions extends ReadOptions {
  /** Follows objects that are owned by objects, up to the account at the top. Defaults to `false`. */
  root?: boolean | undefined;
}

/**
 * Returns the owner of an object, or `undefined` if there is no object at that address.
 *
 * @example
 * declare const object: Address;
 * const owner = await getObjectOwner(aptos, object, { root: true });
 */
export async function getObjectOwner(
  client: Connected,
  object: AddressInput,
  options?: ObjectOwnerOptions,
): Promise<Address | undefined> {
  checkOptions("getObjectOwner", options, { ...READ_KINDS, root: BOOLEAN }, { aliases: READ_ALIASES });
  const id = `0x1::object::${options?.root ? "root_owner" : "owner"}`;
  const ownerOf = call(id, [[OBJECT, object]], ["0x1::object::ObjectCore"]);
  return (await read<[Address]>(client, ownerOf, ["address"], options).catch(undefinedIfAborted))?.[0];
}
