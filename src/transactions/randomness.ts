// A function that uses on-chain randomness is simulated with one draw and runs with another. So one simulation shows
// neither the most that it can cost, nor that it always fails.
import type { Connection } from "../api/connection.js";
import { toBytes } from "../bcs/bytes.js";
import { readBytecode } from "../move/bytecode/file.js";
import { namesWith, RANDOMNESS, readAnnotations } from "../move/bytecode/metadata.js";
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

/** For each client, the `#[randomness]` functions of each module in which a simulation has failed. */
const randomFunctions = new WeakMap<Connection, Map<string, Set<string>>>();

/** A failed simulation has no events, so only the module's bytecode can tell. If that cannot be read, it says no. */
async function hasRandomnessAttribute(connection: Connection, draft: Transaction, { signal }: SimulationOptions) {
  const { executable } = payloadParts(draft.payload);
  // The framework, at 0x0 to 0xf, has no such function, and a script cannot call one.
  if (executable?.type !== "EntryFunction" || executable.address.length === "0x1".length) return false;
  const { address, module, name } = executable;
  const id = `${address}::${module}`;
  const known = randomFunctions.get(connection) ?? new Map<string, Set<string>>();
  try {
    if (!known.has(id)) {
      const { bytecode } = await connection.rest.getAccountModule({ address, module_name: module, signal });
      if (known.size >= MAX_REMEMBERED) known.clear();
      // Bytecode that is unreadable is remembered too, since it would be the same next time.
      randomFunctions.set(connection, known.set(id, new Set()));
      known.set(id, namesWith(readBytecode("module", toBytes(bytecode), readAnnotations).functions, RANDOMNESS));
    }
  } catch (error) {
    if (signal?.aborted) throw error;
  }
  return !!known.get(id)?.has(name);
}

async function isRandom(connection: Connection, draft: Transaction, simulation: Receipt, options: SimulationOptions) {
  if (simulation.success) return simulation.events.some(({ type }) => type === DRAW_EVENT);
  const { type } = parseVmStatus(simulation.vmStatus);
  return (type === "abort" || type === "executionFailure") && hasRandomnessAttribute(connection, draft, options);
}

/**
 * Simulates a call, and returns the limit that it should get if its payer can cover it. `hasCeiling` says that a sponsor
 * signs it elsewhere, who declines any limit above a ceiling that is not known here.
 */
export async function simulateForLimit(
  connection: Connection,
  draft: Transaction,
  options: SimulationOptions,
  hasCeiling: boolean,
): Promise<{ simulation: Receipt; wanted: bigint }> {
  const draw = () => simulateAffordable(connection, draft, options);
  let simulation = await draw();
  if (!(await isRandom(connection, draft, simulation, options))) return { simulation, wanted: wantedLimit(simulation) };

  // Keep the costliest draw that succeeds.
  for (let round = 0; round < ROUNDS && (hasCeiling || !simulation.success); round++) {
    for (const other of await Promise.all(Array.from({ length: DRAWS_PER_ROUND }, draw))) {
      if (other.success && (!simulation.success || other.gasUsed > simulation.gasUsed)) simulation = other;
    }
  }
  // A node drops a transaction whose limit the payer cannot cover, so a tenth is left for what it spends meanwhile.
  const affordable = hasCeiling ? 0n : (simulation.maxGas * 9n) / 10n;
  return { simulation, wanted: max(wantedLimit(simulation), affordable) };
}
