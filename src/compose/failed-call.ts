// Finds the call that fails. A node does not say, so this simulates the script cut short, and halves the range.

import { concatBytes } from "@noble/hashes/utils.js";
import type { Connected } from "../api/connection.js";
import type { AddressInput } from "../bcs/address.js";
import { fail, type MoveAbort, refuse } from "../errors.js";
import type { Instruction } from "../move/bytecode/code.js";
import { ABORT, LOAD_U64 } from "../move/bytecode/opcodes.js";
import { readScript } from "../move/bytecode/script.js";
import { traceCalls } from "../move/bytecode/script-calls.js";
import { parseAbort, parseVmStatus } from "../move/vm-status.js";
import { type BuildOptions, simulate, toIntent } from "../transactions/build.js";
import { TransactionError } from "../transactions/outcome.js";
import type { Payload } from "../transactions/payload.js";
import { uleb } from "./tables.js";

/** The call of a script that fails, from `findFailedCall`. */
export interface FailedCall {
  /** Its place among the script's calls, from 0. */
  index: number;
  /** The function that the script called, as `address::module::name`. */
  function: string;
  /** The Move VM's own words for the failure. */
  vmStatus: string;
  /** The module, code and reason, if Move code aborted. It is often in another module than `function`. */
  abort: MoveAbort | undefined;
  /** The same in one sentence, which counts the calls from 1. */
  message: string;
}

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

/**
 * Simulates a composed script, and returns the call that fails, or `undefined` if the script succeeds. Nothing is sent.
 * Use it after `send` was rejected, since a node's error names only the innermost module.
 *
 * It takes about 8 simulations for 100 calls. They run on the newest state, so after a transaction that failed on chain
 * they may find another call, or none.
 *
 * @param options - Those that you would send it with, such as `secondarySigners`.
 * @throws `TransactionError` with the outcome `rejected` if the simulation fails outside the calls: the fee cannot be
 *   paid, the number of signers is wrong, or an object that is given by its address does not exist.
 * @throws `AptosError` with the code `unsupported` for a script that does more than make calls.
 * @example
 * const script = await compose(aptos, [transfer({ to: bob, amount: 1n }), transfer({ to: carol, amount: 10n ** 18n })]);
 * const failed = await findFailedCall(aptos, alice, script);
 * console.log(failed?.message); // Call 2 (0x1::aptos_account::transfer) fails: Move abort in 0x1::fungible_asset...
 */
export async function findFailedCall(
  client: Connected,
  sender: AddressInput,
  payload: Payload,
  options: BuildOptions = {},
): Promise<FailedCall | undefined> {
  const connection = client?.connection ?? refuse("a client", client);
  const { executable, multisig } = (await toIntent(connection, sender, payload, { signal: options.signal })).call;
  if (executable?.type !== "Script") refuse("a script payload, as compose returns it", payload);
  const script = readScript(executable.code);
  const calls = traceCalls(script);
  const ends = [0, ...calls.map(({ end }) => end ?? fail("unsupported", "The script's calls cannot be told apart"))];
  const head = executable.code.subarray(0, executable.code.length - codeBytes(script.code).length);

  // A multisig account runs only what was proposed, so here it sends the script itself, and nobody pays.
  const run = (code: Uint8Array) =>
    multisig
      ? simulate(connection, multisig, { executable: { ...executable, code } }, { ...options, feePayer: true })
      : simulate(connection, sender, { executable: { ...executable, code } }, options);
  const whole = await run(executable.code);
  if (whole.success) return undefined;

  // The first `passing` calls run, and the first `failing` do not. One more than all stands for what follows them.
  let [passing, failing] = [-1, calls.length + 1];
  let { vmStatus } = whole;
  while (failing - passing > 1) {
    const count = (passing + failing) >> 1;
    const result = await run(concatBytes(head, codeBytes([...script.code.slice(0, ends[count]), ...STOP])));
    if (reachesStop(result.vmStatus)) {
      passing = count;
      continue;
    }
    // Such as a sequence number that was used meanwhile, which says nothing about the calls.
    const isUnrelated = parseVmStatus(result.vmStatus).type === "named" && result.vmStatus !== whole.vmStatus;
    if (isUnrelated) throw new TransactionError("rejected", result.vmStatus);
    failing = count;
    vmStatus = result.vmStatus;
  }
  const call = calls[passing];
  if (!call) throw new TransactionError("rejected", vmStatus);
  const message = `Call ${passing + 1} (${call.function}) fails: ${vmStatus}`;
  return { index: passing, function: call.function, vmStatus, abort: parseAbort(vmStatus), message };
}
