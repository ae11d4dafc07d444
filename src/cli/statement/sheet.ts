// A statement as the lines of a CSV file.

import { type Address, APT_ASSET, formatUnits } from "../../index.js";
import type { Asset } from "../asset.js";
import { asText, csvLine } from "../csv.js";
import type { Movement } from "./movements.js";
import type { Boundary } from "./period.js";

const HEADER = "time version type in out balance symbol sender hash id account asset".split(" ");

/** A balance as the chain has it. */
export interface Balance extends Boundary {
  balance: bigint;
}

export interface Statement {
  account: Address;
  asset: Asset;
  opening: Balance;
  closing: Balance;
  movements: Movement[];
}

/** Gains and losses have a column each, so that no cell begins with a minus sign, which may begin a formula. */
export function linesOf({ account, asset, opening, closing, movements }: Statement, decimalMark: "." | ","): string[] {
  // Where a comma is the decimal mark, spreadsheets expect a semicolon between cells.
  const delimiter = decimalMark === "," ? ";" : ",";
  const decimal = (units: bigint) => formatUnits(units, asset.decimals).replace(".", decimalMark);
  const symbol = asText(asset.symbol);

  function lineOf(type: string, { time, version, balance }: Balance, movement?: Movement): string {
    const { change = 0n, sender, hash = "", id = "" } = movement ?? {};
    const amounts = [change > 0n ? decimal(change) : "", change < 0n ? decimal(-change) : "", decimal(balance)];
    const origin = [sender ?? "", hash, id, account, asset.id ?? APT_ASSET];
    return csvLine([time.toISOString(), `${version}`, type, ...amounts, symbol, ...origin], delimiter);
  }

  let { balance } = opening;
  const rows = movements.map((movement) => {
    const { type, version, timestamp, change } = movement;
    balance += change;
    return lineOf(type, { time: new Date(Number(timestamp / 1000n)), version, balance }, movement);
  });
  return [csvLine(HEADER, delimiter), lineOf("opening", opening), ...rows, lineOf("closing", closing)];
}
