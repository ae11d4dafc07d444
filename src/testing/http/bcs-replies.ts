import { concat } from "../../bcs/bytes.js";
import { encode } from "../../bcs/codec.js";
import { vector } from "../../bcs/containers.js";
import { u64 } from "../../bcs/integers.js";
import { parseType } from "../../move/parse-type.js";
import { parseVmStatus } from "../../move/vm-status.js";
import { chainEvent, type ExecutionStatus, transactionInfo } from "../../transactions/on-chain.js";
import { type Effects, EXECUTED } from "../chain/execution.js";
import type { Committed, Sent } from "../chain/ledger.js";
import type { Modules } from "../move/modules.js";
import { notModelled } from "./errors.js";

const NO_HASH = new Uint8Array(32);
const USER_TRANSACTION = [0];
const EMPTY_WRITE_SET = [0, 0];

function locationOf(module: string | undefined) {
  const [address, name] = module?.split("::") ?? [];
  return address && name ? ({ type: "Module", address, name } as const) : ({ type: "Script" } as const);
}

function statusOf({ vmStatus, vmCode }: Effects): ExecutionStatus {
  if (vmStatus === EXECUTED) return { type: "Success" };
  const status = parseVmStatus(vmStatus);
  if (status.type === "outOfGas") return { type: "OutOfGas" };
  if (status.type === "abort") {
    const { module, code, reason = "", description = "" } = status.abort;
    const info = reason || description ? { reason, description } : null;
    return { type: "MoveAbort", location: locationOf(module), code, info };
  }
  if (status.type !== "executionFailure" || !status.module) return { type: "Other", code: vmCode };
  return { type: "ExecutionFailure", location: locationOf(status.module), function: 0, offset: 0 };
}

/** A user's transaction with its effects. Its hashes are zeros, but for its own, and its write set is empty. */
export function onChainBcs(
  { bytes, hash }: Pick<Sent, "bytes" | "hash">,
  effects: Effects,
  version: number,
  modules: Modules,
): Uint8Array {
  const hashes = { hash, eventRoot: NO_HASH, stateChange: NO_HASH };
  const events = effects.events.map(({ type, data, handle }) => {
    const tag = parseType(type);
    const event = { tag, data: encode(modules.codec(tag), data) };
    return handle ? ({ type: "Handle", ...handle, ...event } as const) : ({ type: "Module", ...event } as const);
  });
  return concat([
    encode(u64, version),
    USER_TRANSACTION,
    bytes,
    encode(transactionInfo, { type: "V0", gasUsed: effects.gasUsed, status: statusOf(effects), ...hashes }),
    encode(vector(chainEvent), events),
    NO_HASH,
    EMPTY_WRITE_SET,
  ]);
}

/** What a lookup by hash or by version returns for a committed transaction. */
export function committedBcs(committed: Committed, modules: Modules): Uint8Array {
  const sent = committed.sent ?? notModelled("a BCS reply for the start or the end of a block");
  return concat([[0], onChainBcs(sent, committed, committed.version, modules)]);
}
