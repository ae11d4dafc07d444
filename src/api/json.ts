import { bigintsAsText } from "../errors.js";

const LONG_BARE_NUMBER = /(?:^|[:,[])\s*-?\d{16}/;
// A pattern for a whole string would overflow the stack on one with millions of escapes.
const ESCAPE_QUOTE_OR_LONG_NUMBER = /\\.|"|[-\d][\d.e+-]{15,}/gi;

/** `JSON.parse`, but an integer that a `number` cannot hold exactly becomes a `bigint`. */
export function parseJson(text: string): unknown {
  if (!LONG_BARE_NUMBER.test(text)) return JSON.parse(text);
  // This keeps malformed text away from the patterns. Its result is dropped, so that memory never holds two.
  JSON.parse(text);
  // The marker is random so that no string in the text can imitate it.
  const marker = `${Math.random()}n`;
  let inString = false;
  const marked = text.replace(ESCAPE_QUOTE_OR_LONG_NUMBER, (token) => {
    if (token === '"') inString = !inString;
    return !inString && /^-?\d{16,999}$/.test(token) && !Number.isSafeInteger(+token) ? `"${marker}${token}"` : token;
  });
  return JSON.parse(marked, (_, value) =>
    typeof value === "string" && value.startsWith(marker) ? BigInt(value.slice(marker.length)) : value,
  );
}

/** `JSON.stringify`, with each `bigint` as decimal text, which is how a node writes wide integers. */
export function stringifyJson(value: unknown): string {
  return JSON.stringify(value, bigintsAsText);
}
