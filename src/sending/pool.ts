import type { Signer } from "../account/signer.js";
import { type Address, address } from "../bcs/address.js";
import { ApiError, AptosError, fail, refuse } from "../errors.js";
import { fieldsOf, isObject } from "../guards.js";
import { type Kinds, TIMEOUT_MS } from "../internal/option-kinds.js";
import { checkOptions } from "../internal/options.js";
import { settlesWithin } from "../internal/timers.js";
import { hasName, lacksFee, lacksFunds, parseVmStatus } from "../move/vm-status.js";
import { isMempoolClash } from "../transactions/advice.js";
import { hasOutcome, neverCommitted, outcomeOf } from "../transactions/outcome.js";
import type { Payload } from "../transactions/payload.js";
import type { Receipt } from "../transactions/receipt.js";
import { snapshot } from "../transactions/snapshot.js";
import { type SignerInput, toSigner } from "../transactions/to-signer.js";
import { isDrained } from "./running.js";
import type { Sender } from "./send.js";
import { CONTEXT, type OptionsInContext, type SendOptions } from "./send-options.js";

/** The options of `createPool`. */
export interface PoolOptions {
  /**
   * A member that has calls and no commit for this long is stuck. A member that is stuck or faulty is also passed over
   * for this long. Defaults to 10,000.
   */
  stuckAfterMs?: number | undefined;
}

const POOL_KINDS: Kinds<PoolOptions> = { stuckAfterMs: TIMEOUT_MS };

/** Accounts that share the work of sending. Calls to a pool commit in no fixed order. */
export interface Pool {
  /** The members' addresses, in the order given. */
  readonly members: readonly Address[];
  /**
   * Sends a call as the client's `send` does, from the least busy member that works. The receipt's `sender` says which
   * member it was.
   *
   * @throws `TransactionError` as `send` does. An error that lies with the account is thrown once every member has had it.
   * @example
   * const pool = createPool(aptos, [alice, generateAccount()]);
   * const { sender } = await pool.send(transfer({ to: bob, amount: parseApt("1") }));
   */
  send(payload: Payload, options?: Omit<SendOptions, "sequenceNumber">): Promise<Receipt>;
}

interface Member {
  readonly signer: Signer;
  readonly address: Address;
  calls: number;
  /** When it is stuck, unless one of its calls commits first. */
  stuckAt: number;
  restsUntil: number;
}

/** The cause with which a call ends when the pool has taken it back. */
const RECALLED = new AptosError("aborted", "its member of the pool is stuck");
/** The errors that were thrown for a member's own signer. */
const signerErrors = new WeakSet<object>();

const isStuck = ({ calls, stuckAt }: Member): boolean => calls > 0 && performance.now() >= stuckAt;
const works = (member: Member): boolean => !isStuck(member) && performance.now() >= member.restsUntil;

function leastBusy(members: Member[]): Member | undefined {
  const working = members.filter(works);
  return (working.length ? working : members).reduce<Member | undefined>(
    (best, member) => (best && best.calls <= member.calls ? best : member),
    undefined,
  );
}

function toMembers(signers: Iterable<SignerInput>): Member[] {
  if (!isObject(signers) || !(Symbol.iterator in signers)) refuse("a list of signers", signers);
  const members = new Map<Address, Member>();
  for (const signer of Array.from(signers, toSigner)) {
    const own = address(signer);
    if (members.has(own)) fail("invalid_argument", `${own} is in the pool twice`);
    members.set(own, { signer, address: own, calls: 0, stuckAt: 0, restsUntil: 0 });
  }
  return members.size ? [...members.values()] : refuse("at least one signer", signers);
}

/** A signer that fails has sent nothing, so its call can move on. */
function wrapSignerError(cause: unknown): unknown {
  const error = outcomeOf("rejected", cause);
  signerErrors.add(error);
  return error;
}

