/** Returns the result of `read`, or `undefined` if it throws. Use it where the reason does not matter. */
export function unlessItThrows<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}
