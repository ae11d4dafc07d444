import type { Connection } from "../../api/connection.js";
import { AptosError } from "../../errors.js";
import { withNotes } from "../../internal/error-notes.js";
import { readNetwork, type WalletNetwork } from "./replies.js";
import { callWallet, type Wallet } from "./standard.js";

/** What a local network has unless its owner chose another. */
const LOCAL_CHAIN_ID = 4;

/** Asks the wallet itself, since not every wallet reports every change. */
export async function currentNetwork(wallet: Wallet): Promise<WalletNetwork> {
  return readNetwork(await callWallet(wallet, "network"));
}

export function checkChainId({ name }: Wallet, network: WalletNetwork, chainId: number): void {
  if (network.chainId === chainId) return;
  const place = `${network.name} (chain ${network.chainId ?? "unknown"})`;
  const problem = `${name} is on ${place}, not on chain ${chainId}. Switch the network in the wallet`;
  throw withNotes(new AptosError("wrong_network", problem), { reason: "wallet_on_other_network" });
}

/** Whether what the client knows already shows that the wallet is on its chain. */
function isKnownToMatch({ chain, network, url }: Connection, { chainId, url: walletUrl }: WalletNetwork): boolean {
  if (chainId === undefined || chain.mismatch(chainId)) return false;
  const seen = chain.newest();
  if (seen) return chainId === seen.chainId;
  return network === "local" ? chainId === LOCAL_CHAIN_ID : network === "devnet" && walletUrl === url;
}

/** The chain that both are on. The node is asked only if it must be, since a request can cost a wallet its popup. */
export async function sharedChainId(connection: Connection, wallet: Wallet): Promise<number> {
  let network = await currentNetwork(wallet);
  if (isKnownToMatch(connection, network)) return network.chainId as number;
  const chainId = await connection.chainId();
  // The user may have switched meanwhile.
  network = await currentNetwork(wallet);
  checkChainId(wallet, network, chainId);
  return chainId;
}
