// One byte of input can become an object of two hundred, so a decoding counts the memory that its values take.
import { fail } from "../errors.js";

/** The most memory that a list's item or a struct's field takes, beside its contents. */
export const VALUE_COST = 64;
/** What a `Uint8Array` takes on top of that. */
export const BYTES_COST = 192;

/** Half of a 256 MB heap. */
const LEAST_ROOM = 2 ** 27;
/** Enough for a list of u64 of any length. */
const ROOM_PER_BYTE = VALUE_COST / 8;

export function roomFor(inputBytes: number): number {
  return Math.max(LEAST_ROOM, inputBytes * ROOM_PER_BYTE);
}

export function claim(cursor: { room: number }, cost: number): void {
  cursor.room -= cost;
  if (cursor.room < 0) fail("limit_exceeded", "too many values to hold in memory");
}
