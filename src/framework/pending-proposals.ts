import { sha3_256 } from "@noble/hashes/sha3.js";
import type { Connected } from "../api/connection.js";
import { checkReadOptions, type ReadOptions, readOptionsOf } from "../api/read-options.js";
import { type Address, type AddressInput, address } from "../bcs/address.js";
import { type Hex, toHex } from "../bcs/bytes.js";
import { decode } from "../bcs/codec.js";
import { fail } from "../errors.js";
import { messageOf } from "../guards.js";
import { decodeCall } from "../reading/explaining/decode-call.js";
import type { DecodedCall } from "../reading/explaining/decoded-call.js";
import type { Payload } from "../transactions/payload.js";
import { type Executable, multisigExecutable } from "../transactions/wire-payload.js";
import { BYTES, call, layouts, optionOf, read } from "./calls.js";
import { getMultisig, MULTISIG } from "./multisig.js";

const PROPOSAL_LAYOUT = {
  ...layouts("multisig_account", {
    MultisigTransaction: {
      payload: optionOf(BYTES),
      payload_hash: optionOf(BYTES),
      votes: "0x1::simple_map::SimpleMap<address, bool>",
      creator: "address",
      creation_time_secs: "u64",
    },
  }),
  dependencies: [
    layouts("simple_map", {
      SimpleMap: { data: "vector<0x1::simple_map::Element<T0, T1>>" },
      Element: { key: "T0", value: "T1" },
    }),
  ],
};

interface StoredProposal {
  payload: Uint8Array | null;
  payload_hash: Uint8Array | null;
  votes: { data: { key: Address; value: boolean }[] };
  creator: Address;
  creation_time_secs: bigint;
}

/** A proposal in a multisig account's queue. Pass it to the functions that simulate, vote, execute and remove. */
export interface Proposal {
  /** The multisig account's address. */
  multisig: Address;
  /** Its number, which counts from 1. */
  id: bigint;
  /** The owner who proposed it. */
  proposer: Address;
  /** When it was proposed, in seconds since 1970. */
  createdAt: bigint;
  /** What `proposalHash` returns for its payload. */
  hash: Hex;
  /** `null` if the chain holds only the hash, or holds bytes that are no call. */
  payload: Payload | null;
  /** The payload with its arguments decoded, to show to the owners. */
  call: DecodedCall | null;
  /** Why the stored bytes are no call. Such a proposal can only be rejected. */
  problem?: string;
  /** The present owners who voted for it. A former owner's vote does not count. */
  approvals: Address[];
  /** The present owners who voted against it. */
  rejections: Address[];
  /** It is first in the queue, and has the threshold's approvals even without the executor's own. */
  canExecute: boolean;
  /** It is first in the queue, and has the threshold's rejections even without the remover's own. */
  canRemove: boolean;
}

async function contentOf(
  client: Connected,
  bytes: Uint8Array | null,
  options: ReadOptions,
): Promise<Pick<Proposal, "payload" | "call" | "problem">> {
  if (!bytes) return { payload: null, call: null };
  let executable: Executable;
  try {
    executable = decode(multisigExecutable, bytes, "The stored payload");
  } catch (error) {
    // The chain stores any bytes, and the owners must see such a proposal to get it out of the way.
    return { payload: null, call: null, problem: messageOf(error) };
  }
  return { payload: { executable }, call: await decodeCall(client, executable, options) };
}

/**
 * Returns a multisig account's proposals that are neither executed nor removed, in the order in which they must be
 * resolved. All are read at one version.
 *
 * @throws `AptosError` with the code `not_found` if the address is not a multisig account.
 * @example
 * declare const multisig: Address;
 * for (const { id, call, approvals } of await getPendingProposals(aptos, multisig)) {
 *   console.log(id, call?.function, approvals.length);
 * }
 */
export async function getPendingProposals(
  client: Connected,
  multisig: AddressInput,
  options: ReadOptions = {},
): Promise<Proposal[]> {
  checkReadOptions("getPendingProposals", options);
  const account = await getMultisig(client, multisig, readOptionsOf(options));
  if (!account) fail("not_found", `${address(multisig)} is no multisig account. Check it and the network`);
  const { lastResolvedId, nextId, ledgerVersion, owners, threshold } = account;
  if (nextId === lastResolvedId + 1n) return [];

  // A stored proposal lacks its id. Counting finds the right one only if both reads are of the same version.
  const pending = { ...call(`${MULTISIG}::get_pending_transactions`, [["address", multisig]]), abi: PROPOSAL_LAYOUT };
  const returns = [`vector<${MULTISIG}::MultisigTransaction>`];
  const [queue] = await read<[StoredProposal[]]>(client, pending, returns, { ...options, ledgerVersion });
  return Promise.all(
    queue.map(async (stored, place) => {
      const voters = (approved: boolean) =>
        stored.votes.data.filter(({ key, value }) => value === approved && owners.includes(key)).map(({ key }) => key);
      const [approvals, rejections] = [voters(true), voters(false)];
      return {
        multisig: account.address,
        id: lastResolvedId + BigInt(place + 1),
        proposer: stored.creator,
        createdAt: stored.creation_time_secs,
        hash: toHex(stored.payload_hash ?? sha3_256(stored.payload ?? new Uint8Array())),
        ...(await contentOf(client, stored.payload, options)),
        approvals,
        rejections,
        canExecute: place === 0 && approvals.length >= threshold,
        canRemove: place === 0 && rejections.length >= threshold,
      };
    }),
  );
}
