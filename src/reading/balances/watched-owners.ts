import { type Address, type AddressInput, address } from "../../bcs/address.js";
import { refuse } from "../../errors.js";

/** An array or a `Set`, which may grow while it is watched, or a function that is asked about each AIP-40 address. */
export type Owners = readonly AddressInput[] | Set<AddressInput> | ((owner: Address) => boolean | Promise<boolean>);

/** Returns those of the addresses that are watched at this moment. */
export type Watch = (candidates: Address[]) => Promise<Set<Address>>;

/** Returns a function that passes to `take` each item that the array has gained since the last call. */
function arrayAdditions<T>(list: readonly T[], take: (item: T) => void): () => void {
  let count = 0;
  let last: T | undefined;
  return () => {
    // Items were taken out or put in front, so the count no longer says which are new.
    if (list[count - 1] !== last) count = 0;
    for (; count < list.length; count++) take(list[count] as T);
    last = list[count - 1];
  };
}

/**
 * The same for a `Set`. Its size does not show additions, since one item may have gone and another come. An iterator
 * sees every addition, but only until it first reaches the end. So a marker is added while it reads, to stop it before
 * the end.
 */
function setAdditions<T>(set: Set<T>, take: (item: T) => void): () => void {
  const items = set.values();
  return () => {
    const marker = {} as T;
    set.add(marker);
    try {
      for (let item = items.next(); !item.done && item.value !== marker; item = items.next()) take(item.value);
    } finally {
      set.delete(marker);
    }
  };
}

async function ask(isWatched: (owner: Address) => unknown, owner: Address): Promise<boolean> {
  const answer = await isWatched(owner);
  // Truthiness would mislead: an empty list of rows would count as yes, and a forgotten `return` as no.
  return typeof answer === "boolean" ? answer : refuse("true or false from the owners function", answer);
}

/** A list is indexed once and then only where it grows, so that its length does not slow the follower. */
export function watchOwners(owners: Owners): Watch {
  if (typeof owners === "function") {
    return async (candidates) => {
      const answers = await Promise.all(candidates.map((owner) => ask(owners, owner)));
      return new Set(candidates.filter((_, i) => answers[i]));
    };
  }
  const isSet = Object.prototype.toString.call(owners) === "[object Set]";
  if (!isSet && !Array.isArray(owners)) refuse("owners as an array, a Set or a function", owners);
  const index = new Set<Address>();
  const take = (owner: AddressInput) => void index.add(address(owner));
  const catchUp = Array.isArray(owners)
    ? arrayAdditions(owners, take)
    : setAdditions(owners as Set<AddressInput>, take);
  catchUp();
  return async (candidates) => {
    catchUp();
    return new Set(candidates.filter((owner) => index.has(owner)));
  };
}
