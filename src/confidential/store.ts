// The owner's view of its store at one version: what it holds, what the chain would refuse, and each step's payload.
// Nothing here sends.
import type { Connected } from "../api/connection.js";
import type { ReadOptions } from "../api/read-options.js";
import type { Address } from "../bcs/address.js";
import { fail } from "../errors.js";
import type { FunctionCall } from "../move/call.js";
import { type ChainState, readChainState } from "./chain-state.js";
import { type Ciphertext, decrypt, type KeyPair, MAX_STORED_CHUNK } from "./crypto/elgamal.js";
import { drawSecurely, type Point } from "./crypto/group.js";
import { type Pace, type PaceOptions, startPace } from "./crypto/pace.js";
import type { Prover, Spend } from "./crypto/statements.js";
import { normalizeCall, registerCall, rotateKeyCall, transferCall, withdrawCall } from "./entry-functions.js";
import type { Payment, StoreId } from "./payments.js";
import type { ConfidentialBalance } from "./types.js";

export interface Owner extends StoreId {
  readonly client: Connected;
  /** The keys that the store may have. While a rotation's outcome is unknown, it could be either of two. */
  readonly keys: readonly KeyPair[];
}

export interface Store extends Owner {
  readonly state: ChainState;
  readonly pace: Pace;
}

export async function openStore(owner: Owner, options: ReadOptions & PaceOptions): Promise<Store> {
  return { ...owner, state: await readChainState(owner.client, owner.asset, options), pace: startPace(options) };
}

/** Like `Promise.all`, but it throws the first error in the list, so that a refusal does not depend on timing. */
async function allInOrder<const List extends readonly unknown[]>(
  promises: List,
): Promise<{ [I in keyof List]: Awaited<List[I]> }> {
  await Promise.allSettled(promises);
  return Promise.all(promises);
}

/** The key that the chain has for the store. With another, a search for the balance would take seconds, and fail. */
export async function keyInForce({ state, owner, keys }: Store): Promise<KeyPair> {
  const registered = await state.encryptionKey(owner);
  return (
    keys.find(({ ek }) => ek.equals(registered)) ??
    fail(
      "wrong_key",
      `The confidential balance of ${owner} has another decryption key. Pass the key that it was registered with or ` +
        "last rotated to. If the account's own key has rotated, pass deriveDecryptionKey of its old one",
    )
  );
}

export function refuseAsset(asset: Address, cause?: unknown): never {
  fail("asset_not_allowed", `The chain does not allow the asset ${asset} to be confidential`, cause);
}

async function checkAsset({ state, asset }: Store): Promise<void> {
  if (!(await state.isAssetAllowed())) refuseAsset(asset);
}

async function checkNotPaused({ state }: Store, recipient: Address): Promise<void> {
  if (await state.isPaused(recipient)) {
    fail("paused", `${recipient} has paused incoming confidential funds, as a rotation of its key does until it ends`);
  }
}

async function decrypted({ pace }: Store, balance: Ciphertext, { dk }: KeyPair): Promise<bigint> {
  const value = await decrypt(balance, dk, MAX_STORED_CHUNK, pace);
  return value ?? fail("invalid_reply", "The node's confidential balance does not decrypt with the key that it names");
}

export async function balanceOf(store: Store): Promise<ConfidentialBalance> {
  const { state, owner } = store;
  const [key, available, pending] = await allInOrder([keyInForce(store), state.available(owner), state.pending(owner)]);
  return { available: await decrypted(store, available, key), pending: await decrypted(store, pending, key) };
}

async function prove(
  { client, owner, asset, pace }: Store,
  key: KeyPair,
  makeCall: (prover: Prover) => Promise<FunctionCall>,
): Promise<FunctionCall> {
  const chainId = await client.connection.chainId();
  pace.report(0);
  const payload = await makeCall({ chainId, owner, asset, key, draw: drawSecurely, pace });
  await pace.pause();
  pace.report(1);
  return payload;
}

/** What every spend starts from. */
interface Funds extends Omit<Spend, "amount"> {
  readonly key: KeyPair;
}

async function fundsOf(store: Store): Promise<Funds> {
  const { state, owner } = store;
  const [key, balance, auditor] = await allInOrder([keyInForce(store), state.available(owner), state.auditor()]);
  return { key, balance, auditor, available: await decrypted(store, balance, key) };
}

export async function checkDepositable(store: Store): Promise<void> {
  await allInOrder([checkAsset(store), keyInForce(store), checkNotPaused(store, store.owner)]);
}

export async function registration(store: Store, key: KeyPair): Promise<FunctionCall> {
  await checkAsset(store);
  return prove(store, key, registerCall);
}

export async function normalization(store: Store): Promise<FunctionCall> {
  const funds = await fundsOf(store);
  return prove(store, funds.key, (prover) => normalizeCall(prover, funds));
}

export async function keyRotation(store: Store, newKey: KeyPair): Promise<FunctionCall> {
  const [key, { handles }] = await allInOrder([keyInForce(store), store.state.available(store.owner)]);
  return prove(store, key, (prover) => rotateKeyCall(prover, handles, newKey));
}

async function recipientKeyOf(store: Store, to: Address): Promise<Point> {
  const [key] = await allInOrder([store.state.encryptionKey(to), checkNotPaused(store, to)]);
  return key;
}

/** Returns `undefined` if the payment needs the pending balance too. It throws if both together do not cover it. */
export async function spending(store: Store, payment: Payment): Promise<FunctionCall | undefined> {
  const { kind, to, amount, memo, auditors: voluntaryAuditors } = payment;
  // An asset that is no longer allowed can still be withdrawn.
  const isTransfer = kind === "transfer";
  const [, funds, recipientKey] = await allInOrder([
    isTransfer && checkAsset(store),
    fundsOf(store),
    isTransfer && recipientKeyOf(store, to),
  ]);
  if (amount > funds.available) {
    const pending = await decrypted(store, await store.state.pending(store.owner), funds.key);
    if (amount <= funds.available + pending) return undefined;
    // The figures are secret, and a message ends up in logs.
    fail("insufficient_balance", `The amount is more than the confidential balance of ${store.owner}`);
  }
  const spend = { ...funds, amount };
  return prove(store, funds.key, (prover) =>
    recipientKey
      ? transferCall(prover, { ...spend, to, recipientKey, voluntaryAuditors }, memo)
      : withdrawCall(prover, spend, to),
  );
}
