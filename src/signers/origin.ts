import { fail, refuse } from "../errors.js";
import { unlessItThrows } from "../internal/unless-it-throws.js";

/** A site as its pages' `location` has it: the host in lower case, with any port that is not the default. */
export interface Site {
  origin: string;
  /** `https` or `http`. */
  scheme: string;
  domain: string;
}

export const ORIGIN_ALIASES = { origin: "domain|host(name)?|site|ur[il]" };

export function toSite(origin: string | undefined): Site {
  const given = origin ?? globalThis.location?.origin ?? fail("invalid_argument", "There is no page here. Pass origin");
  const url = unlessItThrows(() => new URL(given));
  if (!url || !/^https?:$/.test(url.protocol) || url.username) refuse("an origin such as https://app.example", given);
  return { origin: url.origin, scheme: url.protocol.slice(0, -1), domain: url.host };
}
