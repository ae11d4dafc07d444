import type { Address } from "../../bcs/address.js";
import type { Hex } from "../../bcs/bytes.js";
import { type Effects, EXECUTED } from "./execution.js";
import { State } from "./state.js";
import { ORDERLESS_WINDOW_SECONDS, type Submitted } from "./validation.js";

export interface Block {
  readonly height: number;
  /** Microseconds. */
  readonly timestamp: number;
  readonly firstVersion: number;
  lastVersion: number;
}

/** The part of a user's transaction that is kept. The rest is decoded from its bytes when asked for. */
export interface Sent {
  readonly hash: Hex;
  readonly bytes: Uint8Array;
  readonly sender: Address;
  readonly sequenceNumber: bigint;
  readonly nonce: bigint | null;
}

/** What has a version: a user's transaction, or the start or the end of a block. */
export interface Committed extends Effects {
  readonly version: number;
  readonly block: Block;
  readonly sent?: Sent | undefined;
}

export const NO_EFFECTS: Effects = { vmStatus: EXECUTED, gasUsed: 0n, events: [], writes: [] };

const accountKey = ({ nonce, sequenceNumber, hash }: Sent) => (nonce === null ? sequenceNumber : hash);
const nonceKey = ({ transaction, nonce }: Submitted) => `${transaction.sender} ${nonce}`;

/** Blocks, their transactions and the state that they left. */
export class Ledger {
  readonly state = new State();
  readonly blocks = new Map<number, Block>();
  readonly byVersion = new Map<number, Committed>();
  readonly byHash = new Map<string, Committed>();
  /** Each sender's transactions in order, by sequence number or, if orderless, by hash. */
  readonly bySender = new Map<Address, Map<bigint | Hex, Committed>>();
  head: Block;
  oldest: Block;
  private readonly nonces = new Map<string, { version: number; reusableAfter: bigint }>();

  constructor(timestamp: number, genesis: Effects) {
    this.head = this.oldest = { height: 0, timestamp, firstVersion: 0, lastVersion: -1 };
    this.blocks.set(0, this.head);
    this.append(genesis);
  }

  startBlock(timestamp: number, effects: Effects): void {
    const { height, lastVersion } = this.head;
    this.head = { height: height + 1, timestamp, firstVersion: lastVersion + 1, lastVersion };
    this.blocks.set(this.head.height, this.head);
    this.append(effects);
    for (const [key, { reusableAfter }] of this.nonces) {
      if (timestamp / 1e6 <= reusableAfter) break;
      this.nonces.delete(key);
    }
  }

  append(effects: Effects, submitted?: Submitted): void {
    const version = ++this.head.lastVersion;
    this.state.apply(effects.writes, version);
    if (!submitted) return void this.byVersion.set(version, { ...effects, version, block: this.head });

    const { hash, bytes, nonce, transaction } = submitted;
    const { sender, sequenceNumber, expiresAt } = transaction;
    const sent = { hash, bytes, sender, sequenceNumber, nonce };
    const committed = { ...effects, version, block: this.head, sent };
    this.byVersion.set(version, committed);
    this.byHash.set(hash, committed);
    this.bySender.set(sender, (this.bySender.get(sender) ?? new Map()).set(accountKey(sent), committed));
    if (nonce !== null)
      this.nonces.set(nonceKey(submitted), { version, reusableAfter: expiresAt + ORDERLESS_WINDOW_SECONDS });
  }

  isNonceUsed(submitted: Submitted, version: number): boolean {
    const use = this.nonces.get(nonceKey(submitted));
    return !!use && use.version <= version && submitted.transaction.expiresAt <= use.reusableAfter;
  }

  /** Forgets each whole block that ends before `version`, but never the newest. */
  prune(version: number): void {
    while (this.oldest.lastVersion < version && this.oldest !== this.head) {
      const { height, firstVersion, lastVersion } = this.oldest;
      for (let at = firstVersion; at <= lastVersion; at++) this.forget(this.byVersion.get(at) as Committed);
      this.blocks.delete(height);
      this.oldest = this.blocks.get(height + 1) as Block;
    }
  }

  private forget({ version, writes, sent }: Committed): void {
    this.byVersion.delete(version);
    for (const write of writes) write.previous = undefined;
    if (!sent) return;
    const others = this.bySender.get(sent.sender);
    others?.delete(accountKey(sent));
    if (!others?.size) this.bySender.delete(sent.sender);
    this.byHash.delete(sent.hash);
  }
}
