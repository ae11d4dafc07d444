// Picks the node for each request. One node is in use at a time, and it has shown its chain before it is used.
import { ApiError, fail, hasCode } from "../errors.js";
import { isObject } from "../guards.js";
import { isTransient, retryAfterMs, setRetryAfterMs } from "../internal/retry.js";
import { createSharing } from "../internal/scheduler/sharing.js";
import { settlesWithin } from "../internal/timers.js";
import { codeOf, type Report } from "./client-events.js";
import { type ApiRequest, type HttpReply, replyOrError, type Transport } from "./http.js";
import { type ChainWatch, type Ledger, ledgerIn, ledgerOf } from "./ledger.js";
import type { Target } from "./secrets.js";
import { showUrl, splitUrl } from "./urls.js";

/** How long a node is left alone after a failure. It doubles while the node fails again as soon as it is back. */
const FIRST_REST_MS = 5000;
const MAX_REST_MS = 60_000;
/** A probe runs in the background, so it must not keep a process alive for long. */
const PROBE_TIMEOUT_MS = 3000;
/** How often a node that is not in use is probed, to learn whether the one in use has fallen behind. */
const COMPARE_MS = 60_000;
/** A node that answers, but whose ledger is this far behind another's, has stopped following the chain. */
const STALLED_SECONDS = 30;

export interface NodeRequest extends ApiRequest {
  /** A reply that was made from an older version is an error. */
  minVersion?: bigint | undefined;
  /** Returns the version that a reply was made from, for when its headers are hidden. */
  versionIn?: ((reply: HttpReply) => bigint) | undefined;
  /** Skips the nodes, which leave out some pruned history without a word. */
  fromArchive?: boolean | undefined;
}

interface Node {
  readonly target: Target;
  /** Its place in the user's list. */
  readonly rank: number;
  /** The chain that it last showed. */
  chainId?: number;
  /** Its ledger's time minus this process's timer, in seconds. It stays level while the node keeps up. */
  lead?: number;
  restMs: number;
  /** After a failure, other nodes are tried first until this moment. */
  restsUntil: number;
  /** The end of the pause that it asked for with `Retry-After`. */
  pausedUntil: number;
  probedAt: number;
  /** Its last failure, unless it has been put to use since. */
  error?: unknown;
}

const nameOf = ({ target }: Node): string => showUrl(splitUrl(target.url));

/** Whether another node may do better. An error with no code of the node's is a gateway's, such as a spent API key. */
export function isNodesFault(error: unknown): boolean {
  if (!(error instanceof ApiError)) return !hasCode(error, "aborted", "limit_exceeded");
  return isTransient(error) || (error.code !== "pruned" && (error.error_code ?? "api_disabled") === "api_disabled");
}

/** Of the errors of several nodes, the one to throw. The caller retries while any node may recover. */
function mostUseful(errors: unknown[], final: unknown): unknown {
  // A node that only lags is the most likely to answer soon.
  const error = final ?? errors.find((one) => hasCode(one, "node_behind")) ?? errors.find(isTransient) ?? errors[0];
  const otherChain = errors.find((other) => other !== error && hasCode(other, "wrong_network"));
  return otherChain && isObject(error) ? Object.assign(error, { cause: otherChain }) : error;
}

