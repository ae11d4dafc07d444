export { recipientOptions, type Simulation, type SimulationParameters, simulationOptions } from "./forms.js";
export { indexerQueryOptions, rowsOptions } from "./indexer.js";
export type { QueryOptions } from "./keys.js";
export {
  assetMetadataOptions,
  entryOptions,
  nameOptions,
  type PrimaryNameParameters,
  primaryNameOptions,
  type TableItemParameters,
  tableItemOptions,
} from "./lookups.js";
export {
  type BalanceParameters,
  balanceOptions,
  type ResourceParameters,
  resourceOptions,
  viewOptions,
} from "./options.js";
export { receiptOptions } from "./receipt.js";
export {
  type EventsParameters,
  eventsOptions,
  type HistoryParameters,
  historyOptions,
  type Recent,
} from "./recent.js";
export { refreshQueries } from "./refresh.js";
export { deserializeData, serializeData } from "./serialize.js";
export { type Views, viewsOptions } from "./views.js";
