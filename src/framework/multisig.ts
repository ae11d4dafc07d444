import type { Connected } from "../api/connection.js";
import { checkReadOptions, type ReadOptions } from "../api/read-options.js";
import { type Address, type AddressInput, address } from "../bcs/address.js";
import type { Bytes, BytesInput } from "../bcs/bytes.js";
import { type IntegerInput, toInteger } from "../bcs/integers.js";
import { checkRow } from "../compat/rows.js";
import { fail, refuse } from "../errors.js";
import { readShape, type Shape, textField, u64Field } from "../internal/shape.js";
import type { FunctionCall } from "../move/call.js";
import { addressField, bytesField } from "../move/json-fields.js";
import { undefinedIfAbsent } from "../reading/state/absent.js";
import type { Receipt } from "../transactions/receipt.js";
import { type Argument, BYTES, call, checkList, entriesOf, STRING } from "./calls.js";

export const MULTISIG = "0x1::multisig_account";
const RESOURCE = `${MULTISIG}::MultisigAccount`;
const THRESHOLD_ALIASES = "newthreshold|(new)?(num)?(signaturesrequired|requiredsignatures)|quorum";

/** What `createMultisig` takes. */
export interface NewMultisig {
  /** The owners beside the sender. Do not list the sender. */
  otherOwners: readonly AddressInput[];
  /** How many owners must approve a proposal. */
  threshold: IntegerInput;
  /** Public notes, by name. For text, pass `utf8(text)`. */
  metadata?: Readonly<Record<string, BytesInput>> | undefined;
  /** With `false` the sender only creates the account, and `otherOwners` are all its owners. Defaults to `true`. */
  senderIsOwner?: boolean | undefined;
}

/** An on-chain multisig account at one moment. */
export interface Multisig {
  /** The multisig account's address. */
  address: Address;
  /** The accounts that can propose, vote and execute. */
  owners: Address[];
  /** How many owners must approve a proposal. */
  threshold: number;
  /** Its public notes, by name. */
  metadata: Record<string, Bytes>;
  /** The newest proposal that has been executed or removed. Proposals count from 1. */
  lastResolvedId: bigint;
  /** The id that the next proposal will get. */
  nextId: bigint;
  /** The version of the ledger at which this was read. */
  ledgerVersion: bigint;
}

const RESOURCE_SHAPE = {
  owners: [addressField],
  num_signatures_required: u64Field,
  metadata: { data: [{ key: textField, value: bytesField }] },
  last_executed_sequence_number: u64Field,
  next_sequence_number: u64Field,
} as const;

function distinctOwners(name: string, owners: readonly AddressInput[]): Address[] {
  const addresses = checkList(name, owners).map((owner) => address(owner));
  const seen = new Set<Address>();
  for (const owner of addresses) {
    if (seen.has(owner)) fail("invalid_argument", `${owner} is listed twice in ${name}`);
    seen.add(owner);
  }
  return addresses;
}

function checkThreshold(threshold: IntegerInput, owners?: number): IntegerInput {
  const count = toInteger(threshold);
  if (count < 1 || count > (owners ?? count)) {
    refuse(`a threshold from 1 to the number of owners${owners === undefined ? "" : ` (${owners})`}`, threshold);
  }
  return threshold;
}

/**
 * Creates the payload that creates an on-chain multisig account. Nothing is sent until you pass it to `send`.
 *
 * `createdMultisig` reads its address from the receipt.
 *
 * @throws `AptosError` with the code `invalid_argument` if an owner is listed twice, or `threshold` is not from 1 to
 *   the number of owners.
 * @example
 * const created = await aptos.send(alice, createMultisig({ otherOwners: [bob, carol], threshold: 2 }));
 * const multisig = createdMultisig(created);
 */
export function createMultisig(multisig: NewMultisig): FunctionCall {
  checkRow("createMultisig", multisig, ["otherOwners", "threshold", "metadata", "senderIsOwner"], {
    aliases: {
      otherOwners: "(additional)?owners|members|signers",
      threshold: THRESHOLD_ALIASES,
      metadata: "metadata(keys|values)",
      senderIsOwner: "(include|remove)(sender|creator|bootstrapper)|creatorisowner",
    },
  });
  const { otherOwners, threshold, metadata = {}, senderIsOwner = true } = multisig;
  if (typeof senderIsOwner !== "boolean") refuse("true or false as senderIsOwner", senderIsOwner);
  const owners = distinctOwners("otherOwners", otherOwners);
  const notes = entriesOf("metadata", metadata);
  return call(`${MULTISIG}::create_with_owners${senderIsOwner ? "" : "_then_remove_bootstrapper"}`, [
    ["vector<address>", owners],
    ["u64", checkThreshold(threshold, owners.length + Number(senderIsOwner))],
    [`vector<${STRING}>`, notes.map(([key]) => key)],
    [`vector<${BYTES}>`, notes.map(([, value]) => value)],
  ]);
}

