import { afterEach, beforeEach, vi } from "vitest";

/** Gives each test of the file a clock that moves only inside `settle` or when the test moves it. */
export function useFakeTime() {
  beforeEach(() => void vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout", "Date", "performance"] }));
  afterEach(() => void vi.useRealTimers());
}

/** Runs the clock until the promise has settled, and gives its value or its error. */
export async function settle(promise) {
  let done = false;
  const result = promise
    .catch((error) => error)
    .finally(() => {
      done = true;
    });
  for (;;) {
    // Replies that need no time arrive before the clock moves.
    await new Promise(setImmediate);
    if (done) return result;
    vi.advanceTimersToNextTimer();
  }
}
