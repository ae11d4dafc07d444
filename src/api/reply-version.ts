import { type IntegerInput, toInteger } from "../bcs/integers.js";
import { ledgerOf } from "./ledger.js";
import type { NodeReply } from "./rest.js";

/**
 * The version whose state a reply shows. The headers hold the node's newest, which is that version only if none was
 * asked for. Returns `undefined` if a browser hides them.
 */
export function versionOfReply(reply: NodeReply, asked: IntegerInput | undefined): bigint | undefined {
  return asked === undefined ? (reply.readAt ?? ledgerOf(reply.headers)?.version) : toInteger(asked);
}
