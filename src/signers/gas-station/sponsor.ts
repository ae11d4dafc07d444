import { NO_KEY, type Signer } from "../../account/signer.js";
import { HTTP_KINDS } from "../../api/client-options.js";
import { type HttpReply, jsonOf, type TransportOptions } from "../../api/http.js";
import { createTransport } from "../../api/transport.js";
import type { Bytes, Hex } from "../../bcs/bytes.js";
import { paymentRules } from "../../compat/payment-fields.js";
import { fail, refuse } from "../../errors.js";
import { ANY, FUNCTION, type Kinds, numberFrom } from "../../internal/option-kinds.js";
import { checkOptions } from "../../internal/options.js";
import { matching, readShape } from "../../internal/shape.js";
import { toHash } from "../../sending/pending.js";
import { decodeTransaction } from "../../transactions/decode.js";
import { OPEN_FEE_PAYER } from "../../transactions/transaction.js";
import { STATION_PATH, toStationRequest } from "./protocol.js";
import { asStationError } from "./refusal.js";

/** Where a gas station is. One of `network` and `url` is needed. */
export interface GasStationOptions extends Pick<TransportOptions, "apiKey" | "headers" | "fetch" | "timeoutMs"> {
  /** The network of the hosted station, which needs an `apiKey` of its own. */
  network?: "mainnet" | "testnet" | undefined;
  /** The base URL of any other station. Requests go to `/api/transaction/signAndSubmit` below it. */
  url?: string | undefined;
  /** Returns a reCAPTCHA token, if the station asks for one. It is called for each request. */
  recaptchaToken?: (() => string | Promise<string>) | undefined;
  /**
   * How many seconds ahead the station lets a transaction expire, from 60 up. `send` stays within it, and so gives a
   * person less time to approve. Defaults to 120, which is the hosted station's usual rule.
   */
  maxLifeSeconds?: number | undefined;
}

const KINDS: Kinds<GasStationOptions> = {
  ...HTTP_KINDS,
  network: ANY,
  url: ANY,
  recaptchaToken: FUNCTION,
  maxLifeSeconds: numberFrom(60),
};
const ALIASES = {
  url: "(base|station|gasstation)(url|uri)|endpoint",
  recaptchaToken: "(re)?captcha(token)?",
  maxLifeSeconds: "(tx|max)expiry.*",
};
const HOSTED_LIFE_SECONDS = 120;

const REPLY = { transactionHash: matching(/^(0x)?[\da-f]{64}$/i, "a transaction's hash") };

function hashIn(reply: HttpReply): Hex {
  return toHash(readShape(REPLY, jsonOf(reply)).transactionHash);
}

function baseUrlOf({ network, url }: GasStationOptions): string {
  if (url === undefined) {
    const isHosted = network === "mainnet" || network === "testnet";
    return isHosted
      ? `https://api.${network}.aptoslabs.com/gs/v1`
      : refuse("mainnet, testnet or a url for the gas station", network);
  }
  // The URL is not quoted, since it may hold a key.
  if (!/^https?:\/\/[^\s?#@]+$/i.test(url))
    fail("invalid_argument", "A gas station's url must be http(s), with no query or password");
  return url.replace(/\/$/, "");
}

/**
 * Returns a `feePayer` for `send`, which has a gas station pay the fee and submit the transaction. It holds no private
 * key, so it can run in a page. Every visitor can then read its `apiKey`: use one that is meant for pages.
 *
 * If the station declines, `send` rejects with the outcome `rejected`.
 *
 * @throws `AptosError` with the code `invalid_argument` if there is neither a `network` nor a valid `url`.
 * @example
 * const feePayer = gasStation({ url: "https://shop.example/sponsor" });
 * await aptos.send(alice, payload, { feePayer });
 */
export function gasStation(options: GasStationOptions): Signer<Bytes> {
  checkOptions("gasStation", options, KINDS, paymentRules(Object.keys(KINDS), { aliases: ALIASES }));
  const url = baseUrlOf(options ?? {});
  const transport = createTransport(options);
  return {
    address: OPEN_FEE_PAYER,
    maxLifeSeconds: options.maxLifeSeconds ?? HOSTED_LIFE_SECONDS,
    authenticate: async () => NO_KEY,
    async relay(signed, signal) {
      const request = {
        ...toStationRequest(decodeTransaction(signed)),
        recaptchaToken: await options.recaptchaToken?.(),
      };
      const headers = { "content-type": "application/json" };
      const body = JSON.stringify(request);
      // The route is apart from the URL, whose path may hold a key and is hidden in errors. The send retries it.
      const asking = transport({ url, route: STATION_PATH, body, headers, signal, once: true, check: hashIn });
      return hashIn(await asking.catch((error) => Promise.reject(asStationError(error))));
    },
  };
}
