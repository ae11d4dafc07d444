import { toBytes, toHex } from "../../bcs/bytes.js";
import { fail, refuse } from "../../errors.js";
import { fieldsOf } from "../../guards.js";
import { unlessItThrows } from "../../internal/unless-it-throws.js";
import { toSite } from "../origin.js";
import { inWallet, unreadable } from "../wallets/calls.js";
import { checkDerivedOptions, type DerivedAccount, type DerivedAccountOptions, derivedAccount } from "./derived.js";
import { ETHEREUM, RECOVERY_OFFSET, withChecksum } from "./rules.js";

/** An Ethereum wallet's provider (EIP-1193). */
export interface EthereumProvider {
  /**
   * Makes one JSON-RPC request to the wallet.
   *
   * @param call.method - Such as `personal_sign`.
   * @param call.params - The method's arguments.
   */
  request(call: { method: string; params?: readonly unknown[] }): Promise<unknown>;
}

const NAME = "The Ethereum wallet";
/** The code of an ordinary account that has delegated (EIP-7702) has 23 bytes, and no wallet's contract is as short. */
const CONTRACT_CODE = /^0x[\da-f]{48}/i;
const RECOVERY_BYTE = 64;

export function isEthereumProvider(value: unknown): value is EthereumProvider {
  return typeof fieldsOf(value).request === "function";
}

/**
 * Connects an Ethereum wallet, and resolves with the Aptos account that its selected account has on this site. On any
 * other domain the same wallet has another Aptos account. It can sign calls of entry functions and sign-ins only.
 *
 * @throws `AptosError` with the code `user_refused` if the user declines, `unsupported` if the Ethereum account is a
 * contract, and `wallet_error` if the wallet fails.
 * @example
 * declare const provider: EthereumProvider; // From watchChainWallets.
 * const account = await ethereumAccount(provider);
 * console.log("Send Aptos funds to", account.address); // Never to account.identity.
 */
export async function ethereumAccount(
  provider: EthereumProvider,
  options: DerivedAccountOptions = {},
): Promise<DerivedAccount> {
  if (!isEthereumProvider(provider)) refuse("an EIP-1193 provider (is a wallet installed?)", provider);
  checkDerivedOptions("ethereumAccount", options);
  const { origin, silent } = options;
  const site = toSite(origin);
  const request = (method: string, params?: unknown[]) =>
    inWallet(NAME, method, () => provider.request({ method, ...(params && { params }) }));

  const accounts = await request(silent ? "eth_accounts" : "eth_requestAccounts");
  if (Array.isArray(accounts) && !accounts.length) fail("user_refused", `${NAME} shares no account with this site`);
  const selected = fieldsOf(accounts)[0];
  if (typeof selected !== "string" || !/^0x[\da-f]{40}$/i.test(selected)) unreadable(NAME, "address");
  // A provider with no node behind it cannot tell, and is no contract either.
  const code = await request("eth_getCode", [selected, "latest"]).catch(() => "0x");
  if (typeof code === "string" && CONTRACT_CODE.test(code)) {
    fail("unsupported", "This Ethereum account is a contract. It has no key, so it could never sign on Aptos");
  }

  return derivedAccount(ETHEREUM, withChecksum(selected), site, async (text) => {
    const reply = await request("personal_sign", [toHex(text), selected]);
    const signature = unlessItThrows(() => toBytes(reply as string)) ?? unreadable(NAME, "signature");
    // Some hardware wallets return the bare recovery bit.
    return signature.map((byte, i) => (i === RECOVERY_BYTE && byte < 2 ? byte + RECOVERY_OFFSET : byte));
  });
}
