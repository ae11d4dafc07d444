import type { AddressInput } from "../../bcs/address.js";
import { refuse } from "../../errors.js";
import { flag, nullable, optionalAddress, text, timestamp } from "../columns.js";
import { isAddress } from "../filters.js";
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
});

function activeNames(where: Json) {
  return names({ ...where, is_active: { _eq: true } }, { domain: "asc", subdomain: "asc", token_standard: "asc" });
}

/** The Aptos Names that an account owns and that have not expired. */
export function ownedNamesQuery({ owner }: { owner: AddressInput }) {
  return activeNames({ owner_address: isAddress(owner, "owner") });
}

/** The subdomains of a domain, given with or without `.apt`. */
export function subdomainsQuery({ domain }: { domain: string }) {
  const label = typeof domain === "string" && /^([a-z\d-]{1,63})(\.apt)?$/i.exec(domain.trim())?.[1];
  if (!label) refuse('a domain such as "alice.apt"', domain);
  return activeNames({ domain: { _eq: label.toLowerCase() }, subdomain: { _neq: "" } });
}

/** The name that an account has chosen to go by: the reverse lookup. */
export function primaryNameQuery({ account }: { account: AddressInput }) {
  return activeNames({ registered_address: isAddress(account, "account"), is_primary: { _eq: true } });
}
