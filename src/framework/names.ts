import { type AddressInput, address } from "../bcs/address.js";
import { type IntegerInput, toInteger } from "../bcs/integers.js";
import { checkRow } from "../compat/rows.js";
import { fail, refuse } from "../errors.js";
import { BOOLEAN } from "../internal/option-kinds.js";
import { checkOptions } from "../internal/options.js";
import { UNIX_SECONDS } from "../internal/unix-seconds.js";
import type { FunctionCall } from "../move/call.js";
import { type Argument, call, optionOf, STRING } from "./calls.js";

export const ROUTERS = {
  mainnet: "0x867ed1f6bf916171b1de3ee92849b8978b7d1b9e0a8cc982a3d19d535dfd9c0c",
  testnet: "0x5f8fd2347449685cf41d4db97926ec3a096eaf381332be4f1318ad4d16a8497c",
};
const SECONDS_PER_YEAR = 31_536_000n;
export const MAYBE_ADDRESS = optionOf("address");
export const MAYBE_STRING = optionOf(STRING);
// Without the u flag, no letter outside ASCII matches, though some have an ASCII letter as their lower case.
const LABEL = /^[a-z\d][a-z\d-]{1,61}[a-z\d]$/i;

const NAME_ALIASES = {
  name: "domain(name)?",
  router: "(router|contract)address",
  years: "(registration|renewal)?duration.*|expir.*",
  target: "(target)?(addr|address)|(resolves)?to",
  owner: "(to|recipient|owner)(addr|address)?",
  followsDomain: "(expiration)?policy",
};

/** Which Aptos Names contract a payload is for: a network's, or the `router` module at an address. */
export type NameService =
  | {
      /** The network that the payload will be sent on. */
      network: "mainnet" | "testnet";
    }
  | {
      /** The address of the `router` module, for a deployment of your own. */
      router: AddressInput;
    };

interface NameRecipients {
  /** The address that the name resolves to. Defaults to its `owner`. */
  target?: AddressInput | undefined;
  /** Who gets the name. Defaults to the sender. */
  owner?: AddressInput | undefined;
}

export function parseName(name: string): { domain: string; subdomain: string | null } {
  const text = typeof name === "string" && name.length < 200 ? name.trim() : "";
  const labels = text.replace(/\.apt$/i, "").split(".");
  // An address fits the pattern when it lacks a few digits, and somebody could have registered it as a name.
  if (labels.length > 2 || !labels.every((label) => LABEL.test(label)) || /^(0x)?[\da-f]{40,}$/i.test(text)) {
    refuse("a name such as alice.apt or pay.alice.apt, each part 3 to 63 of a-z, 0-9 and inner hyphens", name);
  }
  const [domain, subdomain = null] = labels.map((label) => label.toLowerCase()).reverse();
  return { domain: domain as string, subdomain };
}

export function nameArguments(name: string): Argument[] {
  const { domain, subdomain } = parseName(name);
  return [
    [STRING, domain],
    [MAYBE_STRING, subdomain],
  ];
}

export function routerCall(service: NameService, name: string, args: Argument[]): FunctionCall {
  const { network, router } = service as Partial<{ network: keyof typeof ROUTERS; router: AddressInput }>;
  if (router === undefined && network !== "mainnet" && network !== "testnet") {
    refuse("mainnet or testnet as the network of Aptos Names, or else a router address", network);
  }
  return call(`${address(router ?? ROUTERS[network as keyof typeof ROUTERS])}::router::${name}`, args);
}

/** Checks the fields of a payload that has the `others` beside the contract and the name. */
function checkNameFields(owner: string, given: NameService, ...others: string[]): void {
  checkRow(owner, given, ["network", "router", "name", ...others], { aliases: NAME_ALIASES });
  const { name, subdomain } = given as { name?: unknown; subdomain?: unknown };
  // The call would be made for the whole domain.
  if (subdomain && typeof name === "string" && !parseName(name).subdomain) {
    fail("invalid_argument", `${owner} would ignore "subdomain". Use name, as in pay.alice.apt`);
  }
}

function termArguments({ name, years }: { name: string; years: IntegerInput }): Argument[] {
  const { domain, subdomain } = parseName(name);
  if (subdomain) refuse("a domain such as alice.apt (for a subdomain, use registerSubdomain)", name);
  const seconds = toInteger(years, 8) * SECONDS_PER_YEAR || refuse("at least 1 as years", years);
  return [
    [STRING, domain],
    ["u64", `${seconds}`],
  ];
}

function recipientArguments({ target, owner }: NameRecipients): Argument[] {
  // With no target the contract points the name at the sender, whoever gets it.
  return [target ?? owner, owner].map((value) => [MAYBE_ADDRESS, value ?? null]);
}

