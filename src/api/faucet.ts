import { type AddressInput, longAddress } from "../bcs/address.js";
import { type IntegerInput, toInteger } from "../bcs/integers.js";
import { ApiError, AptosError, fail } from "../errors.js";
import { fieldsOf } from "../guards.js";
import { withNotes } from "../internal/error-notes.js";
import { badField, matching, readShape } from "../internal/shape.js";
import type { Connection } from "./connection.js";
import { jsonOf } from "./http.js";

/** The faucet has its causes in a list of its own. It gets no API key, so the advice for a node would mislead. */
function asFaucetError(error: unknown): unknown {
  if (error instanceof ApiError) {
    const causes = [fieldsOf(error.body).rejection_reasons ?? []].flat().map((cause) => fieldsOf(cause).reason);
    const words = error.message.replace(/ Check the apiKey option.*$/, "");
    error.message = [`The faucet answered ${words}`, ...causes].join(". ");
  }
  return withNotes(error, { service: "faucet" });
}

/** Asks the faucet once, since each request pays, and returns the hashes of its transactions. */
export async function requestFunds(
  { faucetUrl, transport }: Connection,
  to: AddressInput,
  amount: IntegerInput,
  signal: AbortSignal | undefined,
): Promise<string[]> {
  if (!faucetUrl) {
    fail("unsupported", "No faucet is known: pass faucetUrl. Testnet's is the page https://aptos.dev/network/faucet");
  }
  const reply = await transport({
    url: faucetUrl,
    operation: "fund",
    route: "/fund",
    // The amount must be a bare number, which JSON.stringify cannot write from a bigint.
    body: `{"address":"${longAddress(to)}","amount":${toInteger(amount)}}`,
    headers: { "content-type": "application/json" },
    once: true,
    isWrite: true,
    credentials: {},
    signal,
  }).catch((error) => Promise.reject(asFaucetError(error)));
  try {
    const { txn_hashes } = readShape({ txn_hashes: [matching(/^(0x)?[\da-f]{64}$/i, "a hash")] }, jsonOf(reply));
    return txn_hashes.length ? txn_hashes : badField("txn_hashes", "at least one hash", txn_hashes);
  } catch (error) {
    const problem = "The faucet's reply lacks txn_hashes. It may have paid even so";
    throw withNotes(new AptosError("invalid_reply", problem, { cause: error }), { service: "faucet", isWrite: true });
  }
}
