// The calls of `0x1::confidential_asset`, with their arguments in its order.
import type { Address } from "../bcs/address.js";
import { type Argument, BYTES, call } from "../framework/calls.js";
import type { FunctionCall } from "../move/call.js";
import type { KeyPair } from "./crypto/elgamal.js";
import { type Point, pointBytes } from "./crypto/group.js";
import type { SigmaProof } from "./crypto/sigma.js";
import {
  type NewBalance,
  type Prover,
  proveKeyRotation,
  proveRegistration,
  proveTransfer,
  proveWithdrawal,
  type Spend,
  type Transfer,
} from "./crypto/statements.js";

export const MODULE = "0x1::confidential_asset";
export const ASSET = "0x1::object::Object<0x1::fungible_asset::Metadata>";
export const BYTE_LISTS = `vector<${BYTES}>`;

const points = (list: readonly Point[]): Argument => [BYTE_LISTS, list.map(pointBytes)];
const sigmaArguments = (proof: SigmaProof): Argument[] => proof.map((list) => [BYTE_LISTS, list]);

function balanceArguments({ commitments, handles, auditorHandles }: NewBalance): Argument[] {
  return [commitments, handles, auditorHandles].map(points);
}

export function assetCall(name: string, asset: Address, args: readonly Argument[] = []): FunctionCall {
  return call(`${MODULE}::${name}`, [[ASSET, asset], ...args]);
}

export function depositCall(asset: Address, amount: bigint): FunctionCall {
  return assetCall("deposit", asset, [["u64", amount]]);
}

export function rolloverCall(asset: Address, andPause = false): FunctionCall {
  return assetCall(`rollover_pending_balance${andPause ? "_and_pause" : ""}`, asset);
}

export function pauseCall(asset: Address, isPaused: boolean): FunctionCall {
  return assetCall("set_incoming_transfers_paused", asset, [["bool", isPaused]]);
}

export async function registerCall(prover: Prover): Promise<FunctionCall> {
  const sigma = await proveRegistration(prover);
  return assetCall("register_raw", prover.asset, [[BYTES, pointBytes(prover.key.ek)], ...sigmaArguments(sigma)]);
}

async function withdrawalArguments(prover: Prover, spend: Spend): Promise<Argument[]> {
  const { newBalance, sigma } = await proveWithdrawal(prover, spend);
  return [...balanceArguments(newBalance), [BYTES, newBalance.rangeProof], ...sigmaArguments(sigma)];
}

export async function withdrawCall(prover: Prover, spend: Spend, to: Address): Promise<FunctionCall> {
  const proved = await withdrawalArguments(prover, spend);
  return assetCall("withdraw_to_raw", prover.asset, [["address", to], ["u64", spend.amount], ...proved]);
}

export async function normalizeCall(prover: Prover, spend: Omit<Spend, "amount">): Promise<FunctionCall> {
  return assetCall("normalize_raw", prover.asset, await withdrawalArguments(prover, { ...spend, amount: 0n }));
}

export async function transferCall(prover: Prover, transfer: Transfer, memo: Uint8Array): Promise<FunctionCall> {
  const { newBalance, amount, sigma } = await proveTransfer(prover, transfer);
  return assetCall("confidential_transfer_raw", prover.asset, [
    ["address", transfer.to],
    ...balanceArguments(newBalance),
    ...[amount.commitments, amount.senderHandles, amount.recipientHandles, amount.auditorHandles].map(points),
    points(transfer.voluntaryAuditors),
    [`vector<${BYTE_LISTS}>`, amount.voluntaryHandles.map((handles) => handles.map(pointBytes))],
    [BYTES, newBalance.rangeProof],
    [BYTES, amount.rangeProof],
    ...sigmaArguments(sigma),
    [BYTES, memo],
  ]);
}

/** The store takes incoming transfers again afterwards. */
export async function rotateKeyCall(prover: Prover, handles: readonly Point[], newKey: KeyPair): Promise<FunctionCall> {
  const rotated = await proveKeyRotation(prover, handles, newKey);
  return assetCall("rotate_encryption_key_raw", prover.asset, [
    [BYTES, pointBytes(newKey.ek)],
    ["bool", true],
    points(rotated.handles),
    ...sigmaArguments(rotated.sigma),
  ]);
}
