import { APT_COIN } from "../../move/amounts.js";
import { APT_ASSET } from "../../move/derived-addresses.js";
import { NodeError } from "../http/errors.js";
import { sequenceNumberOf } from "../move/accounts.js";
import { createAsset } from "../move/assets.js";
import { defineFramework } from "../move/framework.js";
import { setUpKeyless } from "../move/keyless.js";
import { Modules } from "../move/modules.js";
import { hasIndexer, type Settings } from "../settings.js";
import { type Effects, execute } from "./execution.js";
import { type Block, Ledger, NO_EFFECTS } from "./ledger.js";
import { Mempool } from "./mempool.js";
import { REJECTIONS, type Rejection, rejectionMessage } from "./rejections.js";
import { hasValidSignatures } from "./signatures.js";
import { Session, State } from "./state.js";
import { checkKeyless, isNumberUsed, type Moment, type Submitted, toEntry, validate } from "./validation.js";

/** The rules of one chain: what enters the mempool, and what a block makes of it. */
export class Chain {
  readonly ledger: Ledger;
  readonly mempool: Mempool;
  readonly modules = new Modules();

  constructor(
    readonly chainId: number,
    /** The time in microseconds. */
    readonly now: () => number,
    readonly settings: Settings,
  ) {
    this.mempool = new Mempool(settings, (entry) => this.isParked(entry));
    defineFramework(this.modules, chainId);
    const genesis = new Session(new State().at(0), now());
    createAsset(genesis, APT_ASSET, { name: "Aptos Coin", symbol: "APT", decimals: 8 }, APT_COIN);
    setUpKeyless(genesis);
    this.ledger = new Ledger(genesis.timestamp, { ...NO_EFFECTS, writes: genesis.writes });
  }

  at({ lastVersion, timestamp }: Block = this.ledger.head): Moment {
    const { ledger, modules, chainId } = this;
    const { maxTransactionGas } = this.settings;
    const isNonceUsed = (submitted: Submitted) => ledger.isNonceUsed(submitted, lastVersion);
    return { state: ledger.state.at(lastVersion), modules, chainId, maxTransactionGas, timestamp, isNonceUsed };
  }

  isYoungerThan(block: Block, ms: number): boolean {
    // Blocks of one moment get rising timestamps, so the newest can be a few microseconds ahead of the clock.
    return Math.max(0, this.now() - block.timestamp) < ms * 1000;
  }

  /** The newest block that reads can see: the last before any transaction that the indexes have not reached. */
  indexedHead(): Block {
    const { ledger, settings } = this;
    const lagMs = hasIndexer(settings) ? settings.indexLagMs : 0;
    let head = ledger.head;
    for (let block = head; block !== ledger.oldest && this.isYoungerThan(block, lagMs); ) {
      const previous = ledger.blocks.get(block.height - 1) as Block;
      // Every block has one entry for its start and one for its end.
      const hasTransactions = block.lastVersion - block.firstVersion > 1;
      if (hasTransactions) head = previous;
      block = previous;
    }
    return head;
  }

  /** Puts a transaction in the mempool, if a node that has seen the chain up to `head` would. */
  submit(submitted: Submitted, head: Block): void {
    // A real node names no reason, and uses the status 500 although a retry cannot help.
    if (!this.settings.mempoolFilter(toEntry(submitted))) throw new NodeError(500, "rejected_by_filter", "");
    const moment = this.at(head);
    let rejection: Rejection | undefined;
    if (isNumberUsed(submitted, moment.state)) rejection = "SEQUENCE_NUMBER_TOO_OLD";
    else if (!hasValidSignatures(submitted.transaction)) rejection = "INVALID_SIGNATURE";
    else rejection = checkKeyless(submitted, moment) ?? validate(submitted, moment);
    // A number that is too new is parked, and so escapes the checks that come after that one.
    if (rejection && rejection !== "SEQUENCE_NUMBER_TOO_NEW") {
      throw new NodeError(400, "vm_error", rejectionMessage(rejection), REJECTIONS[rejection]);
    }
    // A node that lags accepts what has long committed, and nothing comes of it.
    if (isNumberUsed(submitted, this.at().state) || this.ledger.byHash.has(submitted.hash)) return;
    this.mempool.add(submitted, this.now());
  }

  simulate(submitted: Submitted, head: Block): Effects {
    const moment = this.at(head);
    const rejection = validate(submitted, moment);
    if (rejection) return { ...NO_EFFECTS, vmStatus: rejection, vmCode: REJECTIONS[rejection] };
    return execute(submitted, moment, this.modules);
  }

  hasReadyTransaction(): boolean {
    for (const entry of this.mempool.entries.values())
      if (this.isReady(entry) && this.passesBlockFilter(entry)) return true;
    return false;
  }

  /** Makes a block of up to `limit` transactions, in order of arrival, and tells how many committed. */
  produceBlock(limit: number): number {
    let count = 0;
    this.inBlock(() => {
      const passedOver = new Set<Submitted>();
      for (const entry of this.mempool.entries.values()) {
        if (count >= limit) break;
        if (!this.isReady(entry)) passedOver.add(entry);
        // Numbers that arrived before the one that closes their gap follow it at once.
        let next: Submitted | undefined = passedOver.has(entry) ? undefined : entry;
        while (next && count < limit && this.passesBlockFilter(next) && this.run(next)) {
          count++;
          next = this.mempool.after(next);
          if (next && !passedOver.has(next)) break;
        }
      }
    });
    return count;
  }

  /** Commits a transaction in a block of its own, past the mempool and all checks. */
  commitTrusted(submitted: Submitted): void {
    this.inBlock(() => this.ledger.append(execute(submitted, this.at(), this.modules), submitted));
  }

  /** Changes the state with no transaction, in a block of its own. */
  change(edit: (session: Session) => void): void {
    const session = new Session(this.at().state, this.now());
    edit(session);
    this.inBlock(() => {}, { ...NO_EFFECTS, writes: session.writes });
  }

  private inBlock(fill: () => void, effects = NO_EFFECTS): void {
    const { ledger } = this;
    ledger.startBlock(Math.max(this.now(), ledger.head.timestamp + 1), effects);
    this.mempool.dropExpired(ledger.head.timestamp);
    fill();
    ledger.append(NO_EFFECTS);
    ledger.prune(ledger.head.lastVersion + 1 - this.settings.keepVersions);
  }

  /** A transaction that is no longer valid when its turn comes is discarded without a trace. */
  private run(entry: Submitted): boolean {
    const moment = this.at();
    this.mempool.remove(entry);
    if (checkKeyless(entry, moment) ?? validate(entry, moment)) return false;
    this.ledger.append(execute(entry, moment, this.modules), entry);
    return true;
  }

  private passesBlockFilter(entry: Submitted): boolean {
    return this.settings.blockFilter(toEntry(entry));
  }

  private isReady({ nonce, transaction: { sender, sequenceNumber } }: Submitted): boolean {
    return nonce !== null || sequenceNumber <= sequenceNumberOf(this.at().state, sender);
  }

  private isParked({ nonce, transaction: { sender, sequenceNumber } }: Submitted): boolean {
    if (nonce !== null) return false;
    let gap = sequenceNumberOf(this.at().state, sender);
    while (this.mempool.withNumber(sender, gap)) gap++;
    return sequenceNumber > gap;
  }
}
