import { ApiError, fail } from "../errors.js";
import { fieldsOf } from "../guards.js";
import { type HttpReply, replyOrError, type Transport } from "./http.js";
import { ledgerIn, ledgerOf } from "./ledger.js";
import { type Endpoints, toNode } from "./networks.js";
import type { NodeRequest } from "./nodes.js";
import type { Target } from "./secrets.js";

export interface Archives extends Pick<Endpoints, "nodes" | "archive"> {
  followHints: boolean | undefined;
  chainId(): Promise<number>;
}

/** Asks an archive for what the nodes have pruned. */
export function withArchive(
  sendToNodes: Transport<NodeRequest>,
  transport: Transport,
  { nodes, archive, followHints, chainId }: Archives,
): Transport<NodeRequest> {
  /** A hint must not lead from https to http. */
  function hintIn({ body }: ApiError): Target | undefined {
    const hint = fieldsOf(body).archival_endpoint;
    const scheme = nodes.every(({ url }) => /^http:/i.test(url)) ? /^https?:/ : /^https:/;
    return followHints && typeof hint === "string" && scheme.test(hint) ? toNode(hint, {}, "The hint") : undefined;
  }

  async function sendToArchive(target: Target, request: NodeRequest): Promise<HttpReply> {
    const once = { ...target, signal: request.signal, once: true };
    // "Not found" is an answer too, and must come from the right chain.
    const replying = transport({ ...request, ...once });
    const { headers } = await replyOrError(replying);
    const [shown, wanted] = [(ledgerOf(headers) ?? ledgerIn(await transport(once))).chainId, await chainId()];
    if (shown !== wanted) fail("wrong_network", `The archive is on chain ${shown}, and not on chain ${wanted}`);
    return replying;
  }

  return async (request) => {
    if (archive && request.fromArchive) return sendToArchive(archive, request);
    return sendToNodes(request).catch((error) => {
      const isPruned = error instanceof ApiError && error.code === "pruned" && request.route && !request.isWrite;
      const target = isPruned && (archive ?? hintIn(error));
      return target ? sendToArchive(target, request) : Promise.reject(error);
    });
  };
}
