// A function that uses on-chain randomness is simulated with one draw and runs with another. So one simulation shows
// neither the most that it can cost, nor that it always fails.
import type { Connection } from "../api/connection.js";
import { marksAsRandom } from "../move/bytecode/randomness-mark.js";
import { parseVmStatus } from "../move/vm-status.js";
import { max, simulateAffordable, wantedLimit } from "./gas.js";
import type { Receipt } from "./receipt.js";
import type { SimulationOptions } from "./simulation.js";
import type { Transaction } from "./transaction.js";
import { payloadParts } from "./wire-payload.js";

/** The framework emits this for every draw. */
const DRAW_EVENT = "0x1::randomness::RandomnessGeneratedEvent";
/** Further draws are simulated in rounds. A function that aborts on half of its draws fails all 16 once in 65,536 calls. */
const ROUNDS = 3;
const DRAWS_PER_ROUND = 5;
const MAX_REMEMBERED = 100;

/** For each client, whether each function whose simulation has failed is `#[randomness]`. */
const knownFunctions = new WeakMap<Connection, Map<string, boolean>>();

/** A failed simulation has no events, so only the module's bytecode can tell. If that cannot be read, it says no. */
async function hasRandomnessAttribute(connection: Connection, draft: Transaction, { signal }: SimulationOptions) {
  const { executable } = payloadParts(draft.payload);
  // The framework, at 0x0 to 0xf, has no such function, and a script cannot call one.
  if (executable?.type !== "EntryFunction" || executable.address.length === "0x1".length) return false;
  const { address, module, name } = executable;
  const id = `${address}::${module}::${name}`;
  const known = knownFunctions.get(connection) ?? new Map<string, boolean>();
  try {
    if (!known.has(id)) {
      const { bytecode } = await connection.rest.getAccountModule({ address, module_name: module, signal });
      if (known.size >= MAX_REMEMBERED) known.clear();
      knownFunctions.set(connection, known.set(id, marksAsRandom(`${bytecode}`, name)));
    }
  } catch (error) {
    if (signal?.aborted) throw error;
  }
  return !!known.get(id);
}

async function isRandom(connection: Connection, draft: Transaction, simulation: Receipt, options: SimulationOptions) {
  if (simulation.success) return simulation.events.some(({ type }) => type === DRAW_EVENT);
  const { type } = parseVmStatus(simulation.vmStatus);
  return (type === "abort" || type === "executionFailure") && hasRandomnessAttribute(connection, draft, options);
}

/**
 * Simulates a call, and returns the limit that it should get if its payer can cover it. `mayFollowOthers` says that
 * transactions which are not known here may spend from the payer before this one runs.
 */
export async function simulateForLimit(
  connection: Connection,
  draft: Transaction,
  options: SimulationOptions,
  mayFollowOthers: boolean,
): Promise<{ simulation: Receipt; wanted: bigint }> {
  const draw = () => simulateAffordable(connection, draft, options);
  let simulation = await draw();
  if (!(await isRandom(connection, draft, simulation, options))) return { simulation, wanted: wantedLimit(simulation) };

  // Only a limit near the whole balance covers every draw. But a node drops a transaction whose limit the payer can no
  // longer cover, and a sponsor must not stake its balance on somebody else's call. Those get the costliest of a sample.
  const isSampled = mayFollowOthers || !!draft.feePayer;
  for (let round = 0; round < ROUNDS && (isSampled || !simulation.success); round++) {
    for (const other of await Promise.all(Array.from({ length: DRAWS_PER_ROUND }, draw))) {
      if (other.success && (!simulation.success || other.gasUsed > simulation.gasUsed)) simulation = other;
    }
  }
  // A tenth is left for what the sender spends elsewhere meanwhile.
  const affordable = isSampled ? 0n : (simulation.maxGas * 9n) / 10n;
  return { simulation, wanted: max(wantedLimit(simulation), affordable) };
}
