import { type Address, longAddress } from "../../bcs/address.js";
import { toBytes } from "../../bcs/bytes.js";
import { fieldsOf } from "../../guards.js";
import { COSTS } from "../chain/costs.js";
import type { Session, Snapshot } from "../chain/state.js";

export const ACCOUNT = "0x1::account::Account";

export interface AccountResource {
  readonly authentication_key: Uint8Array;
  readonly sequence_number: bigint;
}

/** A decoded `0x1::event::EventHandle`. */
export interface EventHandle {
  counter: bigint;
  guid: { id: { creation_num: bigint; addr: Address } };
}

export function isEventHandle(value: unknown): value is EventHandle {
  const { counter, guid } = fieldsOf(value);
  const { creation_num, addr } = fieldsOf(fieldsOf(guid).id);
  return typeof counter === "bigint" && typeof creation_num === "bigint" && typeof addr === "string";
}

export function eventHandle(addr: Address, creation_num: bigint): EventHandle {
  return { counter: 0n, guid: { id: { creation_num, addr } } };
}

/** An account's resource. As on the chain, an address that has none reads as a new account. */
export function accountOf(state: Snapshot, address: Address): AccountResource {
  const stored = state.read<AccountResource>(address, ACCOUNT);
  if (stored) return stored;
  const unused = {
    authentication_key: toBytes(longAddress(address)),
    sequence_number: 0n,
    guid_creation_num: 2n,
    coin_register_events: eventHandle(address, 0n),
    key_rotation_events: eventHandle(address, 1n),
    rotation_capability_offer: { for: null },
    signer_capability_offer: { for: null },
  };
  return unused;
}

export function sequenceNumberOf(state: Snapshot, address: Address): bigint {
  return state.read<AccountResource>(address, ACCOUNT)?.sequence_number ?? 0n;
}

export function updateAccount(session: Session, address: Address, change: Partial<AccountResource>): void {
  if (!session.read(address, ACCOUNT)) session.charge(COSTS.newAccount);
  session.write(address, ACCOUNT, { ...accountOf(session, address), ...change });
}