/**
 * Returns the address of the multisig account that a transaction created. It makes no request.
 *
 * @throws `AptosError` with the code `not_found` if the transaction created none.
 * @example
 * const multisig = createdMultisig(await aptos.send(alice, createMultisig({ otherOwners: [bob], threshold: 2 })));
 */
export function createdMultisig({ changes }: Pick<Receipt, "changes">): Address {
  for (const change of checkList("a receipt's changes", changes)) {
    const read = <const S extends Shape>(shape: S) => readShape(shape, change, "changes[]");
    if (read({ type: textField }).type !== "write_resource") continue;
    if (read({ data: { type: textField } }).data.type !== RESOURCE) continue;
    const written = read({ address: addressField, data: { data: { next_sequence_number: u64Field } } });
    // Proposing and executing write the resource too, but only after a first proposal.
    if (written.data.data.next_sequence_number === 1n) return written.address;
  }
  fail("not_found", "This transaction created no multisig account");
}

export interface MultisigChange {
  /** The accounts that become owners. */
  add?: readonly AddressInput[] | undefined;
  /** The owners to remove. */
  remove?: readonly AddressInput[] | undefined;
  /** The new number of approvals that a proposal needs. */
  threshold?: IntegerInput | undefined;
}

/**
 * Creates the payload that changes a multisig account's owners, its threshold or both. Nothing is sent. The multisig
 * account itself must run it, so pass it to `createProposal`, and that payload to `send`.
 *
 * @throws `AptosError` with the code `invalid_argument` if it changes nothing, or lists an owner twice.
 * @example
 * declare const multisig: Address;
 * const change = changeMultisig({ add: [carol], threshold: 2 });
 * await aptos.send(alice, await createProposal(aptos, { multisig, payload: change }));
 */
export function changeMultisig(change: MultisigChange): FunctionCall {
  checkRow("changeMultisig", change, ["add", "remove", "threshold"], {
    aliases: {
      add: "added|(add|new)?owners?|ownerstoadd|toswapin",
      remove: "(remove|old)owners?|ownerstoremove|toswapout",
      threshold: THRESHOLD_ALIASES,
    },
    homes: { multisig: "createProposal" },
  });
  const { add = [], remove = [], threshold } = change;
  distinctOwners("add and remove", [...checkList("add", add), ...checkList("remove", remove)]);
  const args = [add, remove].filter((list) => list.length).map((list): Argument => ["vector<address>", list]);
  if (threshold === undefined) {
    if (!args.length) fail("invalid_argument", "changeMultisig needs owners to add or remove, or a threshold");
    return call(`${MULTISIG}::${remove.length ? (add.length ? "swap" : "remove") : "add"}_owners`, args);
  }
  // The framework has no function that only removes owners and sets the threshold.
  if (remove.length && !add.length) args.unshift(["vector<address>", []]);
  const owners = remove.length ? "swap_owners_and_" : add.length ? "add_owners_and_" : "";
  return call(`${MULTISIG}::${owners}update_signatures_required`, [...args, ["u64", checkThreshold(threshold)]]);
}

/**
 * Returns the owners, threshold and proposal ids of a multisig account, or `undefined` if the address is not one.
 *
 * @example
 * declare const multisig: Address;
 * const found = await getMultisig(aptos, multisig);
 * if (found) console.log(`${found.threshold} of ${found.owners.length} owners must approve`);
 */
export async function getMultisig(
  { connection }: Connected,
  multisig: AddressInput,
  options: ReadOptions = {},
): Promise<Multisig | undefined> {
  checkReadOptions("getMultisig", options);
  const { signal, ledgerVersion } = options;
  const params = { address: address(multisig), resource_type: RESOURCE, ledger_version: ledgerVersion, signal };
  const reply = await connection.request("getAccountResource", params).catch(undefinedIfAbsent);
  if (!reply) return undefined;
  const version = ledgerVersion ?? reply.headers.get("x-aptos-ledger-version");
  // A proxy or a browser can hide the header. The state is then read again, at a version that is known.
  if (version === null) {
    const ledger = await connection.readLedger(signal);
    return getMultisig({ connection }, multisig, { signal, ledgerVersion: ledger.version });
  }
  const { data } = readShape({ data: RESOURCE_SHAPE }, reply.value);
  return {
    address: params.address,
    owners: data.owners,
    threshold: Number(data.num_signatures_required),
    metadata: Object.fromEntries(data.metadata.data.map(({ key, value }) => [key, value])),
    lastResolvedId: data.last_executed_sequence_number,
    nextId: data.next_sequence_number,
    ledgerVersion: u64Field(version, "X-Aptos-Ledger-Version"),
  };
}
