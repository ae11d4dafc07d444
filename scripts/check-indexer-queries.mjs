// Checks every premade query against the indexer's schema: its text, its variables and the types of its rows.
// Usage: node scripts/check-indexer-queries.mjs [--write] <schema.graphql>, or set APTOS_INDEXER_SCHEMA.
// --write renews tests/fixtures/indexer-tables.json, from which the tests' GraphQL server is built.
import { readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { build } from "esbuild";
import {
  buildSchema,
  getNamedType,
  getNullableType,
  getVariableValues,
  isListType,
  isNonNullType,
  isScalarType,
  parse,
  validate,
} from "graphql";

const { values, positionals } = parseArgs({ options: { write: { type: "boolean" } }, allowPositionals: true });
const schemaPath = positionals[0] ?? process.env.APTOS_INDEXER_SCHEMA;
if (!schemaPath) {
  console.error("Give the path of the indexer's schema, as an argument or in APTOS_INDEXER_SCHEMA.");
  process.exit(2);
}
const schema = buildSchema(readFileSync(schemaPath, "utf8"));
const root = new URL("..", import.meta.url);

const bundle = await build({
  stdin: {
    contents: ["src/client", "src/indexer/index", "src/indexer/rows", "src/indexer/table", "tests/indexer/samples"]
      .map((path) => `export * from "./${path}.ts";`)
      .join("\n"),
    resolveDir: fileURLToPath(root),
  },
  bundle: true,
  format: "esm",
  write: false,
});
const sdk = await import(
  `data:text/javascript;base64,${Buffer.from(bundle.outputFiles[0].contents).toString("base64")}`
);

const problems = new Set();
const tables = new Set();
let requests = 0;

/** A client whose indexer checks each request and answers with one processor's status, or with no rows. */
function checkingClient(subject) {
  async function fetch(_, { body }) {
    const { query, variables } = JSON.parse(body);
    const document = parse(query);
    const [{ variableDefinitions, selectionSet }] = document.definitions;
    const { errors = [] } = getVariableValues(schema, variableDefinitions, variables);
    for (const { message } of [...validate(schema, document), ...errors]) problems.add(`${subject}: ${message}`);
    requests++;
    const field = selectionSet.selections[0].name.value;
    const status = {
      processor: "any",
      last_success_version: 1,
      last_updated: "2026-01-01T00:00:00",
      last_transaction_timestamp: null,
    };
    const rows = field === "processor_status" ? [status] : [];
    return Response.json({ data: { [field]: field.endsWith("_aggregate") ? { aggregate: { count: 0 } } : rows } });
  }
  return sdk.createClient({ network: "local", fetch });
}

function checkColumns(table, columns) {
  tables.add(table);
  for (const [name, column] of Object.entries(columns)) {
    const type = schema.getType(table)?.getFields()[name]?.type;
    const named = type && getNamedType(type).name;
    const fits =
      type &&
      (column.columns ? isListType(getNullableType(type)) === sdk.isList(column) : column.scalars.includes(named));
    if (!fits) problems.add(`${table}.${name} is read as the wrong type: the schema has ${type}`);
    else if (!isNonNullType(type) && !column.nullable) problems.add(`${table}.${name} can be null`);
    if (fits && column.columns) checkColumns(named, column.columns);
  }
}

const makers = Object.keys(sdk.MAKERS);
for (const name of makers) {
  if (!sdk.SAMPLES[name]) problems.add(`${name} has no filter in tests/indexer/samples.ts`);
  for (const filter of sdk.SAMPLES[name] ?? []) {
    const client = checkingClient(name);
    const query = sdk[name](filter);
    const lastRow = Object.fromEntries(Object.keys(query.key).map((column) => [column, "1"]));
    checkColumns(query.table, query.columns);
    await sdk.getRows(client, query);
    await sdk.getRows(client, { ...query, where: { _and: [query.where, sdk.after(query.key, lastRow)] } });
    for (const list of Object.values(query.columns).filter(sdk.isList)) await sdk.getRows(client, list.whole(lastRow));
    if (sdk.COUNTABLE_TABLES.includes(query.table)) await sdk.countRows(client, query);
  }
}
await sdk.accountHistory(checkingClient("accountHistory"), sdk.SHORT, { asset: sdk.SHORT, fromVersion: 1 }).next();
await sdk.waitForIndexer(checkingClient("waitForIndexer"), 1);

function fieldTypes(table) {
  const fields = Object.values(schema.getType(table)?.getFields() ?? {});
  const kept = fields.filter(({ type }) => isScalarType(getNamedType(type)) || tables.has(getNamedType(type).name));
  return kept.map(({ name, type }) => `${name}: ${type}`).join(", ");
}
const fixture = new URL("tests/fixtures/indexer-tables.json", root);
const generated = Object.fromEntries([...tables].sort().map((table) => [table, fieldTypes(table)]));
if (values.write) writeFileSync(fixture, `${JSON.stringify(generated, null, 2)}\n`);
if (JSON.stringify(JSON.parse(readFileSync(fixture, "utf8"))) !== JSON.stringify(generated)) {
  problems.add("tests/fixtures/indexer-tables.json differs from the schema. Run this with --write");
}

for (const problem of problems) console.error(problem);
console.log(`${makers.length} queries, ${requests} requests, ${tables.size} tables: ${problems.size} problems`);
process.exitCode = problems.size ? 1 : 0;
