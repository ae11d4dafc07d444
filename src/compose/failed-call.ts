// Says which call of a script fails: when asked, and in the error of a `send` or a `build` that rejects the script.
import type { Connected, Connection } from "../api/connection.js";
import type { Address, AddressInput } from "../bcs/address.js";
import { type MoveAbort, refuse } from "../errors.js";
import { settlesWithin } from "../internal/timers.js";
import { parseAbort, parseVmStatus } from "../move/vm-status.js";
import { adviceFor } from "../transactions/advice.js";
import { type BuildOptions, simulate, toIntent } from "../transactions/build.js";
import { type CallInScript, TransactionError } from "../transactions/outcome.js";
import type { Payload } from "../transactions/payload.js";
import type { ScriptExplainer } from "../transactions/script-explainers.js";
import { runSimulation } from "../transactions/simulation.js";
import { payloadParts, type Script, wirePayload } from "../transactions/wire-payload.js";
import { bisect } from "./bisect.js";

/** The call of a script that fails, from `findFailedCall`. */
export interface FailedCall extends CallInScript {
  /** The Move VM's own words for the failure. */
  vmStatus: string;
  /** The module, code and reason, if Move code aborted. It is often in another module than `function`. */
  abort: MoveAbort | undefined;
  /** The same in one sentence: "Call 3 (0x1::coin::transfer), at index 2, fails: ...". */
  message: string;
}

/** The calls behind a rejected one wait for the search, and the call's name is not worth more than this. */
const EXPLAIN_TIMEOUT_MS = 30_000;

/** Other messages count calls from 1, and a program needs the index, so this has both. */
const failureText = (call: CallInScript) => `Call ${call.index + 1} (${call.function}), at index ${call.index}, fails`;

/** A multisig account runs only what was proposed, so here it sends the script itself, and nobody pays. */
function simulateAs(connection: Connection, multisig: Address, executable: Script, signal: AbortSignal | undefined) {
  return simulate(connection, multisig, { executable }, { feePayer: true, signal });
}

/** The same failure has more words in one kind of simulation than in another. */
function isSameFailure(first: string, second: string): boolean {
  const [a, b] = [first, second].map((text) => {
    const status = parseVmStatus(text);
    return status.type === "abort" ? `${status.abort.module} ${status.abort.code}` : status.type;
  });
  return a === b;
}

export const explainRejection: ScriptExplainer = async (connection, draft, { vmStatus, maxGas }, options) => {
  const parts = payloadParts(draft.payload);
  const { executable: script, multisig } = parts;
  const status = parseVmStatus(vmStatus);
  if (script?.type !== "Script" || (status.type !== "abort" && status.type !== "executionFailure")) return undefined;

  const searching = bisect(script.code, vmStatus, (code) => {
    const executable = { ...script, code };
    return multisig
      ? simulateAs(connection, multisig, executable, options.signal)
      : runSimulation(connection, { ...draft, maxGas, payload: wirePayload({ ...parts, executable }) }, options);
  }).catch(() => undefined);
  const found = (await settlesWithin(searching, EXPLAIN_TIMEOUT_MS)) ? await searching : undefined;
  // The chain may have changed meanwhile, so that another call now fails for another reason.
  if (!found || !isSameFailure(found.vmStatus, vmStatus)) return undefined;
  const failedCall = { index: found.index, function: found.function };
  const advice = `${failureText(found)}. ${adviceFor(status, undefined)}`;
  return Object.assign(new TransactionError("rejected", vmStatus, { advice }), { failedCall });
};

/**
 * Simulates a composed script, and returns the call that fails, or `undefined` if the script succeeds. Nothing is sent.
 * A node names only the innermost module. `send` and `build` do this search themselves on a client that has composed a
 * script, so use it for a payload that was stored, or before you hand one to a wallet.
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
 * console.log(failed?.message); // Call 2 (0x1::aptos_account::transfer), at index 1, fails: Move abort in...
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
  const run = (code: Uint8Array) =>
    multisig
      ? simulateAs(connection, multisig, { ...executable, code }, options.signal)
      : simulate(connection, sender, { executable: { ...executable, code } }, options);
  const whole = await run(executable.code);
  if (whole.success) return undefined;
  const found = await bisect(executable.code, whole.vmStatus, run);
  return { ...found, abort: parseAbort(found.vmStatus), message: `${failureText(found)}: ${found.vmStatus}` };
}
