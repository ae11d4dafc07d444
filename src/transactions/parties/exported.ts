import { type Address, address } from "../../bcs/address.js";
import { type Hex, toBytes, toHex } from "../../bcs/bytes.js";
import { decode, encode, locate } from "../../bcs/codec.js";
import { decodeText } from "../../bcs/text.js";
import { describe, fail, isBytes, refuse } from "../../errors.js";
import { fieldsOf } from "../../guards.js";
import { rawTransaction } from "../decode.js";
import { MAX_TRANSACTION_BYTES, type Party } from "../transaction.js";
import { checkSignature } from "./check.js";
import { missingSigners, openPartials, partiesOf, type SharedTransaction, type SignedParty } from "./places.js";

const FORMAT = "aptos-transaction";
const VERSION = 1;
/** Room for the largest transaction as hex, and its signatures. */
const MAX_TEXT_LENGTH = 3 * MAX_TRANSACTION_BYTES;
/** The chain takes 32 signatures from a sender and its secondary signers, and then there is the fee payer. */
const MAX_PARTIES = 33;

/** A party of an exported transaction. */
export interface ExportedParty {
  /** The party's address. */
  address: Address;
  /** The BCS of its `AccountAuthenticator`, once it has signed. */
  authenticator?: Hex;
}

/** A transaction and the signatures that it has so far, in a form that JSON keeps. */
export interface ExportedTransaction {
  /** Marks the object as an exported transaction. */
  format: typeof FORMAT;
  /** The version of this format. */
  version: typeof VERSION;
  /** The BCS of the fields that every signature covers, the sender among them. */
  rawTransaction: Hex;
  /** The BCS of the sender's `AccountAuthenticator`, once it has signed. */
  authenticator?: Hex;
  /** The accounts that sign beside the sender, in order. */
  secondarySigners?: ExportedParty[];
  /** Who pays for gas. The address `0x0` leaves that open to any sponsor. */
  feePayer?: ExportedParty;
  /** Groups whose members have begun to sign, but are still too few. */
  partialSignatures?: ExportedParty[];
  /** See `singleSender` of `Transaction`. */
  singleSender?: true;
}

function exportParty({ address, authenticator }: Party): ExportedParty {
  return { address, ...(authenticator && { authenticator: toHex(authenticator) }) };
}

/**
 * Returns a transaction and the signatures that it has so far, as data for `JSON.stringify`. It holds no private key,
 * but anybody who has a fully signed transaction can submit it until it expires.
 *
 * @example
 * const text = JSON.stringify(exportTransaction(await signTransaction(transaction, alice)));
 */
export function exportTransaction(transaction: SharedTransaction): ExportedTransaction {
  const partials = openPartials(transaction);
  const { authenticator, secondarySigners, feePayer, singleSender } = transaction;
  return {
    format: FORMAT,
    version: VERSION,
    rawTransaction: toHex(encode(rawTransaction, transaction, "Cannot export the transaction")),
    ...(authenticator && { authenticator: toHex(authenticator) }),
    ...(secondarySigners && { secondarySigners: secondarySigners.map(exportParty) }),
    ...(feePayer && { feePayer: exportParty(feePayer) }),
    ...(partials.length > 0 && { partialSignatures: partials.map(exportParty) }),
    ...(singleSender && { singleSender }),
  };
}

/** JSON begins with an ASCII character, so its first two bytes tell its encoding, with or without a byte order mark. */
function decodeJsonFile(bytes: Uint8Array): string {
  const [first, second] = bytes;
  const encoding = first === 0xff || second === 0 ? "utf-16le" : first === 0xfe || first === 0 ? "utf-16be" : "utf-8";
  return encoding === "utf-8" ? decodeText(bytes) : new TextDecoder(encoding).decode(bytes);
}

