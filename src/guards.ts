// Narrows `unknown` values: errors, replies, and whatever callers and wallets pass in.

/** An object whose fields have not been checked yet. */
export type Fields = Readonly<Record<string, unknown>>;

const NO_FIELDS: Fields = {};

/** Whether a value has fields of its own: an object, an array or a function. */
export function isObject(value: unknown): value is Fields {
  return (typeof value === "object" && value !== null) || typeof value === "function";
}

/** Whether a value is what JSON calls an object, which an array is not. */
export function isRecord(value: unknown): value is Fields {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** Returns the value if it has fields, and otherwise an empty object, so that its fields can be read as `unknown`. */
export function fieldsOf(value: unknown): Fields {
  return isObject(value) ? value : NO_FIELDS;
}

/** Returns an error's message. Anything else that was thrown is turned into text. */
export function messageOf(error: unknown): string {
  const { message } = fieldsOf(error);
  if (typeof message === "string") return message;
  return isObject(error) ? "an error with no message" : String(error);
}
