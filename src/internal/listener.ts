/** Calls a user's listener at once. Whatever it throws, or rejects with, must not disturb the caller. */
export function tell<Args extends unknown[]>(listener: ((...args: Args) => unknown) | undefined, ...args: Args): void {
  (async () => listener?.(...args))().catch(() => {});
}
