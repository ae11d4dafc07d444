import { toHex } from "../bcs/bytes.js";
import { bigintsAsText, isBytes } from "../errors.js";
import type { Share } from "../internal/scheduler/sharing.js";
import type { ApiRequest, Transport } from "./http.js";

/** Lets equal reads that are under way together make one request. Each caller gets bytes of its own. */
export function sharingReads<Request extends ApiRequest>(send: Transport<Request>, share: Share): Transport<Request> {
  return async (request) => {
    const { signal, ...fields } = request;
    if (fields.once || fields.isFinal || fields.isWrite) return send(request);
    const key = JSON.stringify(fields, (name, value) => (isBytes(value) ? toHex(value) : bigintsAsText(name, value)));
    const reply = await share(key, (own) => send({ ...request, signal: own }), signal);
    return { ...reply, bytes: reply.bytes.slice() };
  };
}
