import { type Address, paddedAddress } from "../bcs/address.js";
import { describe, fail } from "../errors.js";
import { normalizeType } from "../move/parse-type.js";
import type { Json } from "./request.js";

/** One field of a premade query: what to select, and how to read it. Its row's type follows from this. */
export interface Column<Value = unknown> {
  /** The schema's scalars that it can read. */
  readonly scalars?: readonly string[];
  readonly nullable?: boolean;
  /** The columns of a related table. */
  readonly columns?: Columns;
  /** `place` names the column in an error. */
  read(json: unknown, place: string): Value;
}

export type Columns = Readonly<Record<string, Column>>;
export type RowOf<C> = { -readonly [Name in keyof C]: C[Name] extends Column<infer Value> ? Value : never } & {};

export function unexpected(place: string, json: unknown): never {
  fail("invalid_reply", `The indexer gave ${describe(json)} for ${place}`);
}

function scalar<Value>(scalars: string[], convert: (json: unknown) => Value | undefined): Column<Value> {
  return { scalars, read: (json, place) => convert(json) ?? unexpected(place, json) };
}

/** Hasura writes numbers bare or quoted, as it is configured. */
function numberText(json: unknown): string {
  return typeof json === "string" || typeof json === "bigint" || Number.isSafeInteger(json) ? `${json}` : "";
}

function toAddress(json: unknown): Address | undefined {
  return typeof json === "string" && /^0x[\da-f]{1,64}$/i.test(json) ? paddedAddress(json) : undefined;
}

/** The indexer's timestamps are UTC, but lack the `Z` without which JavaScript reads them as local time. */
export const ZONELESS_TIME = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?$/;

export const text = scalar(["String"], (json) => (typeof json === "string" ? json : undefined));
export const flag = scalar(["Boolean"], (json) => (typeof json === "boolean" ? json : undefined));
export const smallInteger = scalar(["Int"], (json) => (Number.isSafeInteger(json) ? (json as number) : undefined));
export const addressColumn = scalar(["String"], toAddress);

export const integer = scalar(["bigint", "numeric"], (json) => {
  const digits = /^(-?\d{1,999})(\.0+)?$/.exec(numberText(json))?.[1];
  return digits ? BigInt(digits) : undefined;
});

/** A number that may have a fraction, as exact text. */
export const decimal = scalar(["numeric"], (json) => /^-?\d+(\.\d+)?$/.exec(numberText(json))?.[0]);

/** A Move type, a function's name or an asset's address, with its addresses in AIP-40 form. */
export const moveName = scalar(["String"], (json) =>
  typeof json === "string" ? (toAddress(json) ?? normalizeType(json)) : undefined,
);

export const timestamp = scalar(["timestamp"], (json) => {
  const date =
    typeof json === "string" && /^\d{4}-/.test(json) && new Date(ZONELESS_TIME.test(json) ? `${json}Z` : json);
  return date && !Number.isNaN(date.getTime()) ? date : undefined;
});

export const jsonb: Column = {
  scalars: ["jsonb"],
  nullable: true,
  read: (json, place) => (json === undefined ? unexpected(place, json) : json),
};

export function nullable<Value>(column: Column<Value>): Column<Value | null> {
  return { ...column, nullable: true, read: (json, place) => (json === null ? null : column.read(json, place)) };
}

/** Some processors write an empty text where there is no address. */
export const optionalAddress: Column<Address | null> = {
  ...nullable(addressColumn),
  read: (json, place) => (json === null || json === "" ? null : addressColumn.read(json, place)),
};

export function readRow<C extends Columns>(columns: C, json: unknown, place: string): RowOf<C> {
  if (typeof json !== "object" || !json) unexpected(place, json);
  const row: Json = {};
  for (const name in columns) row[name] = (columns[name] as Column).read((json as Json)[name], `${place}.${name}`);
  return row as RowOf<C>;
}

/** The row of another table that a row points to, if there is one. */
export function related<C extends Columns>(columns: C): Column<RowOf<C> | null> {
  return nullable({ columns, read: (json, place) => readRow(columns, json, place) });
}
