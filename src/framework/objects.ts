import type { Connected } from "../api/connection.js";
import type { ReadOptions } from "../api/read-options.js";
import type { Address, AddressInput } from "../bcs/address.js";
import type { IntegerInput } from "../bcs/integers.js";
import { checkRow } from "../compat/payment-fields.js";
import type { FunctionCall } from "../move/call.js";
import { type Argument, call, OBJECT, read, undefinedIfAborted } from "./calls.js";

export interface ObjectTransfer {
  object: AddressInput;
  /** An account, or another object. */
  to: AddressInput;
  /** A resource that the object must have, such as `0x4::token::Token`. Default: any object is moved. */
  type?: string | undefined;
}

/** Gives an object that the sender owns to a new owner. */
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
 * Moves a fungible asset from a store that the sender owns to another store of the same asset. The asset's hooks run.
 * `primaryStoreAddress` gives an account's usual store.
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
  /** Follows objects that are owned by objects, up to the account at the top. */
  root?: boolean | undefined;
}

/** The owner of an object, or `undefined` if there is no object at that address. */
export async function getObjectOwner(
  client: Connected,
  object: AddressInput,
  options?: ObjectOwnerOptions,
): Promise<Address | undefined> {
  const id = `0x1::object::${options?.root ? "root_owner" : "owner"}`;
  const ownerOf = call(id, [[OBJECT, object]], ["0x1::object::ObjectCore"]);
  return (await read<[Address]>(client, ownerOf, ["address"], options).catch(undefinedIfAborted))?.[0];
}