/** Makes one attempt at each node in turn, until one answers. A request with `once` goes to one only. */
export function createNodes(
  targets: Target[],
  transport: Transport,
  chain: ChainWatch,
  report?: Report,
): Transport<NodeRequest> {
  const nodes = targets.map(
    (target, rank): Node => ({
      target,
      rank,
      restMs: FIRST_REST_MS,
      restsUntil: 0,
      pausedUntil: 0,
      probedAt: -Infinity,
    }),
  );
  const isAlone = nodes.length === 1;
  const share = createSharing();
  let inUse = isAlone ? nodes[0] : undefined;
  /** The node that was in use last, also while none is. */
  let lastUsed = nodes[0];
  /** The nodes that were on the client's chain when it was last seen, and those that have failed since. */
  let members: Node[] = [];
  const failedSince = new Set<Node>();
  let bestLead = -Infinity;
  let probing: Promise<unknown> | undefined;

  const isStalled = ({ lead = Infinity }: Node) => lead < bestLead - STALLED_SECONDS;
  const isPaused = ({ pausedUntil }: Node) => performance.now() < pausedUntil;

  function use(node: Node): void {
    const left = lastUsed;
    inUse = node;
    lastUsed = node;
    node.error = undefined;
    if (!left || left === node) return;
    const withoutError = isStalled(left) ? "node_behind" : "recovered";
    const reason = left.error ? codeOf(left.error) : withoutError;
    report?.({ type: "failover", from: nameOf(left), to: nameOf(node), reason });
  }

  /** Takes note of a node's ledger, and throws if the node is on another chain. */
  function admit(node: Node, ledger: Ledger): void {
    const { chainId } = ledger;
    node.chainId = chainId;
    // A new id is a reset only if a node that had the old one has it, and no node that works disagrees.
    const agrees = (other: Node) => other.chainId === chainId;
    const mayBeReset = members.some(agrees) && nodes.every((other) => agrees(other) || failedSince.has(other));
    const mismatch = !isAlone && chain.mismatch(chainId, mayBeReset);
    if (mismatch) fail("wrong_network", `Check ${nameOf(node)}: ${mismatch}`);
    chain.observe(ledger);
    members = nodes.filter(agrees);
    failedSince.clear();
    node.lead = ledger.time - performance.now() / 1000;
    bestLead = Math.max(bestLead, node.lead);
  }

  function readLedger(node: Node, signal?: AbortSignal, timeoutMs?: number): Promise<void> {
    const read = (own: AbortSignal) =>
      transport({ ...node.target, operation: "getLedgerInfo", signal: own, timeoutMs, once: true });
    return share(`${node.rank} ${timeoutMs}`, async (own) => admit(node, ledgerIn(await read(own))), signal);
  }

  async function requestFrom(node: Node, request: NodeRequest): Promise<HttpReply> {
    const { minVersion = 0n, versionIn } = request;
    const reply = await replyOrError(transport({ ...request, ...node.target, once: true }));
    const isError = reply instanceof ApiError;
    const ledger = ledgerOf(reply.headers);
    if (ledger) admit(node, ledger);
    const version = ledger?.version ?? (minVersion && !isError ? versionIn?.(reply) : undefined) ?? minVersion;
    if (version < minVersion) {
      // A chain that was reset has a lower version too. Only a whole ledger tells the two apart, and clears the floor.
      if (!ledger) await readLedger(node, request.signal);
      if (version < chain.floor()) {
        fail("node_behind", `The node is at version ${version}, and this client has a receipt from ${minVersion}`);
      }
    }
    if (isError) throw reply;
    return reply;
  }

  function noteFailure(node: Node, error: unknown): void {
    failedSince.add(node);
    node.error = error;
    node.pausedUntil = Math.max(node.pausedUntil, performance.now() + retryAfterMs(error));
    node.restsUntil = Math.max(performance.now() + node.restMs, node.pausedUntil);
    if (isAlone || node !== inUse) return;
    inUse = undefined;
    node.restMs = Math.min(node.restMs * 2, MAX_REST_MS);
  }

  /** `Retry-After` pauses the node that sent it. The caller has to wait only until any node can be tried. */
  function withSharedPause(error: unknown): unknown {
    if (isAlone || !nodes.some(isPaused)) return error;
    const availableAt = nodes.map((node) => (isPaused(node) ? node.pausedUntil : node.restsUntil));
    setRetryAfterMs(error, Math.max(0, Math.min(...availableAt) - performance.now()));
    return error;
  }

  /** Moves to a better node in the background: an earlier one that works again, or any that is not behind. */
  function probeOthers(): void {
    const isBetter = (node: Node) => !!inUse && (node.rank < inUse.rank || isStalled(inUse));
    const now = performance.now();
    const isDue = (node: Node) => now >= node.probedAt + (isBetter(node) ? FIRST_REST_MS : COMPARE_MS);
    const due = nodes.filter((node) => node !== inUse && now >= node.restsUntil && isDue(node));
    if (!due.length) return;
    probing = Promise.allSettled(
      due.map(async (node) => {
        node.probedAt = now;
        await readLedger(node, undefined, PROBE_TIMEOUT_MS);
        if (isBetter(node) && !isStalled(node)) use(node);
      }),
    );
  }

  /** Returns the node to send a request to, once it is known to be on the client's chain. */
  async function choose(node: Node, signal: AbortSignal | undefined): Promise<Node> {
    const isNew = node !== inUse;
    if (isNew) await readLedger(node, signal);
    if (!inUse) use(node);
    probeOthers();
    // The local date may be wrong, so it only decides whether to wait for what the other nodes say.
    const seemsBehind = chain.now() < Date.now() / 1000 - STALLED_SECONDS;
    if (isNew && seemsBehind && probing) await settlesWithin(probing, PROBE_TIMEOUT_MS);
    return isStalled(node) ? (inUse ?? node) : node;
  }

  return async (request) => {
    const order = (node: Node) => (node === inUse ? -1 : node.restsUntil);
    const candidates = nodes.every(isPaused) ? [...nodes] : nodes.filter((node) => !isPaused(node));
    const errors: unknown[] = [];
    let final: unknown;
    for (let node of candidates.sort((a, b) => order(a) - order(b))) {
      let isSent = false;
      try {
        if (!isAlone) node = await choose(node, request.signal);
        isSent = true;
        const reply = await requestFrom(node, request);
        if (request.route) node.restMs = FIRST_REST_MS;
        return reply;
      } catch (error) {
        if (isSent ? !isNodesFault(error) : request.signal?.aborted) throw error;
        noteFailure(node, error);
        if (isSent && (request.once || final)) throw withSharedPause(final ?? error);
        if (isSent && request.isFinal?.(error)) final = error;
        errors.push(error);
      }
    }
    throw withSharedPause(mostUseful(errors, final));
  };
}
