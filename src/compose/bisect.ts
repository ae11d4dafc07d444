// Finds the call that fails. A node does not say, so this simulates the script cut short, and halves the range.
import { concatBytes } from "@noble/hashes/utils.js";
import { fail } from "../errors.js";
import type { Instruction } from "../move/bytecode/code.js";
import { ABORT, LOAD_U64 } from "../move/bytecode/opcodes.js";
import { readScript } from "../move/bytecode/script.js";
import { traceCalls } from "../move/bytecode/script-calls.js";
import { parseAbort, parseVmStatus } from "../move/vm-status.js";
import { TransactionError } from "../transactions/outcome.js";
import { uleb } from "./tables.js";

/** Simulates the transaction with other bytecode in its script's place. */
export type RunCode = (code: Uint8Array) => Promise<{ vmStatus: string }>;

/** An abort needs nothing to be dropped, so a script that ends in one verifies whatever it has left over. */
const STOP: Instruction[] = [{ opcode: LOAD_U64, literal: new Uint8Array(8) }, { opcode: ABORT }];

function codeBytes(code: readonly Instruction[]): Uint8Array {
  const parts = code.flatMap(({ opcode, index, literal = [] }) => [
    opcode,
    ...(index === undefined ? [] : uleb(index)),
    ...literal,
  ]);
  return Uint8Array.from(uleb(code.length).concat(parts));
}

/** Only the script's own abort has no module, and a script that only makes calls has none but `STOP`. */
function reachesStop(vmStatus: string): boolean {
  const abort = parseAbort(vmStatus);
  return !!abort && !abort.module;
}

/** Returns the first call that fails in a script whose simulation ended in `wholeStatus`. Throws if no call does. */
export async function bisect(code: Uint8Array, wholeStatus: string, run: RunCode) {
  const script = readScript(code);
  const calls = traceCalls(script);
  const ends = [0, ...calls.map(({ end }) => end ?? fail("unsupported", "The script's calls cannot be told apart"))];
  const head = code.subarray(0, code.length - codeBytes(script.code).length);

  // The first `passing` calls run, and the first `failing` do not. One more than all stands for what follows them.
  let [passing, failing] = [-1, calls.length + 1];
  let vmStatus = wholeStatus;
  while (failing - passing > 1) {
    const count = (passing + failing) >> 1;
    const result = await run(concatBytes(head, codeBytes([...script.code.slice(0, ends[count]), ...STOP])));
    if (reachesStop(result.vmStatus)) {
      passing = count;
      continue;
    }
    // Such as a sequence number that was used meanwhile, which says nothing about the calls.
    const isUnrelated = parseVmStatus(result.vmStatus).type === "named" && result.vmStatus !== wholeStatus;
    if (isUnrelated) throw new TransactionError("rejected", result.vmStatus);
    failing = count;
    vmStatus = result.vmStatus;
  }
  const call = calls[passing];
  if (!call) throw new TransactionError("rejected", vmStatus);
  return { index: passing, function: call.function, vmStatus };
}
