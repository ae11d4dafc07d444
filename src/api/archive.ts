import { ApiError, fail } from "../errors.js";
import { ledgerIn, ledgerOf } from "./ledger.js";
import { type Endpoints, toNode } from "./networks.js";
import type { NodeQuestion } from "./nodes.js";
import type { Target } from "./secrets.js";
import { type HttpReply, replyOrError, type Transport } from "./transport.js";

export interface Archives extends Pick<Endpoints, "nodes" | "archive"> {
  followHints: boolean | undefined;
  chainId(): Promise<number>;
}

/** Asks an archive for what the nodes have pruned. */
export function withArchive(
  askNodes: Transport<NodeQuestion>,
  transport: Transport,
  { nodes, archive, followHints, chainId }: Archives,
): Transport<NodeQuestion> {
  /** A hint must not lead from https to http. */
  function hintIn({ body }: ApiError): Target | undefined {
    const hint = Object(body).archival_endpoint;
    const scheme = nodes.every(({ url }) => /^http:/i.test(url)) ? /^https?:/ : /^https:/;
    return followHints && typeof hint === "string" && scheme.test(hint) ? toNode(hint, {}, "The hint") : undefined;
  }

  async function askArchive(target: Target, question: NodeQuestion): Promise<HttpReply> {
    const once = { ...target, signal: question.signal, once: true };
    // "Not found" is an answer too, and must come from the right chain.
    const asked = transport({ ...question, ...once });
    const { headers } = await replyOrError(asked);
    const [shown, wanted] = [(ledgerOf(headers) ?? ledgerIn(await transport(once))).chainId, await chainId()];
    if (shown !== wanted) fail("wrong_network", `The archive is on chain ${shown}, and not on chain ${wanted}`);
    return asked;
  }

  return async (question) => {
    if (archive && question.fromArchive) return askArchive(archive, question);
    return askNodes(question).catch((error) => {
      const isPruned = error instanceof ApiError && error.code === "pruned" && question.route && !question.isWrite;
      const target = isPruned && (archive ?? hintIn(error));
      return target ? askArchive(target, question) : Promise.reject(error);
    });
  };
}
