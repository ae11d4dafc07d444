import { type ASTNode, type DocumentNode, Kind, visit } from "graphql";
import { isCoinType } from "../api/reads.js";
import type { AddressInput } from "../bcs/address.js";
import { indexerAddress } from "./filters.js";
import type { Json } from "./request.js";

const ADDRESS_COLUMN = /_address$|table_handle(_v1)?$|^(sender|handle|auth_key|(storage|token_data|collection)_id)$/;
const ASSET_COLUMN = /^asset_type(_v[12])?$/;
const EXACT_OPERATOR = /^_(eq|neq|in|nin)$/;

/** The address column that a value is compared with, given the names of the argument and fields that lead to it. */
function comparedColumn(path: readonly string[]): string | undefined {
  // A path of one name is an argument of a `_by_pk` field.
  const isPrimaryKey = path.length === 1;
  if (!isPrimaryKey && !EXACT_OPERATOR.test(path.at(-1) ?? "")) return undefined;
  const column = path.at(isPrimaryKey ? -1 : -2);
  return column && (ADDRESS_COLUMN.test(column) || ASSET_COLUMN.test(column)) ? column : undefined;
}

function withLongAddresses(value: unknown, path: readonly string[]): unknown {
  if (value === null || value === undefined || value === "") return value;
  if (Array.isArray(value)) return value.map((item) => withLongAddresses(item, path));
  const column = comparedColumn(path);
  if (column) {
    const given = value as AddressInput;
    return ASSET_COLUMN.test(column) && isCoinType(given) ? given : indexerAddress(given, column);
  }
  if (typeof value !== "object" || "toJSON" in value) return value;
  return Object.fromEntries(
    Object.entries(value).map(([name, item]) => [name, withLongAddresses(item, [...path, name])]),
  );
}

function pathOf(nodes: readonly (ASTNode | readonly ASTNode[] | undefined)[]): string[] {
  return (nodes as (ASTNode | undefined)[]).flatMap((node) =>
    node?.kind === Kind.ARGUMENT || node?.kind === Kind.OBJECT_FIELD ? [node.name.value] : [],
  );
}

/** Checks each address that a query compares with an address column, and pads it to 64 digits. */
export function padAddresses(document: DocumentNode, given: Json): { document: DocumentNode; variables: Json } {
  const variables = { ...given };
  return {
    variables,
    document: visit(document, {
      // Only the places where a variable is used tell what it is.
      VariableDefinition: () => false,
      Variable({ name: { value: name } }, _key, parent, _path, ancestors) {
        if (name in variables) variables[name] = withLongAddresses(variables[name], pathOf([...ancestors, parent]));
      },
      StringValue: {
        leave: (node, _key, parent, _path, ancestors) => ({
          ...node,
          value: withLongAddresses(node.value, pathOf([...ancestors, parent])),
        }),
      },
    }),
  };
}
