import { NO_KEY, type Signer } from "../../account/signer.js";
import { jsonOf, type TransportOptions } from "../../api/http.js";
import { createTransport } from "../../api/transport.js";
import type { Bytes } from "../../bcs/bytes.js";
import { checkRow } from "../../compat/payment-fields.js";
import { fail, refuse } from "../../errors.js";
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
  checkRow("gasStation", options, ["network", "url", "apiKey", "headers", "fetch", "timeoutMs", "recaptchaToken"]);
  const url = baseUrlOf(options) + STATION_PATH;
  const transport = createTransport(options, () => {});
  return {
    address: OPEN_FEE_PAYER,
    authenticate: async () => NO_KEY,
    async relay(signed, signal) {
      const request = {
        ...toStationRequest(decodeTransaction(signed)),
        recaptchaToken: await options.recaptchaToken?.(),
      };
      const headers = { "content-type": "application/json" };
      const reply = await transport({ url, body: JSON.stringify(request), headers, signal, once: true });
      return toHash(Object(jsonOf(reply)).transactionHash);
    },
  };
}
