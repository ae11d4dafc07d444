import { AptosError } from "../errors.js";

export function abortedError(signal: AbortSignal): AptosError {
  return new AptosError("aborted", "The call was aborted", { cause: signal.reason });
}

/** Thousands of calls may share a signal, and Node.js warns above ten listeners, so each signal gets one. */
const watches = new WeakMap<AbortSignal, { aborts: Set<() => void>; listener(): void }>();

/** The listener does not use its `this`, which older Workers do not set to the signal. */
function watchOf(signal: AbortSignal) {
  const watch = watches.get(signal) ?? {
    aborts: new Set<() => void>(),
    listener() {
      for (const abort of watch.aborts) abort();
    },
  };
  watches.set(signal, watch);
  return watch;
}

/** Rejects as soon as `signal` aborts, and leaves no listener behind. */
export function abortable<T>(promise: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  if (!signal) return promise;
  return new Promise((resolve, reject) => {
    const abort = () => reject(abortedError(signal));
    if (signal.aborted) abort();
    const { aborts, listener } = watchOf(signal);
    aborts.add(abort);
    signal.addEventListener("abort", listener);
    promise.then(resolve, reject).finally(() => {
      aborts.delete(abort);
      if (!aborts.size) signal.removeEventListener("abort", listener);
    });
  });
}

export function sleep(ms: number, signal?: AbortSignal): Promise<void> {
  let timer: ReturnType<typeof setTimeout>;
  const elapsed = new Promise<void>((resolve) => {
    // A longer timer would fire at once.
    timer = setTimeout(resolve, Math.min(ms, 2 ** 31 - 1));
  });
  return abortable(elapsed, signal).finally(() => clearTimeout(timer));
}

/** Waits for a promise to settle, for `ms` at most, and says whether it has. */
export async function settlesWithin(promise: Promise<unknown>, ms: number): Promise<boolean> {
  let timer: ReturnType<typeof setTimeout> | undefined;
  const hasSettled = await new Promise<boolean>((resolve) => {
    timer = setTimeout(() => resolve(false), ms);
    promise.then(
      () => resolve(true),
      () => resolve(true),
    );
  });
  clearTimeout(timer);
  return hasSettled;
}

/**
 * Lets the event loop run. A message takes no time, where a browser holds a timer back for 4 ms, and for a second in a
 * hidden tab.
 */
export function nextTask(): Promise<void> {
  if (typeof MessageChannel !== "function") return sleep(0);
  return new Promise((resolve) => {
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => {
      port1.close();
      resolve();
    };
    port2.postMessage(null);
  });
}
