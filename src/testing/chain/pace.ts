import type { Chain } from "./chain.js";

/** How old the newest block may get before an empty one carries the chain's time forward. */
const IDLE_MICROSECONDS = 1e6;

/** Time that starts at `startMs`, never goes back and follows fake timers. */
export class Clock {
  private reading = performance.now();

  constructor(private milliseconds: number) {}

  /** Microseconds since 1970. */
  now(): number {
    const reading = performance.now();
    this.milliseconds += Math.max(0, reading - this.reading);
    this.reading = reading;
    return Math.floor(this.milliseconds * 1000);
  }

  advance(seconds: number): void {
    this.milliseconds += seconds * 1000;
  }
}

/** Decides when blocks are made. It has no timer: whoever looks at the chain first makes the blocks that are due. */
export class Pace {
  held = false;
  private perSecond = Number.POSITIVE_INFINITY;
  private allowance = 0;
  private countedUntil = 0;

  constructor(private readonly chain: Chain) {}

  setRate(perSecond: number): void {
    this.perSecond = perSecond;
    this.restart();
  }

  /** Time that has passed so far earns no transactions. */
  restart(): void {
    this.allowance = 0;
    this.countedUntil = this.chain.now();
  }

  catchUp(): void {
    const { chain, perSecond } = this;
    if (this.held) return;
    const now = chain.now();
    if (!chain.hasReadyTransaction()) this.restart();
    else if (perSecond === Number.POSITIVE_INFINITY) chain.produceBlock(perSecond);
    else {
      this.allowance += ((now - this.countedUntil) / 1e6) * perSecond;
      this.countedUntil = now;
      // The nudge keeps ten tenths from adding up to less than one.
      const due = Math.floor(this.allowance + 1e-6);
      if (due) this.allowance -= chain.produceBlock(due);
    }
    if (now - chain.ledger.head.timestamp >= IDLE_MICROSECONDS) chain.produceBlock(0);
  }
}
