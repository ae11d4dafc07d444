import type { Connected } from "../api/connection.js";
import { CHAIN_IDS } from "../api/networks.js";
import type { CallOptions } from "../api/rest-types.js";
import { type Address, type AddressInput, address } from "../bcs/address.js";
import { fail } from "../errors.js";
import { ANY, type Kinds, SIGNAL } from "../internal/option-kinds.js";
import { checkOptions } from "../internal/options.js";
import { abortable } from "../internal/timers.js";
import { type Argument, read, undefinedIfAborted } from "./calls.js";
import { MAYBE_ADDRESS, MAYBE_STRING, nameArguments, parseName, ROUTERS, routerCall } from "./names.js";

export interface NameOptions extends CallOptions {
  /** The address of the `router` module. Defaults to that of mainnet or testnet, by the client's chain id. */
  router?: AddressInput | undefined;
}

/** Who holds an Aptos Name, and until when. */
export interface NameRecord {
  /** Its owner. `null` once it has expired, and for a first-generation name, whose owner the contract omits. */
  owner: Address | null;
  /** The address to pay, as `resolveName` returns it. `null` if it is unset or has expired. */
  target: Address | null;
  /** When it expires, in seconds since 1970. A subdomain that follows its domain has the domain's. */
  expiresAt: bigint;
  /** Whether it has expired. A subdomain has if its domain lapsed and was registered again, despite `expiresAt`. */
  expired: boolean;
}

const NAME_KINDS: Kinds<NameOptions> = { router: ANY, signal: SIGNAL };

export function checkNameOptions(owner: string, options: NameOptions | undefined): void {
  checkOptions(owner, options, NAME_KINDS, { aliases: { router: "contract(address)?" } });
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

/** The contract still returns the target of an expired first-generation name, and of a lapsed domain's subdomain. */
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
  // A name with no owner is expired or of the first generation, and only an expired one can be registered.
  const expired =
    expiresAt <= client.connection.now() || (holder === null && (await isNameAvailable(client, name, options)));
  return { expiresAt, expired };
}

/**
 * Returns the address that an Aptos Name points at, which is the one to pay. Returns `undefined` if the name is
 * unknown, has no target or has expired.
 *
 * @throws `AptosError` with the code `invalid_argument` if `name` is not a valid name, or `unsupported` on a network
 *   other than mainnet and testnet if `router` is not given.
 * @example
 * const to = await resolveName(aptos, "bob.apt");
 * if (!to) throw new Error("That name has no address");
 * await aptos.send(alice, transfer({ to, amount: parseApt("1") }));
 */
export async function resolveName(
  client: Connected,
  name: string,
  options?: NameOptions,
): Promise<Address | undefined> {
  checkNameOptions("resolveName", options);
  const target = await readAddress(client, "get_target_addr", name, options);
  if (!target) return undefined;
  // A domain's expiry date is reliable. A subdomain's is not, so its owner is read too.
  const owner = parseName(name).subdomain ? readAddress(client, "get_owner_addr", name, options) : undefined;
  return (await readTerm(client, name, owner, options)).expired ? undefined : target;
}

/**
 * Returns an Aptos Name's owner, target and expiry, or `undefined` if it has never been registered.
 *
 * @throws `AptosError` with the code `invalid_argument` if `name` is not a valid name, or `unsupported` on a network
 *   other than mainnet and testnet if `router` is not given.
 * @example
 * const record = await getName(aptos, "alice.apt");
 * if (record && !record.expired) console.log(record.owner, new Date(Number(record.expiresAt) * 1000));
 */
export async function getName(client: Connected, name: string, options?: NameOptions): Promise<NameRecord | undefined> {
  checkNameOptions("getName", options);
  const owning = readAddress(client, "get_owner_addr", name, options);
  const [owner, target, term] = await Promise.all([
    owning,
    readAddress(client, "get_target_addr", name, options),
    readTerm(client, name, owning, options).catch(undefinedIfAborted),
  ]);
  return term && (term.expired ? { owner: null, target: null, ...term } : { owner, target, ...term });
}

/**
 * Returns an account's primary name, such as `alice.apt`, or `undefined` if it has none that still resolves to it.
 *
 * @throws `AptosError` with the code `unsupported` on a network other than mainnet and testnet if `router` is not
 *   given.
 * @example
 * const label = (await getPrimaryName(aptos, alice)) ?? shortAddress(alice);
 */
export async function getPrimaryName(
  client: Connected,
  account: AddressInput,
  options?: NameOptions,
): Promise<string | undefined> {
  checkNameOptions("getPrimaryName", options);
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

/**
 * Returns whether an Aptos Name can be registered now.
 *
 * @throws `AptosError` with the code `invalid_argument` if `name` is not a valid name, or `unsupported` on a network
 *   other than mainnet and testnet if `router` is not given.
 * @example
 * const isFree = await isNameAvailable(aptos, "alice.apt");
 */
export async function isNameAvailable(client: Connected, name: string, options?: NameOptions): Promise<boolean> {
  checkNameOptions("isNameAvailable", options);
  return (await readRouter<[boolean]>(client, "can_register", nameArguments(name), ["bool"], options))[0];
}
