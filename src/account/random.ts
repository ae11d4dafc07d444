import type { Bytes } from "../bcs/bytes.js";
import { fail } from "../errors.js";

/** From the platform's secure source. React Native has none of its own, and nothing weaker may stand in. */
export function randomBytes(size: number): Bytes {
  if (!globalThis.crypto?.getRandomValues) {
    fail(
      "unsupported",
      "crypto.getRandomValues is missing. Install react-native-get-random-values, and import it first",
    );
  }
  return crypto.getRandomValues(new Uint8Array(size));
}
