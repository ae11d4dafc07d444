import { NO_KEY, type Signer } from "../../account/signer.js";
import { HTTP_KINDS } from "../../api/client-options.js";
import { type HttpReply, jsonOf, type TransportOptions } from "../../api/http.js";
import { createTransport } from "../../api/transport.js";
import type { Bytes, Hex } from "../../bcs/bytes.js";
import { paymentRules } from "../../compat/payment-fields.js";
import { fail, refuse } from "../../errors.js";
import { ANY, FUNCTION, type Kinds } from "../../internal/option-kinds.js";
import { checkOptions } from "../../internal/options.js";
import { matching, readShape } from "../../internal/shape.js";
import { toHash } from "../../sending/pending.js";
import { decodeTransaction } from "../../transactions/decode.js";
import { OPEN_FEE_PAYER } from "../../transactions/transaction.js";
import { STATION_PATH, toStationRequest } from "./protocol.js";

/** Where a gas station is. One of `network` and `url` is needed. */
export interface GasStationOptions extends Pick<TransportOptions, "apiKey" | "headers" | "fetch" | "timeoutMs"> {
  /** For the hosted station, which needs its own `apiKey`. */
  network?: "mainnet" | "testnet" | undefined;
  /** For any other. Requests go to `/api/transaction/signAndSubmit` below it. */
  url?: string | undefined;
  /** Gives a token for each request, if the station asks for one. */
  recaptchaToken?: (() => string | Promise<string>) | undefined;
}

const KINDS: Kinds<GasStationOptions> = { ...HTTP_KINDS, network: ANY, url: ANY, recaptchaToken: FUNCTION };
const ALIASES = { url: "(base|station|gasstation)(url|uri)|endpoint", recaptchaToken: "(re)?captcha(token)?" };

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

/** A `feePayer` for `send`, which has a gas station pay for the call and submit it. It signs nothing by itself. */
export function gasStation(options: GasStationOptions): Signer<Bytes> {
  checkOptions("gasStation", options, KINDS, paymentRules(Object.keys(KINDS), { aliases: ALIASES }));
  const url = baseUrlOf(options ?? {});
  const transport = createTransport(options);
  return {
    address: OPEN_FEE_PAYER,
    authenticate: async () => NO_KEY,
    async relay(signed, signal) {
      const request = {
        ...toStationRequest(decodeTransaction(signed)),
        recaptchaToken: await options.recaptchaToken?.(),
      };
      const headers = { "content-type": "application/json" };
      const body = JSON.stringify(request);
      // The route is apart from the URL, whose path may hold a key and is hidden in errors. The send retries it.
      return hashIn(await transport({ url, route: STATION_PATH, body, headers, signal, once: true, check: hashIn }));
    },
  };
}
