import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { createClient } from "aptos-sdk";
import { buildSchema, getNamedType, graphql } from "graphql";
import { onTestFinished } from "vitest";
import { LONG } from "./samples.js";

const declared = JSON.parse(readFileSync(new URL("../fixtures/indexer-tables.json", import.meta.url), "utf8"));
const TABLES = Object.fromEntries(
  Object.entries(declared).map(([table, fields]) => [
    table,
    Object.fromEntries(fields.split(", ").map((field) => field.split(": "))),
  ]),
);
const bare = (type) => type.replace(/[[\]!]/g, "");
const NUMBERS = ["bigint", "numeric"];

function schemaText() {
  const args = (table) => `(where: ${table}_bool_exp, order_by: [${table}_order_by!], limit: Int, offset: Int)`;
  const comparisons = ["String", "Int", "Boolean", "timestamp", "jsonb", ...NUMBERS].map((type) => {
    const operators = ["_eq", "_neq", "_gt", "_gte", "_lt", "_lte", "_like"].map((name) => `${name}: ${type}`);
    return `input ${type}_bool_exp { ${operators} _in: [${type}!] _is_null: Boolean }`;
  });
  const types = Object.entries(TABLES).map(([table, fields]) => {
    const each = (write) => Object.entries(fields).map(([name, type]) => write(name, type));
    return `type ${table} { ${each((name, type) => `${name}${type[0] === "[" ? args(bare(type)) : ""}: ${type}`)} }
      type ${table}_aggregate { aggregate: counts, nodes: [${table}!]! }
      input ${table}_order_by { ${each((name) => `${name}: order_by`)} }
      input ${table}_bool_exp {
        _and: [${table}_bool_exp!], _or: [${table}_bool_exp!], ${each((name, type) => `${name}: ${bare(type)}_bool_exp`)}
      }`;
  });
  const roots = Object.keys(TABLES).map(
    (table) => `${table}${args(table)}: [${table}!]!, ${table}_aggregate${args(table)}: ${table}_aggregate!`,
  );
  return `scalar bigint scalar numeric scalar timestamp scalar jsonb enum order_by { asc desc } type counts { count: Int! }
    ${comparisons.join("\n")} ${types.join("\n")}
    type Query { ${roots}, current_objects_by_pk(object_address: String!): current_objects }`;
}
const schema = buildSchema(schemaText());

function compare(type, a, b) {
  const scaled = (value) => {
    const [whole, fraction = ""] = `${value}`.split(".");
    return BigInt(whole + fraction.padEnd(20, "0"));
  };
  const [x, y] = NUMBERS.includes(bare(type)) ? [scaled(a), scaled(b)] : [a, b];
  return x < y ? -1 : x > y ? 1 : 0;
}

function holds(type, value, operator, operand) {
  if (operator === "_is_null") return (value === null) === operand;
  if (value === null) return false;
  if (operator === "_in") return operand.some((item) => !compare(type, value, item));
  if (operator === "_like") return new RegExp(`^${operand.replaceAll("%", ".*")}$`).test(value);
  const order = compare(type, value, operand);
  return { _eq: !order, _neq: !!order, _gt: order > 0, _gte: order >= 0, _lt: order < 0, _lte: order <= 0 }[operator];
}

function matches(table, row, where) {
  return Object.entries(where ?? {}).every(([name, condition]) => {
    if (name === "_and") return condition.every((part) => matches(table, row, part));
    if (name === "_or") return condition.some((part) => matches(table, row, part));
    const type = TABLES[table][name];
    if (TABLES[bare(type)]) return !!row[name] && matches(bare(type), row[name], condition);
    return Object.entries(condition).every(([operator, operand]) => holds(type, row[name] ?? null, operator, operand));
  });
}