function parseJson(input: string | Uint8Array): unknown {
  if (input.length > MAX_TEXT_LENGTH) fail("limit_exceeded", "An exported transaction is at most 3 MiB long");
  try {
    return JSON.parse((isBytes(input) ? decodeJsonFile(input) : input).trim());
  } catch {
    // The parser's own message quotes the text, which may be a key file given by mistake.
    fail("invalid_transaction", "Expected the JSON of exportTransaction; this is not JSON, or is cut short");
  }
}

function hexField(value: unknown, name: string): Uint8Array {
  if (typeof value === "string" && value.length > 2 * MAX_TRANSACTION_BYTES + 2) {
    fail("limit_exceeded", `${name} is longer than a transaction's 1 MiB`);
  }
  const isHex = typeof value === "string" && value.length % 2 === 0 && /^0x[\da-f]+$/i.test(value);
  return isHex ? toBytes(value) : refuse(`${name} as 0x hex`, value, "invalid_transaction");
}

function importParty(party: ExportedParty): Party {
  const own = address(party);
  return {
    address: own,
    ...(party.authenticator && { authenticator: hexField(party.authenticator, "authenticator") }),
  };
}

function importParties(list: ExportedParty[]): Party[] {
  const fits = Array.isArray(list) && list.length <= MAX_PARTIES;
  return fits ? Array.from(list, importParty) : refuse(`up to ${MAX_PARTIES} parties`, list, "invalid_transaction");
}

function readFields(json: ExportedTransaction): SharedTransaction {
  const { authenticator, secondarySigners, feePayer, partialSignatures, singleSender } = json;
  return {
    ...decode(rawTransaction, hexField(json.rawTransaction, "rawTransaction"), "rawTransaction"),
    ...(authenticator && { authenticator: hexField(authenticator, "authenticator") }),
    ...(secondarySigners && { secondarySigners: importParties(secondarySigners) }),
    ...(feePayer && { feePayer: importParty(feePayer) }),
    ...(partialSignatures && { partialSignatures: importParties(partialSignatures) as SignedParty[] }),
    ...(singleSender === true && { singleSender }),
  };
}

function checkSignatures(transaction: SharedTransaction): void {
  for (const party of partiesOf(transaction)) {
    if (party.authenticator && checkSignature(transaction, party as SignedParty).partial) {
      fail("missing_signature", `Too few members of ${party.address} have signed`);
    }
  }
  const missing = new Set(missingSigners(transaction));
  for (const party of transaction.partialSignatures ?? []) {
    if (!missing.delete(party.address) || !party.authenticator || !checkSignature(transaction, party).partial) {
      fail("invalid_transaction", `partialSignatures has an entry for ${party.address} that does not belong there`);
    }
  }
}

/**
 * Reads what `exportTransaction` returned, as an object, JSON text or a file's bytes. Its signatures are checked
 * against the public keys beside them, as far as that is possible without the chain. Check what it does before you sign
 * it.
 *
 * @throws `AptosError` with the code `invalid_transaction` if it is not an exported transaction, `invalid_signature` if
 * a signature is wrong, or `unsupported` if a newer format was used.
 * @example
 * const imported = importTransaction(JSON.stringify(exportTransaction(transaction)));
 * console.log((await explainTransaction(imported)).text, missingSigners(imported));
 */
export function importTransaction(exported: ExportedTransaction | string | Uint8Array): SharedTransaction {
  const isText = typeof exported === "string" || isBytes(exported);
  const json = isText ? parseJson(exported) : exported;
  const { format, version } = fieldsOf(json);
  if (format !== FORMAT) {
    fail("invalid_transaction", `Expected what exportTransaction returns, whose format is "${FORMAT}"`);
  }
  if (version !== VERSION) {
    fail("unsupported", `The transaction's format has version ${describe(version)}; update aptos-sdk to read it`);
  }
  try {
    const transaction = readFields(json as ExportedTransaction);
    checkSignatures(transaction);
    return transaction;
  } catch (error) {
    throw locate(error, "Cannot import the transaction");
  }
}
