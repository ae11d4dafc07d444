import type { Signer } from "../../account/signer.js";
import { toHex } from "../../bcs/bytes.js";
import { locate, within } from "../../bcs/codec.js";
import { asBytes, fail, refuse } from "../../errors.js";
import type { Payload } from "../payload.js";

/** Also stops a value that contains itself. */
const MAX_DEPTH = 1000;

function toJsonValue(value: unknown, depth: number): unknown {
  if (depth > MAX_DEPTH) fail("limit_exceeded", `nested more than ${MAX_DEPTH} deep`);
  if (value === undefined || value === null) return null;
  if (typeof value === "bigint") return `${value}`;
  const bytes = asBytes(value);
  if (bytes) return toHex(bytes);
  // JSON would turn NaN into null, which is an option's none.
  if (typeof value === "string" || typeof value === "boolean" || Number.isFinite(value)) return value;
  const inner = (item: unknown, step: string) => {
    try {
      return toJsonValue(item, depth + 1);
    } catch (error) {
      throw within(error, step);
    }
  };
  if (Array.isArray(value)) return Array.from(value, (item, i) => inner(item, `[${i}]`));
  if (Object.prototype.toString.call(value) !== "[object Object]") refuse("a Move value", value);
  if (typeof (value as Signer).authenticate === "function") return (value as Signer).address;
  // An undefined field is left out, but `{ some: undefined }` is not the same as no field.
  const fields = Object.entries(value).filter(([name, item]) => item !== undefined || name === "some");
  return Object.fromEntries(fields.map(([name, item]) => [name, inner(item, `.${name}`)]));
}

/**
 * Returns the payload in a form that survives JSON: bytes as hex, bigints as digits and accounts as addresses. The
 * result of `JSON.parse` can be sent as it is.
 *
 * @throws `AptosError` with the code `invalid_argument` if an argument is not a Move value, such as `NaN` or a `Map`.
 * @example
 * const text = JSON.stringify(exportPayload(transfer({ to: bob, amount: parseApt("1") })));
 * await aptos.send(alice, JSON.parse(text));
 */
export function exportPayload(payload: Payload): Payload {
  if (typeof payload !== "object" || !payload) refuse("a payload", payload);
  try {
    return toJsonValue(payload, 0) as Payload;
  } catch (error) {
    throw locate(error, "Cannot export the payload");
  }
}