function select(table, rows, { where, order_by = [], offset = 0, limit }) {
  const orders = order_by.flatMap(Object.entries);
  const byOrder = (a, b) =>
    orders.reduce(
      (result, [name, way]) => result || compare(TABLES[table][name], a[name], b[name]) * (way === "asc" ? 1 : -1),
      0,
    );
  return rows
    .filter((row) => matches(table, row, where))
    .sort(byOrder)
    .slice(offset, offset + (limit ?? rows.length));
}

function resolve(source, args, { quoteNumbers, maxRows }, { fieldName, returnType }) {
  const type = getNamedType(returnType).name;
  if (fieldName.endsWith("_by_pk")) return source[type].find((row) => row.object_address === args.object_address);
  if (fieldName.endsWith("_aggregate")) {
    const table = type.replace("_aggregate", "");
    const nodes = select(table, source[table] ?? [], args);
    return { nodes, aggregate: { count: nodes.length } };
  }
  const value = source[fieldName] ?? null;
  if (`${returnType}`.startsWith("[")) return select(type, value ?? [], args).slice(0, maxRows);
  return NUMBERS.includes(type) && value !== null ? `${quoteNumbers ? "" : "bare:"}${value}` : value;
}

/** A row with every column filled in, but for those given. */
export function rowOf(table, given = {}, depth = 0) {
  const filler = (name, type) => {
    if (type[0] === "[") return [];
    if (TABLES[bare(type)]) return depth < 2 ? rowOf(bare(type), {}, depth + 1) : null;
    if (/address$|_id$|handle$|^(sender|auth_key|asset_type)$/.test(name)) return LONG;
    const values = {
      String: "text",
      Int: 8,
      Boolean: !/deleted|frozen|gas/.test(name),
      timestamp: "2024-04-17T02:14:25.68771",
      jsonb: { a: "1" },
    };
    return values[bare(type)] ?? 5;
  };
  return {
    ...Object.fromEntries(Object.entries(TABLES[table]).map(([name, type]) => [name, filler(name, type)])),
    ...given,
  };
}

/**
 * A GraphQL server on loopback with Hasura's habits: it cuts lists at `maxRows`, writes big numbers bare, sends errors
 * with status 200 and compares addresses as text. `data` has each table's rows, and may change while it runs.
 * Each of `faults` answers one request in its place.
 */
export async function startIndexer(data = {}, { quoteNumbers = false, maxRows = 100, ...clientOptions } = {}) {
  const requests = [];
  const faults = [];
  const server = createServer(async (request, response) => {
    // It also stands in for a node on which no asset is paired with a coin.
    if (request.method === "GET") return answer(404, { message: "", error_code: "resource_not_found" })(response);
    const { query, variables } = JSON.parse(Buffer.concat(await request.toArray()).toString());
    requests.push({ query, variables, headers: request.headers });
    if (faults.length) return faults.shift()(response);
    const result = await graphql({
      schema,
      source: query,
      variableValues: variables,
      rootValue: data,
      contextValue: { quoteNumbers, maxRows },
      fieldResolver: resolve,
    });
    const errors = result.errors?.map(({ message }) => ({
      message,
      extensions: { path: "$", code: "validation-failed" },
    }));
    response.writeHead(200, { "content-type": "application/json; charset=utf-8" });
    response.end(JSON.stringify(errors ? { errors } : result).replace(/"bare:([-\d.]+)"/g, "$1"));
  });
  await new Promise((listening) => server.listen(0, "127.0.0.1", listening));
  onTestFinished(() => {
    server.close();
    server.closeAllConnections();
  });
  const url = `http://127.0.0.1:${server.address().port}`;
  const indexerUrl = `${url}/v1/graphql`;
  return { client: createClient({ url, indexerUrl, ...clientOptions }), indexerUrl, requests, faults, data };
}

export const answer = (status, body) => (response) =>
  response.writeHead(status).end(typeof body === "string" ? body : JSON.stringify(body));

export const longOf = (number) => `0x${number.toString(16).padStart(64, "0")}`;
