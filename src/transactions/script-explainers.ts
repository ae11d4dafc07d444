// `compose` leaves a function here for its client, so that `send` can name the call that fails and yet a bundle with no
// composer carries none of that code.
import type { Connection } from "../api/connection.js";
import type { TransactionError } from "./outcome.js";
import type { Receipt } from "./receipt.js";
import type { SimulationOptions } from "./simulation.js";
import type { Transaction } from "./transaction.js";

/** Returns the error for a draft whose simulation failed, if it can name the call at fault. It never throws. */
export type ScriptExplainer = (
  connection: Connection,
  draft: Transaction,
  failed: Receipt,
  options: SimulationOptions,
) => Promise<TransactionError | undefined>;

export const scriptExplainers = new WeakMap<Connection, ScriptExplainer>();
