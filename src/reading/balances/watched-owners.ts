import { type Address, type AddressInput, address } from "../../bcs/address.js";
import { refuse } from "../../errors.js";

/** An array or a `Set`, which may grow while it is watched, or a function that is asked about each AIP-40 address. */
export type Owners = readonly AddressInput[] | Set<AddressInput> | ((owner: Address) => boolean | Promise<boolean>);

/** Tells which of these addresses are watched at this moment. */
export type Watch = (candidates: Address[]) => Promise<Set<Address>>;

/** Gives a function that hands over what an array has gained since it was last called. */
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
 * The same for a `Set`, whose size cannot tell: one item may have gone and another come. Its iterator sees every
 * addition, unless it has once reached the end. So a marker stands at the end for the moment of reading.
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
  // An empty list of rows is truthy, and a forgotten `return` is not.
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
  const isSet = Object(owners)[Symbol.toStringTag] === "Set";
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