/** Whether an error lies with the sending account, so that another may fare better. */
function isAccountFault(error: unknown, { expiresAt }: SendOptions): boolean {
  if (hasOutcome(error, "expired")) return expiresAt === undefined;
  if (!hasOutcome(error, "rejected", "failed", "unknown")) return false;
  const { vmStatus, cause } = error;
  const status = parseVmStatus(vmStatus);
  const hasNoRoom = isMempoolClash(cause) || (cause instanceof ApiError && cause.error_code === "mempool_is_full");
  const isUnusable = hasName(status, "INVALID_AUTH_KEY", "SENDING_ACCOUNT_DOES_NOT_EXIST");
  const hasLostCount = hasName(status, "SEQUENCE_NUMBER_TOO_OLD", "SEQUENCE_NUMBER_TOO_NEW");
  return signerErrors.has(error) || lacksFee(status) || lacksFunds(status) || hasNoRoom || isUnusable || hasLostCount;
}

/**
 * Creates a pool, which spreads sends over several accounts and passes over one that is stuck or empty. A call moves to
 * another member only when it provably did not commit and cannot. An idempotency key stays with the member that holds
 * it, also after a restart.
 *
 * @throws `AptosError` with the code `invalid_argument` if there is no signer, or one is given twice.
 * @example
 * declare const hotWallets: Account[];
 * const pool = createPool(aptos, hotWallets);
 * await pool.send(transfer({ to: bob, amount: parseApt("1") }));
 */
export function createPool(client: Sender, signers: Iterable<SignerInput>, options: PoolOptions = {}): Pool {
  checkOptions("createPool", options, POOL_KINDS, { aliases: { stuckAfterMs: "timeout(ms)?" } });
  const { stuckAfterMs = 10_000 } = options;
  const members = toMembers(signers);

  function rest(member: Member): void {
    member.restsUntil = performance.now() + stuckAfterMs;
  }

  /** Sends from one member, and recalls the call if that gets stuck while `canMove` holds. */
  async function sendFrom(member: Member, payload: Payload, given: OptionsInContext, canMove: () => boolean) {
    const recall = new AbortController();
    const context = { ...given[CONTEXT], recall: recall.signal, wrapSignerError };
    if (!member.calls++) member.stuckAt = performance.now() + stuckAfterMs;
    let hasCommitted = true;
    try {
      const sent = client.send(member.signer, payload, { ...given, [CONTEXT]: context } as SendOptions);
      // Each call keeps its own timer, as the scheduler's callers do.
      while (!(await settlesWithin(sent, isStuck(member) ? stuckAfterMs : member.stuckAt - performance.now()))) {
        // A member that waits for a person's approval is not stuck.
        if (isStuck(member) && !member.signer.secondsToSign && canMove()) recall.abort(RECALLED);
      }
      return await sent;
    } catch (error) {
      hasCommitted = hasOutcome(error, "failed");
      throw error;
    } finally {
      if (hasCommitted) member.stuckAt = performance.now() + stuckAfterMs;
      else if (isStuck(member)) rest(member);
      member.calls--;
    }
  }

  async function send(payload: Payload, given: SendOptions): Promise<Receipt> {
    if (given.sequenceNumber !== undefined) fail("invalid_argument", "A pool picks the sender, so omit sequenceNumber");
    /** The members that have not failed this call. */
    let usable = members;
    /** A call is recalled from a member once at most, or it would go round for ever among slow ones. */
    const left = new Set<Member>();
    const unvisited = (except?: Member) => usable.filter((other) => other !== except && !left.has(other));
    let member = leastBusy(members);
    for (;;) {
      const current = member ?? refuse("at least one signer", signers);
      try {
        return await sendFrom(current, payload, given, () => unvisited(current).some(works));
      } catch (error) {
        // Only the key's holder can say what became of it, also to a call that has been aborted.
        member = members.find((candidate) => candidate.address === fieldsOf(error).holder);
        if (member) continue;
        if (given.signal?.aborted || isDrained(error)) throw error;
        left.add(current);
        const wasRecalled = neverCommitted(error) && error.cause === RECALLED;
        if (!wasRecalled) {
          if (!isAccountFault(error, given)) throw error;
          rest(current);
          usable = usable.filter((candidate) => candidate !== current);
        }
        member = leastBusy(unvisited()) ?? leastBusy(usable);
        if (!member || !neverCommitted(error)) throw error;
      }
    }
  }

  return {
    members: members.map((member) => member.address),
    // A call that moves is encoded again, and the caller may have changed its payload by then.
    send: (payload, given) => send(snapshot(payload), { ...given }),
  };
}
