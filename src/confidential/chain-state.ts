// The views of `0x1::confidential_asset`, all at one version. Otherwise a rollover between two reads would count funds
// twice, or not at all.
import type { Connected } from "../api/connection.js";
import type { ReadOptions } from "../api/read-options.js";
import { isAbort } from "../api/reads.js";
import type { Address } from "../bcs/address.js";
import { fail } from "../errors.js";
import { type Argument, BYTES, call, layouts, optionOf, read } from "../framework/calls.js";
import { badField } from "../internal/shape.js";
import { AMOUNT_CHUNKS, BALANCE_CHUNKS } from "./crypto/chunks.js";
import type { Ciphertext } from "./crypto/elgamal.js";
import { type Point, pointFromBytes } from "./crypto/group.js";
import { ASSET, BYTE_LISTS, MODULE } from "./entry-functions.js";

const NOT_REGISTERED = 0x60003n;

/** These are enums, whose first byte is the variant. A node's ABI may not describe enums. */
const abi = layouts("confidential_asset", {
  BalanceView: { variant: "u8", commitments: BYTE_LISTS, handles: BYTE_LISTS, auditorHandles: BYTE_LISTS },
  AuditorView: { variant: "u8", isGlobal: "bool", configVariant: "u8", key: optionOf(BYTES), epoch: "u64" },
});

interface BalanceView {
  variant: number;
  commitments: Uint8Array[];
  handles: Uint8Array[];
}

interface AuditorView {
  variant: number;
  configVariant: number;
  key: Uint8Array | null;
}

/** One asset's stores at one version. Each read of an owner throws `not_registered` if it has no store. */
export interface ChainState {
  isRegistered(owner: Address): Promise<boolean>;
  encryptionKey(owner: Address): Promise<Point>;
  available(owner: Address): Promise<Ciphertext>;
  pending(owner: Address): Promise<Ciphertext>;
  /** Whether anything has been credited since the last rollover. */
  hasCredits(owner: Address): Promise<boolean>;
  isNormalized(owner: Address): Promise<boolean>;
  isPaused(owner: Address): Promise<boolean>;
  isAssetAllowed(): Promise<boolean>;
  auditor(): Promise<Point | undefined>;
}

export function toPoint(bytes: Uint8Array, path: string): Point {
  return pointFromBytes(bytes) ?? badField(path, "a point", bytes);
}

export function toPoints(list: readonly Uint8Array[], count: number, path: string): Point[] {
  return list.length === count ? list.map((bytes) => toPoint(bytes, path)) : badField(path, `${count} points`, list);
}

function checkVariant(variant: number): void {
  if (variant) fail("unsupported", `${MODULE} has a newer format than this aptos-sdk knows. Upgrade the package`);
}

export async function readChainState(client: Connected, asset: Address, options: ReadOptions): Promise<ChainState> {
  const { signal } = options;
  const ledgerVersion = options.ledgerVersion ?? (await client.connection.readLedger(signal)).version;

  async function view<Result>(name: string, returns: string, owner?: Address): Promise<Result> {
    const ownerArgument: Argument[] = owner ? [["address", owner]] : [];
    const viewCall = { ...call(`${MODULE}::${name}`, [...ownerArgument, [ASSET, asset]]), abi };
    try {
      return (await read<[Result]>(client, viewCall, [returns], { signal, ledgerVersion }))[0];
    } catch (error) {
      if (!isAbort(error) || error.abort?.code !== NOT_REGISTERED) throw error;
      fail("not_registered", `${owner} is not registered for the confidential asset ${asset}. It must call register`);
    }
  }

  async function balance(name: string, chunks: number, owner: Address): Promise<Ciphertext> {
    const { variant, commitments, handles } = await view<BalanceView>(name, `${MODULE}::BalanceView`, owner);
    checkVariant(variant);
    return { commitments: toPoints(commitments, chunks, name), handles: toPoints(handles, chunks, name) };
  }

  return {
    isRegistered: (owner) => view("has_confidential_store", "bool", owner),
    encryptionKey: async (owner) => toPoint(await view("get_encryption_key", BYTES, owner), "encryption key"),
    available: (owner) => balance("get_available_balance", BALANCE_CHUNKS, owner),
    pending: (owner) => balance("get_pending_balance", AMOUNT_CHUNKS, owner),
    hasCredits: async (owner) => (await view<bigint>("get_num_transfers_received", "u64", owner)) > 0n,
    isNormalized: (owner) => view("is_normalized", "bool", owner),
    isPaused: (owner) => view("incoming_transfers_paused", "bool", owner),
    isAssetAllowed: () => view("is_confidentiality_enabled_for_asset_type", "bool"),
    async auditor() {
      const config = await view<AuditorView>("get_effective_auditor_config", `${MODULE}::AuditorView`);
      checkVariant(config.variant || config.configVariant);
      return config.key ? toPoint(config.key, "auditor's key") : undefined;
    },
  };
}
