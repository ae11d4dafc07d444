import type { Signer } from "../account/signer.js";
import { type Address, address } from "../bcs/address.js";
import { type AptosError, fail, refuse } from "../errors.js";
import { abortable, settlesWithin } from "../internal/timers.js";
import { outcomeOf, TransactionError } from "../transactions/outcome.js";
import type { Payload } from "../transactions/payload.js";
import type { Receipt } from "../transactions/receipt.js";
import { snapshot } from "../transactions/snapshot.js";
import { type SignerInput, toSigner } from "../transactions/to-signer.js";
import type { KeyConflict } from "./journal/purpose.js";
import { neverCommitted } from "./journal/resume.js";
import type { Sender, SendOptions } from "./send.js";

/** Reasons that lie with the sending account, so that another may fare better. */
const ACCOUNT_FAULT = /INSUFFICIENT_BALANCE|0x203ed|AUTH_KEY|ACCOUNT_DOES_NOT_EXIST|SEQUENCE_NUMBER|mempool/i;

/** The options of `createPool`. */
export interface PoolOptions {
  /** A member with calls and no commit for this long is stuck. A faulty member also rests this long. Default: 10,000. */
  stuckAfterMs?: number | undefined;
}

/** Accounts that share the work of sending. Calls to a pool commit in no fixed order. */
export interface Pool {
  readonly members: readonly Address[];
  /** Like the client's `send`, from the least busy member that works. The receipt's `sender` says which it was. */
  send(payload: Payload, options?: Omit<SendOptions, "sequenceNumber">): Promise<Receipt>;
}

interface Member {
  signer: Signer;
  address: Address;
  calls: number;
  /** When it is stuck, unless one of its calls commits first. */
  stuckAt: number;
  restsUntil: number;
}

/** One call's stay with one member. */
interface Assignment {
  /** Once it is signed, the call can leave only on proof that those bytes are dead. */
  isSigned: boolean;
  signerFailed: boolean;
  canMove(): boolean;
}

const isStuck = ({ calls, stuckAt }: Member): boolean => calls > 0 && performance.now() >= stuckAt;
const works = (member: Member): boolean => !isStuck(member) && performance.now() >= member.restsUntil;

function leastBusy(members: Member[]): Member | undefined {
  const working = members.filter(works);
  return (working.length ? working : members).reduce<Member | undefined>(
    (best, member) => (best && best.calls <= member.calls ? best : member),
    undefined,
  );
}

/** The queue asks for a signature only when no earlier one can commit, so that is a safe moment to move a call. */
function watchedSigner(member: Member, assignment: Assignment): Signer {
  const { signer } = member;
  return {
    address: member.address,
    secondsToSign: signer.secondsToSign,
    extraGas: signer.extraGas,
    placeholder: signer.placeholder?.bind(signer),
    explainRefusal: signer.explainRefusal?.bind(signer),
    async authenticate(message) {
      if (isStuck(member) && assignment.isSigned && assignment.canMove()) {
        throw new TransactionError("expired", `${member.address} is stuck`);
      }
      try {
        const authenticator = await signer.authenticate(message);
        Object.assign(assignment, { isSigned: true, signerFailed: false });
        return authenticator;
      } catch (error) {
        assignment.signerFailed = true;
        throw outcomeOf("rejected", error);
      }
    },
  };
}

function toMembers(signers: Iterable<SignerInput>): Member[] {
  if (!(Symbol.iterator in Object(signers))) refuse("a list of signers", signers);
  const members = new Map<Address, Member>();
  for (const signer of Array.from(signers, toSigner)) {
    const own = address(signer);
    if (members.has(own)) fail("invalid_argument", `${own} is in the pool twice`);
    members.set(own, { signer, address: own, calls: 0, stuckAt: 0, restsUntil: 0 });
  }
  return members.size ? [...members.values()] : refuse("at least one signer", signers);
}

/**
 * Spreads sends over several accounts, and passes over one that is stuck or empty. A call moves to another member only
 * when it provably did not commit and cannot. A key stays with the member that holds it, also after a restart.
 */
