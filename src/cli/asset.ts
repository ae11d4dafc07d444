// The option `--asset`.

import { describe } from "../errors.js";
import {
  APT_ASSET,
  APT_COIN,
  address,
  type Client,
  formatType,
  formatUnits,
  getAssetMetadata,
  parseType,
} from "../index.js";
import { unlessItThrows } from "../internal/unless-it-throws.js";
import { UsageError } from "./command.js";

export interface Asset {
  /** A coin type or a fungible asset's address. APT has none, so that all of its names make the same payment. */
  id: string | undefined;
  symbol: string;
  decimals: number;
}

export const APT: Asset = { id: undefined, symbol: "APT", decimals: 8 };

export const showAmount = (amount: bigint, asset: Asset): string =>
  `${formatUnits(amount, asset.decimals)} ${asset.symbol}`;

/** An address or a coin type in its one form. */
export function canonical(text: string): string | undefined {
  return unlessItThrows(() => (text.includes("::") ? formatType(parseType(text)) : address(text)));
}

export async function findAsset(client: Client, given = "APT"): Promise<Asset> {
  const id = canonical(given);
  if (given.toLowerCase() === "apt" || id === APT_COIN || id === APT_ASSET) return APT;
  if (id === undefined) {
    throw new UsageError(
      `--asset takes a fungible asset's address or a coin type, got ${describe(given)}. Anybody can use any symbol`,
    );
  }
  const { symbol, decimals } = await getAssetMetadata(client, id);
  return { id, symbol, decimals };
}
