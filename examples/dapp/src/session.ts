import type { Address, Signer } from "aptos-sdk";
import type { ConnectedWallet } from "aptos-sdk/wallet";

/** One account in use. When a wallet moves to another account, that is a new session. */
export interface Session {
  address: Address;
  signer: Signer;
  /** Absent for a stored key. */
  wallet: ConnectedWallet | undefined;
  /** Aborts when the session ends. */
  signal: AbortSignal;
}
