import { decodeTransaction } from "aptos-sdk";
import { expect, test } from "vitest";
import { accountAuthenticator } from "../../src/account/authenticator.js";
import { decode, encode } from "../../src/bcs/codec.js";
import { hasSignature } from "../../src/transactions/has-signature.js";
import { steps } from "../support/recordings.js";

const accepted = steps("signers")
  .filter(({ request, response }) => request.path === "/v1/transactions" && response.status === 202)
  .map(({ request }) => decodeTransaction(request.hex).authenticator);

/** The authenticator with zeros in place of its first signature. */
function withZeros(authenticator) {
  const parts = decode(accountAuthenticator, authenticator);
  const first = parts.signature.signatures?.[0] ?? parts.signature;
  (first.bytes ?? first).fill(0, 0, 64);
  return encode(accountAuthenticator, parts);
}

test("what a real node took is signed, and with zeros for a signature it is not", () => {
  const kinds = new Set(accepted.map((authenticator) => decode(accountAuthenticator, authenticator).type));
  expect([...kinds].sort()).toEqual(["Ed25519", "MultiEd25519", "MultiKey", "SingleKey"]);
  expect(accepted.every(hasSignature)).toBe(true);
  expect(accepted.map(withZeros).some(hasSignature)).toBe(false);
});

test("no authenticator, and the one with no key, are no signature", () => {
  expect([undefined, Uint8Array.of(4)].some(hasSignature)).toBe(false);
});
