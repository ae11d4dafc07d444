export type { Column } from "./columns.js";
export { queryIndexer } from "./custom.js";
export type { VersionRange } from "./filters.js";
export { accountHistory, type HistoryEntry, type HistoryOptions } from "./history.js";
export {
  assetActivitiesQuery,
  assetMetadataQuery,
  balanceQuery,
  balancesQuery,
  topHoldersQuery,
} from "./queries/assets.js";
export { authKeyAccountsQuery, multiKeysQuery } from "./queries/keys.js";
export { tableItemsQuery, tableTypesQuery, tableWritesQuery } from "./queries/move-tables.js";
export { ownedNamesQuery, primaryNameQuery, subdomainsQuery } from "./queries/names.js";
export { objectsQuery } from "./queries/objects.js";
export { processorsQuery } from "./queries/processors.js";
export { delegationActivitiesQuery, delegatorCountsQuery, delegatorPositionsQuery } from "./queries/staking.js";
export {
  collectionsQuery,
  ownedCollectionsQuery,
  ownedTokensQuery,
  tokenActivitiesQuery,
  tokenOwnersQuery,
  tokensQuery,
} from "./queries/tokens.js";
export { accountTransactionsQuery, userTransactionsQuery } from "./queries/transactions.js";
export { countRows, getRow, getRows, iterateRows, type RowOptions } from "./rows.js";
export type { IndexerQuery, IndexerRow, Processor } from "./table.js";
export { type IndexerOptions, type IndexerWaitOptions, type VersionInput, waitForIndexer } from "./wait.js";
