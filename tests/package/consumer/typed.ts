import { type Address, AptosError, createClient, generateAccount, type Receipt, transfer } from "aptos-sdk";
import { decode, struct, u64 } from "aptos-sdk/bcs";
import { waitForIndexer } from "aptos-sdk/indexer";
import { createTestNode } from "aptos-sdk/testing";
import { findWallets } from "aptos-sdk/wallet";

export async function pay(to: Address): Promise<bigint> {
  const aptos = createClient({ network: "local", fetch: createTestNode().fetch });
  const receipt: Receipt = await aptos.send(generateAccount(), transfer({ to, amount: 1n }));
  await waitForIndexer(aptos, receipt.version);
  // @ts-expect-error: a transfer needs an amount
  transfer({ to });
  return receipt.fee;
}

export const total = (bytes: Uint8Array): bigint => decode(struct({ total: u64 }), bytes).total;
export const codeOf = (error: unknown): string | undefined => (error instanceof AptosError ? error.code : undefined);
export const wallets = findWallets;

export async function supply(): Promise<bigint> {
  const [value] = await createClient("local").view({ function: "0x1::m::supply", params: [], returns: ["u64"] });
  return value;
}
export const signature = async (): Promise<BufferSource> => generateAccount().sign(new Uint8Array(1));