/**
 * Creates the payload that registers an Aptos Name. Nothing is sent until you pass it to `send`.
 *
 * The contract takes its price from the sender, so simulate it to see the cost.
 *
 * @param domain.name - A domain, such as `alice.apt`.
 * @param domain.years - A whole number, at least 1.
 * @throws `AptosError` with the code `invalid_argument` if `name` is not a valid domain, or `years` is 0.
 * @example
 * await aptos.send(alice, registerName({ network: "testnet", name: "alice.apt", years: 1 }));
 */
export function registerName(
  domain: NameService & NameRecipients & { name: string; years: IntegerInput },
): FunctionCall {
  checkNameFields("registerName", domain, "years", "owner", "target");
  return routerCall(domain, "register_domain", [...termArguments(domain), ...recipientArguments(domain)]);
}

/**
 * Creates the payload that extends the term of an Aptos Name. Nothing is sent until you pass it to `send`.
 *
 * The contract takes its price from the sender.
 *
 * @param domain.name - A domain, such as `alice.apt`.
 * @param domain.years - A whole number, at least 1.
 * @throws `AptosError` with the code `invalid_argument` if `name` is not a valid domain, or `years` is 0.
 * @example
 * await aptos.send(alice, renewName({ network: "testnet", name: "alice.apt", years: 1 }));
 */
export function renewName(domain: NameService & { name: string; years: IntegerInput }): FunctionCall {
  checkNameFields("renewName", domain, "years");
  return routerCall(domain, "renew_domain", termArguments(domain));
}

export interface NewSubdomain extends NameRecipients {
  /** Such as `pay.alice.apt`. The sender must own the domain. */
  name: string;
  /** When it expires, in seconds since 1970. That must be no later than the domain does. */
  expiresAt: IntegerInput;
  /** Makes it last as long as the domain does, renewals included. Defaults to `false`. */
  followsDomain?: boolean | undefined;
  /** Whether its owner may transfer it. Defaults to `false`. */
  transferable?: boolean | undefined;
}

/**
 * Creates the payload that registers a subdomain of one of the sender's domains. Nothing is sent until you pass it to
 * `send`.
 *
 * @throws `AptosError` with the code `invalid_argument` if `name` is not a valid subdomain, or `expiresAt` is in
 *   milliseconds.
 * @example
 * const domain = await getName(aptos, "alice.apt");
 * if (domain) {
 *   const { expiresAt } = domain;
 *   await aptos.send(alice, registerSubdomain({ network: "testnet", name: "pay.alice.apt", expiresAt }));
 * }
 */
export function registerSubdomain(given: NameService & NewSubdomain): FunctionCall {
  checkNameFields("registerSubdomain", given, "expiresAt", "followsDomain", "transferable", "owner", "target");
  const { expiresAt, followsDomain } = given;
  checkOptions("registerSubdomain", { expiresAt, followsDomain }, { expiresAt: UNIX_SECONDS, followsDomain: BOOLEAN });
  const { domain, subdomain } = parseName(given.name);
  return routerCall(given, "register_subdomain", [
    [STRING, domain],
    [STRING, subdomain ?? refuse("a subdomain such as pay.alice.apt", given.name)],
    ["u64", expiresAt],
    ["u8", followsDomain ? 1 : 0],
    ["bool", given.transferable ?? false],
    ...recipientArguments(given),
  ]);
}

/**
 * Creates the payload that sets the sender's primary name, and points that name at the sender. Nothing is sent until
 * you pass it to `send`.
 *
 * @param given.name - A name that the sender owns, or `null` to have no primary name.
 * @throws `AptosError` with the code `invalid_argument` if `name` is not a valid name.
 * @example
 * await aptos.send(alice, setPrimaryName({ network: "testnet", name: "alice.apt" }));
 */
export function setPrimaryName(given: NameService & { name: string | null }): FunctionCall {
  checkNameFields("setPrimaryName", given);
  return given.name === null
    ? routerCall(given, "clear_primary_name", [])
    : routerCall(given, "set_primary_name", nameArguments(given.name));
}

/**
 * Creates the payload that points a name at an address. Nothing is sent until you pass it to `send`.
 *
 * @param given.name - A name that the sender owns.
 * @param given.target - The address that payments to the name will go to, or `null` for none.
 * @throws `AptosError` with the code `invalid_argument` if `name` is not a valid name.
 * @example
 * await aptos.send(alice, setNameTarget({ network: "testnet", name: "pay.alice.apt", target: bob }));
 */
export function setNameTarget(given: NameService & { name: string; target: AddressInput | null }): FunctionCall {
  checkNameFields("setNameTarget", given, "target");
  return given.target === null
    ? routerCall(given, "clear_target_addr", nameArguments(given.name))
    : routerCall(given, "set_target_addr", [...nameArguments(given.name), ["address", given.target]]);
}
