// What the browser says about the page. A server and React Native have none of it.

export function isOffline(): boolean {
  return globalThis.navigator?.onLine === false;
}

export function isPage(): boolean {
  return typeof globalThis.window?.addEventListener === "function";
}

/** Calls `listener` when the network goes or comes back, and when the user returns to the page. */
export function watchPage(listener: () => void): void {
  if (!isPage()) return;
  for (const type of ["online", "offline", "focus"]) window.addEventListener(type, listener);
}
