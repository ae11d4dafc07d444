import { vi } from "vitest";

/** Numbers from 0 up to 1 that depend only on the seed. */
function seededRandom(seed) {
  let state = Math.imul(seed + 1, 0x9e3779b1);
  return () => {
    state = (Math.imul(state, 1664525) + 1013904223) | 0;
    return (Math.imul(state ^ (state >>> 15), 0x85ebca6b) >>> 0) / 2 ** 32;
  };
}

export const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

/** Runs `work` with timers that fire as soon as nothing else can, and with all randomness following from `seed`. */
export async function inVirtualTime(work, seed = 0) {
  const random = seededRandom(seed);
  const originals = { random: Math.random, getRandomValues: crypto.getRandomValues };
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout", "performance", "Date"], now: 1_800_000_000_000 });
  Math.random = random;
  crypto.getRandomValues = (bytes) => {
    bytes.set(bytes.map(() => random() * 256));
    return bytes;
  };
  try {
    let ended = false;
    const result = work(random).finally(() => {
      ended = true;
    });
    result.catch(() => {});
    for (let idle = 0; !ended; idle = vi.getTimerCount() ? 0 : idle + 1) {
      if (idle > 100 || performance.now() > 3_600_000) throw new Error("The work never ends");
      await vi.advanceTimersToNextTimerAsync();
    }
    return await result;
  } finally {
    Math.random = originals.random;
    crypto.getRandomValues = originals.getRandomValues;
    vi.useRealTimers();
  }
}
