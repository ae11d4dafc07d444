import { existsSync } from "node:fs";

/** The entry points beside the main one. `aptos-sdk/NAME` is src/NAME/index.ts. */
const SUBPATHS = [
  "bcs",
  "compose",
  "confidential",
  "indexer",
  "keyless",
  "node",
  "otel",
  "query",
  "react",
  "server",
  "signers",
  "testing",
  "wallet",
];

/** Every entry point, the main one first: its short name, what users import, and its source file. */
export const ENTRY_POINTS = [
  { name: "index", specifier: "aptos-sdk", source: "src/index.ts" },
  ...SUBPATHS.map((name) => ({ name, specifier: `aptos-sdk/${name}`, source: `src/${name}/index.ts` })),
].filter(({ source }) => existsSync(new URL(`../${source}`, import.meta.url)));
