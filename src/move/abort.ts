import type { MoveAbort } from "../errors.js";
import { normalizeType } from "./parse-type.js";

/** Reads the abort out of a `vm_status` or a failed view's message. Any other status gives `undefined`. */
export function parseAbort(status: string): MoveAbort | undefined {
  const [, module, reason, code, description] =
    /^Move abort(?: in (0x[\da-f]{1,64}::[\w$]+))?: (?:code |([\w$]*)\()?(0x[\da-f]+)(?:\): ?(.*))?/s.exec(status) ??
    [];
  if (!code) return undefined;
  return {
    module: module && normalizeType(module),
    code: BigInt(code),
    reason: reason || undefined,
    description: description || undefined,
  };
}
