// The part of vm-status.ts that a view needs. It is apart so that a page's first load does not hold the rest.
import type { MoveAbort } from "../errors.js";
import { abortInWords, BAD_INDEX, splitCode } from "./abort.js";
import { normalizeType } from "./parse-type.js";

/** Reads the abort out of a `vm_status` or a failed view's message. Returns `undefined` for any other status. */
export function parseAbort(status: string): MoveAbort | undefined {
  const [, module, reason, code, description] =
    /^Move abort(?: in (0x[\da-f]{1,64}::[\w$]+))?: (?:code |([\w$]*)\()?(0x[\da-f]+)(?:\): ?(.*))?/s.exec(status) ??
    [];
  if (!code) return undefined;
  return {
    module: module && normalizeType(module),
    code: BigInt(code),
    ...splitCode(BigInt(code)),
    reason: reason || undefined,
    description: description || undefined,
  };
}

/** Returns plain words for a failed view whose message has none. The node has its own for other failures. */
export function viewFailureInWords(message: string): string | undefined {
  const abort = parseAbort(message);
  if (abort) return abortInWords(abort);
  // 1 is an index past the end, and 2 is a `pop_back` of nothing.
  return /VECTOR_OPERATION_ERROR with sub status [12] /.test(message) ? BAD_INDEX : undefined;
}
