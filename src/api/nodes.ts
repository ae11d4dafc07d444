// Picks the node for each request. One node is in use at a time, and it has shown its chain before it is used.
import { ApiError, type AptosError, fail } from "../errors.js";
import { type ChainWatch, type Ledger, ledgerIn, ledgerOf } from "./ledger.js";
import type { Target } from "./secrets.js";
import { createSharing } from "./sharing.js";
import { type HttpReply, isTransient, type Question, replyOrError, retryDelay, type Transport } from "./transport.js";
import { showUrl, splitUrl } from "./urls.js";

/** How long a node is left alone after a failure. It doubles while the node fails again as soon as it is back. */
const FIRST_REST_MS = 5000;
const MAX_REST_MS = 60_000;
/** Nobody waits for the look at a better node, so it must not keep a process alive for long. */
const LOOK_LIMIT_MS = 3000;
/** A node that answers, but whose ledger is this far behind the clock, has stopped following the chain. */
const STALLED_SECONDS = 30;

export interface NodeQuestion extends Question {
  /** A reply that was made from an older version is refused. */
  minVersion?: bigint | undefined;
  /** The version that a reply was made from, for when its headers are hidden. */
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
  isStalled?: boolean;
  restMs: number;
  restsUntil: number;
}

/** Whether another node may do better. An error with no code of the node's is a gateway's, such as a spent key. */
export function isNodesFault(error: unknown): boolean {
  if (!(error instanceof ApiError)) return !/^(aborted|limit_exceeded)$/.test((error as AptosError).code);
  return isTransient(error) || (error.code !== "pruned" && (error.error_code ?? "api_disabled") === "api_disabled");
}

/** Makes one attempt at each node in turn, until one answers. A request with `once` goes to one only. */
export function createNodes(targets: Target[], transport: Transport, chain: ChainWatch): Transport<NodeQuestion> {
  const nodes = targets.map((target, rank): Node => ({ target, rank, restMs: FIRST_REST_MS, restsUntil: 0 }));
  const isAlone = nodes.length === 1;
  const share = createSharing();
  let inUse = isAlone ? nodes[0] : undefined;
  /** The nodes that were on the client's chain when it was last seen, and those that have failed since. */
  let members: Node[] = [];
  const failedSince = new Set<Node>();
  /** The most that the chain's clock has been ahead of this process's, in seconds. */
  let bestLead = -Infinity;

  function admit(node: Node, ledger: Ledger): void {
    const { chainId } = ledger;
    node.chainId = chainId;
    // A new id is a reset only if a node that had the old one has it, and no node that works disagrees.
    const agrees = (other: Node) => other.chainId === chainId;
    const mayBeReset = members.some(agrees) && nodes.every((other) => agrees(other) || failedSince.has(other));
    const mismatch = !isAlone && chain.mismatch(chainId, mayBeReset);
    if (mismatch) fail("wrong_network", `Check ${showUrl(splitUrl(node.target.url))}: ${mismatch}`);
    chain.observe(ledger);
    members = nodes.filter(agrees);
    failedSince.clear();
    const lead = ledger.time - performance.now() / 1000;
    bestLead = Math.max(bestLead, lead);
    node.isStalled = lead < bestLead - STALLED_SECONDS;
  }

  function check(node: Node, signal?: AbortSignal, limitMs?: number): Promise<void> {
    const read = (own: AbortSignal) => transport({ ...node.target, signal: own, limitMs, once: true });
    return share(`${node.rank} ${limitMs}`, async (own) => admit(node, ledgerIn(await read(own))), signal);
  }

  async function ask(node: Node, question: NodeQuestion): Promise<HttpReply> {
    const { minVersion = 0n, versionIn } = question;
    const reply = await replyOrError(transport({ ...question, ...node.target, once: true }));
    const isError = reply instanceof ApiError;
    const ledger = ledgerOf(reply.headers);
    if (ledger) admit(node, ledger);
    const version = ledger?.version ?? (minVersion && !isError ? versionIn?.(reply) : undefined) ?? minVersion;
    if (version < minVersion) {
      // Only a whole ledger tells a lag from a reset, which ends what receipts have promised.
      if (!ledger) await check(node, question.signal);
      if (version < chain.floor()) {
        fail("node_behind", `The node is at version ${version}, and this client has a receipt from ${minVersion}`);
      }
    }
    if (isError) throw reply;
    return reply;
  }

  function rest(node: Node, error: unknown): void {
    failedSince.add(node);
    node.restsUntil = performance.now() + Math.max(node.restMs, retryDelay(error, 0));
    if (isAlone || node !== inUse) return;
    inUse = undefined;
    node.restMs = Math.min(node.restMs * 2, MAX_REST_MS);
  }

  /** Returns to a better node once it works again, at no cost to any caller. */
  function lookForBetter(): void {
    const isBetter = (node: Node) => inUse && node !== inUse && (node.rank < inUse.rank || inUse.isStalled);
    for (const node of nodes) {
      if (!isBetter(node) || performance.now() < node.restsUntil) continue;
      node.restsUntil = performance.now() + FIRST_REST_MS;
      const takeUp = () => {
        if (isBetter(node) && !node.isStalled) inUse = node;
      };
      check(node, undefined, LOOK_LIMIT_MS).then(takeUp, () => {});
    }
  }

  return async (question) => {
    const turn = (node: Node) => (node === inUse ? -1 : node.restsUntil);
    const errors: AptosError[] = [];
    let final: unknown;
    lookForBetter();
    for (const node of [...nodes].sort((a, b) => turn(a) - turn(b))) {
      let isSent = false;
      try {
        if (node !== inUse) await check(node, question.signal);
        inUse ??= node;
        isSent = true;
        const reply = await ask(node, question);
        if (question.route) node.restMs = FIRST_REST_MS;
        return reply;
      } catch (error) {
        if (isSent ? !isNodesFault(error) : question.signal?.aborted) throw error;
        rest(node, error);
        if (isSent && (question.once || final)) throw final ?? error;
        if (isSent && question.isFinal?.(error)) final = error;
        // A node that only lags is the most likely to answer soon.
        if ((error as AptosError).code === "node_behind") errors.unshift(error as AptosError);
        else errors.push(error as AptosError);
      }
    }
    // The caller goes on trying while any node may recover.
    const error = (final as AptosError) ?? errors.find(isTransient) ?? errors[0];
    const stray = errors.find((other) => other !== error && other.code === "wrong_network");
    throw stray ? Object.assign(error, { cause: stray }) : error;
  };
}