export function createPool(client: Sender, signers: Iterable<SignerInput>, options: PoolOptions = {}): Pool {
  const { stuckAfterMs = 10_000 } = options;
  if (!(stuckAfterMs > 0 && stuckAfterMs < 2 ** 31)) refuse("a positive stuckAfterMs", stuckAfterMs);
  const members = toMembers(signers);

  function rest(member: Member): void {
    member.restsUntil = performance.now() + stuckAfterMs;
  }

  async function sendFrom(member: Member, call: Assignment, payload: Payload, given: SendOptions): Promise<Receipt> {
    const controller = new AbortController();
    const abort = () => controller.abort(given.signal?.reason);
    if (given.signal?.aborted) abort();
    if (!member.calls++) member.stuckAt = performance.now() + stuckAfterMs;
    let hasCommitted = true;
    try {
      const sent = client.send(watchedSigner(member, call), payload, { ...given, signal: controller.signal });
      abortable(sent, given.signal).catch(abort);
      // Each call keeps its own timer, since in a Cloudflare Worker another's may die with its request.
      while (!(await settlesWithin(sent, isStuck(member) ? stuckAfterMs : member.stuckAt - performance.now()))) {
        // A person who has been asked is not stuck.
        if (isStuck(member) && !call.isSigned && !member.signer.secondsToSign && call.canMove()) controller.abort();
      }
      return await sent;
    } catch (error) {
      hasCommitted = (error as TransactionError)?.outcome === "failed";
      throw error;
    } finally {
      if (hasCommitted) member.stuckAt = performance.now() + stuckAfterMs;
      else if (isStuck(member)) rest(member);
      member.calls--;
    }
  }

  async function send(payload: Payload, given: SendOptions): Promise<Receipt> {
    if (given.sequenceNumber !== undefined) fail("invalid_argument", "A pool picks the sender, so omit sequenceNumber");
    let untried = members;
    let holder: Member | undefined;
    /** A call is taken back from a member once at most, or it would go round for ever among slow ones. */
    const left = new Set<Member>();
    for (;;) {
      const others = (than?: Member) => untried.filter((other) => other !== than && !left.has(other));
      const member = holder ?? leastBusy(others()) ?? (leastBusy(untried) as Member);
      const call: Assignment = {
        isSigned: false,
        signerFailed: false,
        canMove: () => (call.isSigned || member !== holder) && others(member).some(works),
      };
      try {
        return await sendFrom(member, call, payload, given);
      } catch (error) {
        const conflict = error as KeyConflict;
        holder = members.find((candidate) => candidate.address === conflict?.holder);
        // Only the key's holder can say what became of it, also to a call that has been aborted.
        if (holder) continue;
        if (given.signal?.aborted) throw error;
        left.add(member);
        if (!call.signerFailed && wasRecalled(error, given)) continue;
        if (!call.signerFailed && !isAccountFault(error, given)) throw error;
        rest(member);
        untried = untried.filter((candidate) => candidate !== member);
        if (!neverCommitted(error) || !untried.length) throw error;
      }
    }
  }

  return {
    members: members.map((member) => member.address),
    // A call that moves is encoded again, by when the caller may have changed what it gave.
    send: (payload, given) => send(snapshot(payload), { ...given }),
  };
}

/** Whether the pool itself took the call back. With a key it may have been following an attempt, which keeps the key. */
function wasRecalled(error: unknown, { idempotencyKey }: SendOptions): boolean {
  const { outcome, cause } = Object(error) as TransactionError;
  const isSafe = outcome === "rejected" || (outcome === "unknown" && idempotencyKey !== undefined);
  return isSafe && (cause as AptosError | undefined)?.code === "aborted";
}

function isAccountFault(error: unknown, { expiresAt }: SendOptions): boolean {
  const { outcome, vmStatus } = Object(error) as TransactionError;
  return outcome === "expired" ? expiresAt === undefined : !!outcome && ACCOUNT_FAULT.test(vmStatus);
}
