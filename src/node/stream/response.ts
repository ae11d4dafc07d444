// The stream's messages, as far as followers read them. A transaction becomes the JSON that the REST API returns.
import type { TransactionJson } from "../../reading/transaction-json.js";
import { change, event, moduleId } from "./effects.js";
import { boolean, hex, integer, message, text, unread } from "./protobuf.js";

/** The stream's numbers for the kinds of transaction. */
export const KINDS = { genesis: 1, block_metadata: 2, state_checkpoint: 3, user: 4, validator: 20, block_epilogue: 21 };
const KIND_NAMES = new Map(Object.entries(KINDS).map(([name, number]) => [BigInt(number), `${name}_transaction`]));

const UNKNOWN_KIND = "It is of a kind that this version cannot decode. Upgrade, or read it from the node";
const STRIPPED = "The stream's server has stripped it of its payload and effects. Read it from the node";

const oneOfPayloads = (oneOf: object): object => Object.values(oneOf)[0] ?? { type: "unknown_payload" };

const functionId = message({ module: [1, moduleId], name: [2, text] }, ({ module, name }) =>
  module && name ? `${module}::${name}` : undefined,
);
const entryFunction = message({ id: [1, functionId] }, ({ id }) => ({ type: "entry_function_payload", function: id }));
const script = message({}, () => ({ type: "script_payload" }));
const proposal = message({ entryFunction: [2, entryFunction], script: [3, script] }, oneOfPayloads);
const multisig = message({ proposal: [2, proposal] }, ({ proposal = null }) => ({
  type: "multisig_payload",
  transaction_payload: proposal,
}));
const decrypted = message(
  { entryFunction: [1, entryFunction], script: [2, script], multisig: [3, multisig] },
  oneOfPayloads,
);
const encrypted = message({ decrypted: [2, decrypted] }, ({ decrypted }) => ({
  type: "encrypted_transaction_payload",
  encrypted_state: decrypted ? "decrypted" : "failed_decryption",
  decrypted_payload: decrypted,
}));
const payload = message(
  { entryFunction: [2, entryFunction], script: [3, script], multisig: [6, multisig], encrypted: [8, encrypted] },
  oneOfPayloads,
);

const sponsored = message({ payer: [4, text] }, ({ payer }) => ({
  type: "fee_payer_signature",
  fee_payer_address: payer,
}));
/** A receipt takes only the sponsor from a signature. */
const signature = message({ sponsored: [5, sponsored] }, ({ sponsored }) => sponsored ?? { type: "unsponsored" });

const request = message(
  {
    sender: [1, text],
    sequenceNumber: [2, integer],
    maxGas: [3, integer],
    gasPrice: [4, integer],
    payload: [6, payload],
    signature: [7, signature],
  },
  (fields) => fields,
);

const info = message(
  {
    hash: [1, hex],
    gasUsed: [5, integer],
    success: [6, boolean],
    vmStatus: [7, text],
    changes: [9, change, "repeated"],
  },
  ({ hash, gasUsed = 0n, success = false, vmStatus = "", changes = [] }) => ({
    hash,
    gasUsed,
    success,
    vmStatus,
    changes,
  }),
);

const microseconds = message(
  { seconds: [1, integer], nanoseconds: [2, integer] },
  ({ seconds = 0n, nanoseconds = 0n }) => `${seconds * 1_000_000n + nanoseconds / 1000n}`,
);

const eventsAt = (number: number) => message({ events: [number, event, "repeated"] }, ({ events = [] }) => events);
const user = message({ request: [1, request], events: [2, event, "repeated"] }, ({ request, events = [] }) => ({
  request,
  events,
}));

export const transaction = message(
  {
    timestamp: [1, microseconds],
    version: [2, integer],
    info: [3, info],
    kind: [6, integer],
    blockEvents: [7, eventsAt(3)],
    genesisEvents: [8, eventsAt(2)],
    user: [10, user],
    validatorEvents: [21, eventsAt(3)],
  },
  ({ timestamp, version = 0n, info, kind = 0n, blockEvents, genesisEvents, user, validatorEvents }) => {
    const type = KIND_NAMES.get(kind);
    const json: TransactionJson = {
      // A transaction of no kind at all is damaged, and may have been a user's.
      type: type ?? (kind ? "unknown_transaction" : undefined),
      version: `${version}`,
      timestamp,
      hash: info?.hash,
      success: info?.success,
      vm_status: info?.vmStatus,
      gas_used: info && `${info.gasUsed}`,
      changes: info?.changes,
      events: user?.events ?? blockEvents ?? genesisEvents ?? validatorEvents,
    };
    if (kind && !type) json.unreadable = UNKNOWN_KIND;
    if (!user) return { version, json };
    const { sender, sequenceNumber = 0n, maxGas = 0n, gasPrice = 0n, payload, signature } = user.request ?? {};
    json.sender = sender;
    json.sequence_number = `${sequenceNumber}`;
    json.max_gas_amount = `${maxGas}`;
    json.gas_unit_price = `${gasPrice}`;
    json.payload = payload;
    json.signature = signature;
    if (!payload) json.unreadable = STRIPPED;
    return { version, json };
  },
);

export const versionOnly = message({ version: [2, integer] }, ({ version = 0n }) => version);

const range = message({ first: [1, integer], last: [2, integer] }, ({ first = 0n, last = 0n }) => ({ first, last }));

/** Its transactions stay as bytes, since there may be ten thousand. */
export const response = message(
  { transactions: [1, unread, "repeated"], chainId: [2, integer], range: [3, range] },
  ({ transactions = [], chainId, range }) => ({ transactions, chainId, range }),
);
