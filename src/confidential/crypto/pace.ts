// A proof takes some tenths of a second. It works in slices, so that a page or a server stays responsive.
import { abortedError, nextTask } from "../../internal/timers.js";

/** Shorter than a frame at 60 Hz. */
const SLICE_MS = 10;

export interface PaceOptions {
  signal?: AbortSignal | undefined;
  onProgress?: ((fraction: number) => void) | undefined;
}

export interface Pace {
  /** Lets other tasks run if the slice is used up, and throws once the signal has aborted. Await it often. */
  pause(): Promise<void>;
  /** Says how much of this work is done, from 0 to 1. */
  report(fraction: number): void;
  /** The pace for the share of this work that lies between two fractions. */
  part(from: number, to: number): Pace;
}

export function startPace({ signal, onProgress }: PaceOptions = {}): Pace {
  let sliceEnd = performance.now() + SLICE_MS;

  async function pause(): Promise<void> {
    if (performance.now() >= sliceEnd) {
      await nextTask();
      sliceEnd = performance.now() + SLICE_MS;
    }
    if (signal?.aborted) throw abortedError(signal);
  }

  function between(start: number, end: number): Pace {
    // This form gives exactly `start` for 0 and `end` for 1.
    const scale = (fraction: number) => start * (1 - fraction) + end * fraction;
    return {
      pause,
      report: (fraction) => onProgress?.(scale(fraction)),
      part: (from, to) => between(scale(from), scale(to)),
    };
  }
  return between(0, 1);
}
