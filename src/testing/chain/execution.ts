import { APT_ASSET } from "../../move/derived-addresses.js";
import { min } from "../../transactions/gas.js";
import { OPEN_FEE_PAYER } from "../../transactions/transaction.js";
import { updateAccount } from "../move/accounts.js";
import { balanceOf, burnFee } from "../move/assets.js";
import { abort, MoveFailure, NO_MOVE_VM } from "../move/failure.js";
import type { Modules } from "../move/modules.js";
import { authenticate } from "./abstraction.js";
import { COSTS, intrinsicGas, keylessGas } from "./costs.js";
import { signersOf } from "./signatures.js";
import { type EmittedEvent, Session, type Write } from "./state.js";
import type { Moment, Submitted } from "./validation.js";

export const EXECUTED = "Executed successfully";

/** What a transaction did, or would do. */
export interface Effects {
  readonly vmStatus: string;
  /** The VM's status number, unless it succeeded. */
  readonly vmCode?: number | undefined;
  readonly gasUsed: bigint;
  readonly events: readonly EmittedEvent[];
  readonly writes: readonly Write[];
}

function begin({ transaction, nonce, bytes, keyless }: Submitted, moment: Moment): Session {
  const session = new Session(moment.state, moment.timestamp);
  session.charge({ units: keylessGas(keyless) + authenticate(transaction, moment).gas });
  session.charge({ units: COSTS.call.units + intrinsicGas(bytes.length) - intrinsicGas(0) });
  if (nonce !== null) session.charge(COSTS.newNonce);
  return session;
}

/** Happens after the call, and whether it succeeds or not. */
function useSequenceNumber({ transaction: { sender, sequenceNumber }, nonce }: Submitted, session: Session): void {
  if (nonce === null) updateAccount(session, sender, { sequence_number: sequenceNumber + 1n });
}

function runPayload({ transaction, executable }: Submitted, session: Session, modules: Modules): void {
  if (executable?.type !== "EntryFunction") {
    throw new MoveFailure("LINKER_ERROR", 1081, `A script cannot run here. ${NO_MOVE_VM}`);
  }
  const target = modules.resolve(executable);
  if (!target.abi.is_entry) throw new MoveFailure("EXECUTE_ENTRY_FUNCTION_CALLED_ON_NON_ENTRY_FUNCTION", 1101);
  const signers = signersOf(transaction).map(({ address }) => address);
  modules.run(target, executable.args, session, signers);
}

/** Runs a transaction that has passed validation. The state is left as it was. */
export function execute(submitted: Submitted, moment: Moment, modules: Modules): Effects {
  const { sender, feePayer, maxGas, gasPrice } = submitted.transaction;
  const payer = feePayer?.address === OPEN_FEE_PAYER ? undefined : (feePayer?.address ?? sender);
  const costOf = ({ gasUnits, storageOctas }: Session) => gasUnits + (storageOctas + gasPrice - 1n) / gasPrice;

  let session = begin(submitted, moment);
  let vmStatus = EXECUTED;
  let vmCode: number | undefined;
  try {
    runPayload(submitted, session, modules);
    useSequenceNumber(submitted, session);
    if (costOf(session) > maxGas) throw new MoveFailure("Out of gas", 4002);
    if (payer && balanceOf(session, payer, APT_ASSET) < costOf(session) * gasPrice) {
      abort("0x1::transaction_validation", 0x203ed);
    }
  } catch (error) {
    if (!(error instanceof MoveFailure)) throw error;
    // The work is paid for, but not the storage that the call would have taken.
    const worked = error.message === "Out of gas" ? maxGas : session.gasUnits;
    vmStatus = error.message;
    vmCode = error.vmCode;
    session = begin(submitted, moment);
    useSequenceNumber(submitted, session);
    session.gasUnits = worked;
  }

  const gasUsed = min(costOf(session), maxGas);
  const data = {
    total_charge_gas_units: gasUsed,
    execution_gas_units: min(session.gasUnits, gasUsed),
    io_gas_units: 0n,
    storage_fee_octas: session.storageOctas,
    storage_fee_refund_octas: 0n,
  };
  if (payer) burnFee(session, payer, gasUsed * gasPrice);
  const events = [...session.events, { type: "0x1::transaction_fee::FeeStatement", data }];
  return { vmStatus, vmCode, gasUsed, events, writes: session.writes };
}
