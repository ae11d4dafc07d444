// The official SDK's transactions and payload objects. A bundler renames their classes, so each is known by its members.
import { fieldsOf } from "../guards.js";

/** An object of the official SDK that is read by its bytes, such as a `TransactionPayloadEntryFunction`. */
export interface OfficialObject {
  /** Returns its BCS. The SDK calls this for you. */
  bcsToBytes(): Uint8Array;
}

interface OfficialAddress {
  /** The address's 32 bytes. */
  readonly data: Uint8Array;
}

/** A `SimpleTransaction` or a `MultiAgentTransaction` of the official SDK. */
export interface OfficialTransaction {
  /** The fields that every signature covers. */
  readonly rawTransaction: OfficialObject;
  /** The accounts that sign beside the sender. */
  readonly secondarySignerAddresses?: readonly OfficialAddress[] | undefined;
  /** Who pays for gas. `0x0` leaves that open to any sponsor. */
  readonly feePayerAddress?: OfficialAddress | undefined;
}

/** Each class of payload has one of these members. */
const PAYLOAD_MEMBERS = ["entryFunction", "script", "multiSig", "extra_config"];

/** The fields that an official object may have without their being taken for misplaced options. */
export const OFFICIAL_FIELDS = [...PAYLOAD_MEMBERS, "rawTransaction", "secondarySignerAddresses", "feePayerAddress"];

function hasBcs(value: unknown): value is OfficialObject {
  return typeof fieldsOf(value).bcsToBytes === "function";
}

export function isOfficialTransaction(value: unknown): value is OfficialTransaction {
  return hasBcs(fieldsOf(value).rawTransaction);
}

/** Returns the BCS of the payload that an official payload object or transaction holds. */
export function officialPayloadBytes(given: unknown): Uint8Array | undefined {
  const value = isOfficialTransaction(given) ? fieldsOf(given.rawTransaction).payload : given;
  return hasBcs(value) && PAYLOAD_MEMBERS.some((member) => member in value) ? value.bcsToBytes() : undefined;
}
