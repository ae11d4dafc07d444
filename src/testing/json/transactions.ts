import { type Hex, toHex } from "../../bcs/bytes.js";
import type { EntryFunction } from "../../move/call.js";
import { formatType } from "../../move/format-type.js";
import type { TypeTag } from "../../move/type-tag.js";
import { decodeTransaction } from "../../transactions/decode.js";
import type { Transaction } from "../../transactions/transaction.js";
import { payloadParts, type Script } from "../../transactions/wire-payload.js";
import { type Effects, EXECUTED } from "../chain/execution.js";
import type { Block, Committed } from "../chain/ledger.js";
import { type EmittedEvent, isResource, type Write } from "../chain/state.js";
import type { Modules } from "../move/modules.js";
import { signatureJson } from "./signatures.js";
import { trimAddresses, valueJson } from "./values.js";

/** The node keeps no Merkle trees. Where a hash only has to be distinct, it is a padded number. */
function placeholderHash(id = 0): Hex {
  return `0x${id.toString(16).padStart(64, "0")}`;
}

export function blockHash({ firstVersion }: Block): Hex {
  return placeholderHash(firstVersion);
}

export function resourceJson(type: string, value: unknown, { scope }: Modules): object {
  return { type: trimAddresses(type), data: valueJson(type, value, scope) };
}

function changeJson({ address, type, value }: Write, modules: Modules): object {
  const place = { address: trimAddresses(address), state_key_hash: placeholderHash() };
  return value === undefined
    ? { ...place, resource: trimAddresses(type), type: "delete_resource" }
    : { ...place, data: resourceJson(type, value, modules), type: "write_resource" };
}

function argumentsJson(call: EntryFunction, modules: Modules): unknown[] {
  try {
    const target = modules.resolve(call);
    const values = modules.decodeArguments(target, call.args);
    return target.params.map((tag, i) => valueJson(tag, values[i], modules.scope));
  } catch {
    // As on a real node, arguments that cannot be decoded are shown as their bytes.
    return call.args.map(toHex);
  }
}

function scriptArgumentJson({ type, value }: Script["args"][number], { scope }: Modules): unknown {
  const tag: TypeTag = type === "bytes" || type === "serialized" ? { type: "vector", of: { type: "u8" } } : { type };
  return valueJson(tag, value, scope);
}

function payloadJson(executable: EntryFunction | Script | null, modules: Modules): object | null {
  if (!executable) return null;
  const type_arguments = executable.typeArgs.map((tag) => trimAddresses(formatType(tag)));
  if (executable.type === "Script") {
    const args = executable.args.map((argument) => scriptArgumentJson(argument, modules));
    return {
      code: { bytecode: toHex(executable.code), abi: null },
      type_arguments,
      arguments: args,
      type: "script_payload",
    };
  }
  return {
    function: trimAddresses(`${executable.address}::${executable.module}::${executable.name}`),
    type_arguments,
    arguments: argumentsJson(executable, modules),
    type: "entry_function_payload",
  };
}

/** What a pending and a committed transaction have in common. */
export function requestJson(hash: Hex, transaction: Transaction, modules: Modules): object {
  const { executable, nonce } = payloadParts(transaction.payload);
  return {
    hash,
    sender: trimAddresses(transaction.sender),
    sequence_number: `${transaction.sequenceNumber}`,
    max_gas_amount: `${transaction.maxGas}`,
    gas_unit_price: `${transaction.gasPrice}`,
    expiration_timestamp_secs: `${transaction.expiresAt}`,
    payload: payloadJson(executable, modules),
    signature: signatureJson(transaction),
    replay_protection_nonce: nonce === null ? null : `${nonce}`,
  };
}

/** A module event has zeros in the place of a handle. */
export function eventJson({ type, data, handle }: EmittedEvent, modules: Modules): object {
  return {
    guid: {
      creation_number: `${handle?.creationNumber ?? 0}`,
      account_address: trimAddresses(handle?.address ?? "0x0"),
    },
    sequence_number: `${handle?.sequenceNumber ?? 0}`,
    ...resourceJson(type, data, modules),
  };
}

export function effectsJson(effects: Effects, version: number, timestamp: number, modules: Modules): object {
  return {
    version: `${version}`,
    state_change_hash: placeholderHash(),
    event_root_hash: placeholderHash(),
    state_checkpoint_hash: null,
    gas_used: `${effects.gasUsed}`,
    success: effects.vmStatus === EXECUTED,
    vm_status: effects.vmStatus,
    accumulator_root_hash: placeholderHash(),
    changes: effects.writes.filter(({ type }) => isResource(type)).map((write) => changeJson(write, modules)),
    events: effects.events.map((event) => eventJson(event, modules)),
    timestamp: `${timestamp}`,
  };
}

export function committedJson(committed: Committed, modules: Modules): object {
  const { version, block, sent } = committed;
  const effects = effectsJson(committed, version, block.timestamp, modules);
  if (sent) {
    return { ...effects, ...requestJson(sent.hash, decodeTransaction(sent.bytes), modules), type: "user_transaction" };
  }
  const common = { hash: placeholderHash(version), ...effects };
  if (version === 0) {
    const write_set = { changes: [], events: [], type: "direct_write_set" };
    return {
      ...common,
      timestamp: undefined,
      payload: { write_set, type: "write_set_payload" },
      type: "genesis_transaction",
    };
  }
  if (version !== block.firstVersion) {
    return { ...common, events: undefined, block_end_info: null, type: "block_epilogue_transaction" };
  }
  return {
    ...common,
    id: blockHash(block),
    epoch: "1",
    round: `${block.height}`,
    previous_block_votes_bitvec: [128],
    proposer: "0x0",
    failed_proposer_indices: [],
    type: "block_metadata_transaction",
  };
}
