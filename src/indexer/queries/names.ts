import type { AddressInput } from "../../bcs/address.js";
import { refuse } from "../../errors.js";
import { flag, integer, nullable, optionalAddress, text, timestamp } from "../columns.js";
import { checkFilter, isAddress } from "../filters.js";
import type { Json } from "../request.js";
import { defineTable } from "../table.js";

const names = defineTable("current_aptos_names", ["ans_processor", "token_v2_processor"], {
  domain: nullable(text),
  subdomain: nullable(text),
  token_standard: nullable(text),
  owner_address: optionalAddress,
  registered_address: optionalAddress,
  is_primary: nullable(flag),
  expiration_timestamp: nullable(timestamp),
  domain_expiration_timestamp: nullable(timestamp),
  subdomain_expiration_policy: nullable(integer),
});

/** The policy of a subdomain that lasts as long as its domain. Its own date then stays as it was first set. */
const FOLLOWS_DOMAIN = 1n;

function activeNames(where: Json) {
  const query = names(
    { ...where, is_active: { _eq: true } },
    { domain: "asc", subdomain: "asc", token_standard: "asc" },
  );
  const read: typeof query.read = (json) => {
    const row = query.read(json);
    const follows = row.subdomain && row.subdomain_expiration_policy === FOLLOWS_DOMAIN;
    return follows ? { ...row, expiration_timestamp: row.domain_expiration_timestamp } : row;
  };
  return { ...query, read } as typeof query;
}

/**
 * Creates the query for the Aptos Names that an account owns and that have not expired. Run it with `getRows` or
 * `iterateRows`.
 *
 * @param filter.owner - The account.
 * @example
 * const rows = await getRows(aptos, ownedNamesQuery({ owner: alice }));
 */
export function ownedNamesQuery(filter: { owner: AddressInput }) {
  checkFilter("ownedNamesQuery", filter, ["owner"]);
  const { owner } = filter;
  return activeNames({ owner_address: isAddress(owner, "owner") });
}

/**
 * Creates the query for a domain's subdomains that have not expired. Run it with `getRows` or `iterateRows`.
 *
 * @param filter.domain - The domain, with or without `.apt`.
 * @example
 * const rows = await getRows(aptos, subdomainsQuery({ domain: "alice.apt" }));
 */
export function subdomainsQuery(filter: { domain: string }) {
  checkFilter("subdomainsQuery", filter, ["domain"]);
  const { domain } = filter;
  const label = typeof domain === "string" && /^([a-z\d-]{1,63})(\.apt)?$/i.exec(domain.trim())?.[1];
  if (!label) refuse('a domain such as "alice.apt"', domain);
  return activeNames({ domain: { _eq: label.toLowerCase() }, subdomain: { _neq: "" } });
}

/**
 * Creates the query for the name that an account has chosen to go by: the reverse lookup. Run it with `getRow`.
 *
 * @param filter.account - The account.
 * @example
 * const row = await getRow(aptos, primaryNameQuery({ account: alice }));
 */
export function primaryNameQuery(filter: { account: AddressInput }) {
  checkFilter("primaryNameQuery", filter, ["account"]);
  const { account } = filter;
  return activeNames({ registered_address: isAddress(account, "account"), is_primary: { _eq: true } });
}
