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
    url: faucetUrl,
    route: "/fund",
    // The amount must be a bare number, which JSON.stringify cannot write from a bigint.
    body: `{"address":"${longAddress(to)}","amount":${toInteger(amount)}}`,
    headers: { "content-type": "application/json" },
    once: true,
    isWrite: true,
    credentials: {},
    signal,
  });
  const hashes = Object(jsonOf(reply)).txn_hashes;
  const isHash = (hash: unknown) => typeof hash === "string" && /^(0x)?[\da-f]{64}$/i.test(hash);
  const areHashes = Array.isArray(hashes) && hashes.length && hashes.every(isHash);
  return areHashes ? hashes : fail("invalid_reply", "The faucet's reply lacks txn_hashes. It may have paid even so");
}
