import type { AccountOptions } from "../../account/account.js";
import { HARDENED, PATH_KINDS, parsePath, pathFrom } from "../../account/derivation.js";
import { ADDRESS_ALIASES, PATH_ALIASES } from "../../account/key-options.js";
import { keySigner } from "../../account/key-signer.js";
import type { KeySigner, PublicKey } from "../../account/signer.js";
import type { Bytes } from "../../bcs/bytes.js";
import { fail, refuse } from "../../errors.js";
import { ANY, BOOLEAN, type Kinds } from "../../internal/option-kinds.js";
import { checkOptions } from "../../internal/options.js";
import { checkProof } from "../../verify/core.js";
import { SECONDS_TO_APPROVE } from "../approval.js";
import { type Command, exchange, type LedgerTransport } from "./transport.js";

/** Which of a Ledger's keys `connectLedger` uses. */
export interface LedgerOptions extends AccountOptions {
  /** Which of the device's accounts, counted from 0 as wallets and the Aptos CLI do. Defaults to 0. */
  index?: number | undefined;
  /** A whole derivation path in place of `index`, such as `m/44'/637'/0'/0'/0'`. */
  path?: string | undefined;
  /** Shows the key's address on the device, and waits until the user has confirmed it. Defaults to `false`. */
  confirm?: boolean | undefined;
}

/** A key on a Ledger. Each signature is approved on the device. */
export interface LedgerSigner extends KeySigner<Bytes> {
  /** The key's derivation path, such as `m/44'/637'/0'/0'/0'`. */
  readonly path: string;
}

const KINDS: Kinds<LedgerOptions> = { ...PATH_KINDS, address: ANY, confirm: BOOLEAN };
const ALIASES = { ...ADDRESS_ALIASES, ...PATH_ALIASES, confirm: "(display|verify|show)(address|ondevice)?" };

const GET_PUBLIC_KEY = 0x05;
const SIGN = 0x06;
const MORE_FOLLOWS = 0x80;
const CHUNK_BYTES = 255;
/** A chunk's number must fit in one byte. */
const MAX_MESSAGE_BYTES = 255 * CHUNK_BYTES;
const MAX_LEVELS = 10;

function encodePath(path: string): Uint8Array {
  const levels = parsePath(path, "ed25519");
  if (levels[0] !== HARDENED + 44 || levels[1] !== HARDENED + 637 || levels.length < 3 || levels.length > MAX_LEVELS) {
    fail("invalid_argument", `A Ledger's path has 3 to ${MAX_LEVELS} levels, and begins with m/44'/637'`);
  }
  const view = new DataView(new ArrayBuffer(1 + 4 * levels.length));
  view.setUint8(0, levels.length);
  for (const [i, level] of levels.entries()) view.setUint32(1 + 4 * i, level);
  return new Uint8Array(view.buffer);
}

function signCommands(path: Uint8Array, message: Uint8Array): Command[] {
  if (message.length > MAX_MESSAGE_BYTES) {
    fail("limit_exceeded", `${message.length} bytes are too many for a Ledger. Split them into parts under 17 kB`);
  }
  const count = Math.max(1, Math.ceil(message.length / CHUNK_BYTES));
  const chunks = Array.from({ length: count }, (_, i) => message.subarray(i * CHUNK_BYTES, (i + 1) * CHUNK_BYTES));
  return [path, ...chunks].map((data, i) => [SIGN, i, i < count ? MORE_FOLLOWS : 0, data]);
}

/**
 * Reads a public key from a Ledger whose Aptos app is open, and resolves with its signer. Close the transport yourself
 * when you are done.
 *
 * @throws `AptosError` with the code `user_refused` if the user declines on the device, and `device_error` if it is
 * locked, unplugged or in another app. The message says what to do.
 * @example
 * declare const transport: LedgerTransport; // Such as await TransportWebHID.create().
 * const ledger = await connectLedger(transport, { index: 0 });
 * await aptos.send(ledger, payload);
 */
export async function connectLedger(transport: LedgerTransport, options: LedgerOptions = {}): Promise<LedgerSigner> {
  if (typeof transport?.send !== "function") refuse("an open Ledger transport (await Transport.create())", transport);
  checkOptions("connectLedger", options, KINDS, { aliases: ALIASES });
  const path = pathFrom(options, "ed25519");
  const pathBytes = encodePath(path);
  const keyReply = await exchange(transport, [[GET_PUBLIC_KEY, options.confirm ? 1 : 0, 0, pathBytes]]);
  // A length of 33, one marker byte, the key, and then a chain code.
  if (keyReply[0] !== 33 || keyReply.length < 34) {
    fail("device_error", "The Ledger's reply holds no Aptos key. Open the Aptos app, or update it");
  }
  const publicKey: PublicKey = { scheme: "ed25519", bytes: keyReply.slice(2, 34) };

  async function sign(message: Uint8Array): Promise<Uint8Array> {
    const signature = (await exchange(transport, signCommands(pathBytes, message))).slice(1, 65);
    if (checkProof({ publicKey, signature }, message).status === "valid") return signature;
    fail("invalid_signature", "The Ledger did not sign with the connected key. Check the device and its passphrase");
  }
  return { ...keySigner(publicKey, sign, options), path, secondsToSign: SECONDS_TO_APPROVE };
}
