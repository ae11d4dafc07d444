import { sha3_256 } from "@noble/hashes/sha3.js";
import { type Address, addressCodec } from "../../bcs/address.js";
import { toHex } from "../../bcs/bytes.js";
import { encode } from "../../bcs/codec.js";
import { option, vector } from "../../bcs/containers.js";
import { struct } from "../../bcs/records.js";
import { AptosError, refuse } from "../../errors.js";
import { abortable } from "../../internal/timers.js";
import { outcomeOf } from "../../transactions/outcome.js";
import { knownPayload, wirePayload } from "../../transactions/wire-payload.js";
import type { KeyedCall } from "./hooks.js";
import { cancelledError } from "./key-advice.js";
import type { CallIdentity, FinishedRecord, KeyRecord, OpenRecord } from "./record.js";

const MAX_KEY_LENGTH = 256;

/** Stored fingerprints depend on this layout, so it can change only with the record's format. */
const fingerprinted = struct({
  payload: knownPayload,
  secondarySigners: vector(addressCodec),
  feePayer: option(addressCodec),
});

export function checkKey(key: string): string {
  // Lone surrogates all become one character in UTF-8, which would merge different keys.
  const isValid = typeof key === "string" && key.length <= MAX_KEY_LENGTH && key.trim() && !/\p{Cs}/u.test(key);
  return isValid ? key : refuse(`an idempotency key: a text of 1 to ${MAX_KEY_LENGTH} characters, not all blank`, key);
}

export async function identifyCall(keyed: Pick<KeyedCall, "intent" | "connection" | "signal">): Promise<CallIdentity> {
  const { intent, connection, signal } = keyed;
  const { call, parties, fixed } = await intent;
  const bytes = encode(fingerprinted, {
    payload: wirePayload({ ...call, nonce: null }) as never,
    secondarySigners: parties.secondarySigners?.map(({ address }) => address) ?? [],
    feePayer: parties.feePayer?.address ?? null,
  });
  try {
    const chainId = Number(fixed.chainId ?? (await abortable(connection.chainId(), signal)));
    return { chainId, sender: parties.sender, fingerprint: toHex(sha3_256(bytes)) };
  } catch (error) {
    throw outcomeOf("rejected", error);
  }
}

/** What has a key: a call that is still running, or the record of one. */
type KeyHolder = CallIdentity | OpenRecord | FinishedRecord;

/** What the key's first call has done, and so what is safe to do now. A new key for the same payment would pay twice. */
function adviceOn(held: KeyHolder): string {
  const noNewKey = "Do not send the same payment under another key";
  if (!("state" in held)) return `That call is still running. ${noNewKey}`;
  if (held.state !== "finished") {
    return `That call is open, and ${held.hash} may commit: use settlePayment to find out. ${noNewKey}`;
  }
  return held.receipt.success
    ? `That call succeeded in ${held.hash}, so it has paid. ${noNewKey}`
    : `That call failed in ${held.hash} and cost only gas. Its key is used up`;
}

/** A key that was used for something else. */
export class KeyConflict extends AptosError {
  constructor(
    key: string,
    difference: string,
    held: KeyHolder,
    /** The account that holds the key, if nothing else differs. A pool turns to that member. */
    readonly holder?: Address,
  ) {
    const conflict = `The idempotency key ${JSON.stringify(key)} was used ${difference}, so nothing was sent`;
    super("idempotency_conflict", `${conflict}. ${adviceOn(held)}`);
  }
}

export function isSameCall(a: CallIdentity, b: CallIdentity): boolean {
  return a.chainId === b.chainId && a.fingerprint === b.fingerprint && a.sender === b.sender;
}

export function checkSameCall(key: string, held: CallIdentity | KeyRecord, wanted: CallIdentity): void {
  if ("state" in held && held.state === "cancelled") throw cancelledError(key);
  const { chainId, fingerprint, sender } = held;
  if (chainId !== wanted.chainId) throw new KeyConflict(key, `on chain ${chainId}`, held);
  if (fingerprint !== wanted.fingerprint) throw new KeyConflict(key, "with another payload or other signers", held);
  if (sender !== wanted.sender) throw new KeyConflict(key, `by the account ${sender}`, held, sender);
}
