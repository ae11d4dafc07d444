import { type AddressInput, longAddress } from "../bcs/address.js";
import { type IntegerInput, toInteger } from "../bcs/integers.js";
import { fail } from "../errors.js";
import type { Connection } from "./connection.js";
import { jsonOf } from "./transport.js";

/** Asks the faucet once, since each request pays, and gives the hashes of its transactions. */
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
    url: `${faucetUrl}/fund`,
    // The amount must be a bare number, which JSON.stringify cannot write from a bigint.
    body: `{"address":"${longAddress(to)}","amount":${toInteger(amount)}}`,
    headers: { "content-type": "application/json" },
    once: true,
    anonymous: true,
    signal,
  });
  return (
    jsonOf<{ txn_hashes?: string[] } | null>(reply)?.txn_hashes ?? fail("invalid_reply", "The faucet gave no hash")
  );
}
