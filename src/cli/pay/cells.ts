// A row's id and its recipient.

import { describe } from "../../errors.js";
import { type Address, address } from "../../index.js";
import { checkKey } from "../../sending/journal/identity.js";
import type { Fault } from "./problems.js";

const ADDRESS_DIGITS = 64;
const ETHEREUM_DIGITS = 40;
/** An Ethereum address with zeros in front. By chance it may begin with a few zeros of its own. */
const PADDED_ETHEREUM = /^0{24,28}[1-9a-f]/i;
/** What a spreadsheet leaves of a long number, and what it shows for an error or in a narrow column. */
const DAMAGED = /^\d([.,]\d+)?e[+-]\d+$|^#(#+|N\/A|[A-Z/\d]+[!?])$/i;
const DATE_OR_SENTENCE = /^\d{1,4}([-/.])\d{1,2}\1(\d{1,2}|\d{4})\b(?![.,'])|\p{L}{2}\s+\p{L}{2}|\p{L}\s+\d{4}$/u;
const NUMBER_AND_UNIT = /^[\d.,'’]+\s*[A-Z]{3,5}\b/;

/** Whether a cell may be an amount, however badly written. */
export const isFigure = (cell: string): boolean =>
  NUMBER_AND_UNIT.test(cell) || (/\d/.test(cell) && !DATE_OR_SENTENCE.test(cell));

/** Whether a text has an Aptos or an Ethereum address in it. */
export const holdsAddress = (text: string): boolean => /0x[\da-f]{40}|[\da-f]{60}/i.test(text);

/** Returns the idempotency key, which is the id behind `prefix`. */
export function readId(text: string, prefix: string, isUnicode: boolean): string | Fault {
  const fault = (why: string) => ({ fault: `the id ${describe(text)} ${why}` });
  if (!text) return { fault: "the id is missing" };
  try {
    checkKey(prefix + text);
  } catch (error) {
    return { fault: `the id cannot be used: ${(error as Error).message}` };
  }
  if (DAMAGED.test(text)) return fault("was damaged by a spreadsheet. Format the column as text, and restore it");
  if (text.includes("\uFFFD") || (!isUnicode && /[^ -~]/.test(text))) {
    return fault("has a character that cannot be read for certain. Save the list as CSV in UTF-8");
  }
  return /\p{Cc}/u.test(text) ? fault("has a line break or another control character") : prefix + text;
}

/** The same for two ids that differ only as a spreadsheet or a hand changes them: in case, spaces or zeros. */
export function looseId(id: string): string {
  return id
    .normalize("NFKC")
    .toLowerCase()
    .replace(/\p{Cf}|^'/gu, "")
    .trim()
    .replace(/^\+?\d{1,3}(?:([,.' ])\d{3})(?:\1\d{3})*$/, (number) => number.replace(/\D/g, ""))
    .replace(/^\+?(\d+)([.,]0+)?$/, "$1")
    .replace(/\s+/g, " ")
    .replace(/(?<!\d) | (?!\d)/g, "")
    .replace(/(?<!\d)0+(?=\d)/g, "");
}

/**
 * Reads a recipient with no request, so that a row means the same payment in every run. A name could not promise that.
 * The chain is asked about the rows that are still to be paid, in `checkRecipients`.
 */
export function readRecipient(text: string): Address | Fault {
  if (!text) return { fault: "the recipient is missing" };
  const fault = (why: string) => ({ fault: `the recipient ${why}` });
  const [, prefix, digits] = /^(0x)?([\da-f]+)$/i.exec(text) ?? [];
  if (!digits) {
    const isName = /\.apt$/i.test(text);
    return fault(
      isName ? "is a name, which may change hands. Give its address" : `is not an address: ${describe(text)}`,
    );
  }
  if (digits.length === ETHEREUM_DIGITS || (digits.length === ADDRESS_DIGITS && PADDED_ETHEREUM.test(digits))) {
    return fault("is an Ethereum address, and funds sent to it on Aptos are lost. Ask for an Aptos address");
  }
  if (digits.length > ADDRESS_DIGITS) return fault(`has ${digits.length} digits, and an address has ${ADDRESS_DIGITS}`);
  if (!prefix && digits.length < ETHEREUM_DIGITS) return fault(`is not an address: ${describe(text)}`);
  const recipient = address(`0x${digits}`, { pad: true });
  return recipient === "0x0" ? fault("is the address 0x0, which nobody holds") : recipient;
}
