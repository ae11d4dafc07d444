import type { Address } from "../bcs/address.js";
import { badField, booleanField, type Field, matching, readShape, textField } from "../internal/shape.js";
import { addressField } from "../move/json-fields.js";
import { normalizeType } from "../move/parse-type.js";

/** One column of a premade query: what to select, and how to read it. The row's type follows from its columns. */
export interface Column<Value = unknown> {
  /** The schema's scalars that it can read. */
  readonly scalars?: readonly string[];
  /** Whether the indexer may send `null`. */
  readonly nullable?: boolean;
  /** The columns of a related table. */
  readonly columns?: Columns;
  /**
   * Checks and converts one value. `place` names the column in an error.
   *
   * @throws `AptosError` with the code `invalid_reply` if the value is of another type.
   * @example
   * const amount = balancesQuery({ owner: alice }).columns.amount?.read("5", "amount"); // 5n
   */
  read(json: unknown, place: string): Value;
}

export type Columns = Readonly<Record<string, Column>>;
export type RowOf<C> = { -readonly [Name in keyof C]: C[Name] extends Column<infer Value> ? Value : never } & {};

function scalar<Value>(scalars: string[], read: Field<Value>): Column<Value> {
  return { scalars, read };
}

/** Hasura writes numbers bare or quoted, as it is configured. */
function numberMatching(pattern: RegExp, expected: string): Field<string> {
  const digitsField = matching(pattern, expected);
  return (json, place) => digitsField(typeof json === "bigint" || Number.isSafeInteger(json) ? `${json}` : json, place);
}

/** Versions, and amounts up to a u256. An event's index can be -1. */
const integerText = numberMatching(/^-?\d{1,999}(\.0+)?$/, "a whole number");
const addressText = matching(/^0x[\da-f]{1,64}$/i, "an address");

/** The indexer's timestamps are UTC, but lack the `Z` without which JavaScript reads them as local time. */
export const ZONELESS_TIME = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?$/;

export const text = scalar(["String"], textField);
export const flag = scalar(["Boolean"], booleanField);
export const addressColumn = scalar(["String"], (json, place) => addressField(addressText(json, place), place));
export const integer = scalar(["bigint", "numeric"], (json, place) =>
  BigInt(integerText(json, place).replace(/\..*/, "")),
);

export const smallInteger = scalar(["Int"], (json, place) =>
  Number.isSafeInteger(json) ? (json as number) : badField(place, "a small whole number", json),
);

/** A number that may have a fraction, as exact text. */
export const decimal = scalar(["numeric"], numberMatching(/^-?\d+(\.\d+)?$/, "a number"));

/** A Move type, a function's name or an asset's address, with its addresses in AIP-40 form. */
export const moveName = scalar<string>(["String"], (json, place) => {
  const name = textField(json, place);
  return /^0x[\da-f]{1,64}$/i.test(name) ? addressField(name, place) : normalizeType(name);
});

export const timestamp = scalar(["timestamp"], (json, place) => {
  const time = textField(json, place);
  const date = new Date(ZONELESS_TIME.test(time) ? `${time}Z` : time);
  return /^\d{4}-/.test(time) && !Number.isNaN(date.getTime()) ? date : badField(place, "a time", json);
});

export const jsonb: Column = {
  scalars: ["jsonb"],
  nullable: true,
  read: (json, place) => (json === undefined ? badField(place, "JSON", json) : json),
};

export function nullable<Value>(column: Column<Value>): Column<Value | null> {
  return { ...column, nullable: true, read: (json, place) => (json === null ? null : column.read(json, place)) };
}

/** Some processors write an empty text where there is no address. */
export const optionalAddress: Column<Address | null> = {
  ...nullable(addressColumn),
  read: (json, place) => (json === null || json === "" ? null : addressColumn.read(json, place)),
};

export function rowField<C extends Columns>(columns: C): Field<RowOf<C>> {
  const shape = Object.fromEntries(Object.entries(columns).map(([name, { read }]) => [name, read]));
  return (json, place) => readShape(shape, json, place) as RowOf<C>;
}

/** The row of another table that a row points to, if there is one. */
export function related<C extends Columns>(columns: C): Column<RowOf<C> | null> {
  return nullable({ columns, read: rowField(columns) });
}
