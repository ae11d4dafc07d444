import type { Connected } from "../api/connection.js";
import { CHAIN_IDS } from "../api/networks.js";
import type { CallOptions } from "../api/rest-types.js";
import { type Address, type AddressInput, address } from "../bcs/address.js";
import { fail } from "../errors.js";
import { abortable } from "../internal/timers.js";
import { type Argument, read, undefinedIfAborted } from "./calls.js";
import { MAYBE_ADDRESS, MAYBE_STRING, nameArguments, parseName, ROUTERS, routerCall } from "./names.js";

export interface NameOptions extends CallOptions {
  /** The address of the `router` module. Default: that of mainnet or testnet, by the client's chain id. */
  router?: AddressInput | undefined;
}

/** Who holds an Aptos Name, and until when. */
export interface NameRecord {
  /** `null` once it has expired, and for a first-generation name, whose owner the contract does not tell. */
  owner: Address | null;
  /** The address to pay, as `resolveName` gives it. `null` if it is unset or has expired. */
  target: Address | null;
  /** Seconds since 1970. A subdomain that follows its domain has the domain's. */
  expiresAt: bigint;
  /** Also true for a subdomain whose domain has lapsed and been registered anew, whatever `expiresAt` says. */
  expired: boolean;
}

async function readRouter<Results extends unknown[]>(
  client: Connected,
  name: string,
  args: Argument[],
  returns: string[],
  { router, signal }: NameOptions = {},
): Promise<Results> {
  if (router === undefined) {
    const chainId = await abortable(client.connection.chainId(), signal);
    router =
      chainId === CHAIN_IDS.mainnet ? ROUTERS.mainnet : chainId === CHAIN_IDS.testnet ? ROUTERS.testnet : undefined;
  }
  if (router === undefined) fail("unsupported", "Aptos Names is on mainnet and testnet only. Elsewhere, pass router");
  return read<Results>(client, routerCall({ router }, name, args), returns, { signal });
}

async function readAddress(client: Connected, view: string, name: string, options: NameOptions | undefined) {
  return (await readRouter<[Address | null]>(client, view, nameArguments(name), [MAYBE_ADDRESS], options))[0];
}

/** The contract goes on giving the target of an expired first-generation name, and of a lapsed domain's subdomain. */
async function readTerm(
  client: Connected,
  name: string,
  owner: Promise<Address | null> | undefined,
  options: NameOptions | undefined,
): Promise<Pick<NameRecord, "expiresAt" | "expired">> {
  const [[expiresAt], holder] = await Promise.all([
    readRouter<[bigint]>(client, "get_expiration", nameArguments(name), ["u64"], options),
    owner,
    abortable(client.connection.recentLedger.get(), options?.signal),
  ]);
  // A name with no owner is dead or of the first generation, and only a dead one can be registered.
  const expired =
    expiresAt <= client.connection.now() || (holder === null && (await isNameAvailable(client, name, options)));
  return { expiresAt, expired };
}

/** The address that a name points at, which is the one to pay. `undefined` if it is unknown, unset or expired. */
export async function resolveName(
  client: Connected,
  name: string,
  options?: NameOptions,
): Promise<Address | undefined> {
  const target = await readAddress(client, "get_target_addr", name, options);
  if (!target) return undefined;
  // A domain's expiry is the whole truth, so only a subdomain's owner is asked for.
  const owner = parseName(name).subdomain ? readAddress(client, "get_owner_addr", name, options) : undefined;
  return (await readTerm(client, name, owner, options)).expired ? undefined : target;
}

/** A name's owner, target and expiry, or `undefined` if it has never been registered. */
export async function getName(client: Connected, name: string, options?: NameOptions): Promise<NameRecord | undefined> {
  const owning = readAddress(client, "get_owner_addr", name, options);
  const [owner, target, term] = await Promise.all([
    owning,
    readAddress(client, "get_target_addr", name, options),
    readTerm(client, name, owning, options).catch(undefinedIfAborted),
  ]);
  return term && (term.expired ? { owner: null, target: null, ...term } : { owner, target, ...term });
}

/** An account's primary name, such as `alice.apt`. `undefined` if it has none that still resolves to it. */
export async function getPrimaryName(
  client: Connected,
  account: AddressInput,
  options?: NameOptions,
): Promise<string | undefined> {
  const owner = address(account);
  type Parts = [subdomain: string | null, domain: string | null];
  const returns = [MAYBE_STRING, MAYBE_STRING];
  const [subdomain, domain] = await readRouter<Parts>(
    client,
    "get_primary_name",
    [["address", owner]],
    returns,
    options,
  );
  if (!domain) return undefined;
  const name = `${subdomain ? `${subdomain}.` : ""}${domain}.apt`;
  return (await resolveName(client, name, options)) === owner ? name : undefined;
}

/** Whether a name can be registered now. */
export async function isNameAvailable(client: Connected, name: string, options?: NameOptions): Promise<boolean> {
  return (await readRouter<[boolean]>(client, "can_register", nameArguments(name), ["bool"], options))[0];
}
