import * as indexer from "aptos-sdk/indexer";

/** Every premade query, by name. */
export const MAKERS = Object.fromEntries(Object.entries(indexer).filter(([name]) => name.endsWith("Query")));

/** An address whose leading zero a node would drop. */
export const SHORT = `0x${"a1".repeat(31)}b`;
export const LONG = `0x0${"a1".repeat(31)}b`;

const range = { fromVersion: 1, toVersion: 9n };

/** For each premade query, filters that between them use every option. */
export const SAMPLES = {
  balancesQuery: [{ owner: SHORT }],
  balanceQuery: [
    { owner: SHORT, asset: SHORT },
    { owner: SHORT, asset: `${SHORT}::money::Gold` },
  ],
  topHoldersQuery: [{ asset: SHORT }],
  assetMetadataQuery: [{ asset: SHORT }, { creator: SHORT }],
  assetActivitiesQuery: [{ owner: SHORT }, { owner: SHORT, asset: SHORT, ...range }],
  accountTransactionsQuery: [{ account: SHORT, ...range }],
  userTransactionsQuery: [
    { sender: SHORT, ...range },
    { function: `${SHORT}::text::text` },
    { function: `${SHORT}::text` },
  ],
  ownedTokensQuery: [{ owner: SHORT }, { owner: SHORT, collection: SHORT }],
  tokenOwnersQuery: [{ token: SHORT }],
  tokensQuery: [{ token: SHORT }, { collection: SHORT }],
  tokenActivitiesQuery: [{ token: SHORT, ...range }],
  collectionsQuery: [{ collection: SHORT }, { creator: SHORT, name: "text" }],
  ownedCollectionsQuery: [{ owner: SHORT }],
  objectsQuery: [{ owner: SHORT }, { object: SHORT }],
  ownedNamesQuery: [{ owner: SHORT }],
  subdomainsQuery: [{ domain: " Text.apt" }],
  primaryNameQuery: [{ account: SHORT }],
  delegationActivitiesQuery: [{ pool: SHORT, delegator: SHORT, ...range }],
  delegatorCountsQuery: [{ pool: SHORT }],
  delegatorPositionsQuery: [{ delegator: SHORT }],
  tableWritesQuery: [{ handle: SHORT, ...range }],
  tableItemsQuery: [{ handle: SHORT }],
  tableTypesQuery: [{ handle: SHORT }],
  multiKeysQuery: [{ publicKey: "0xABCD", keyType: "text" }],
  authKeyAccountsQuery: [{ authKey: SHORT }, { authKey: SHORT, includeUnused: true }],
  processorsQuery: [{ processors: ["text"] }],
};
