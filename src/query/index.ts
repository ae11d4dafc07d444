export type { QueryOptions } from "./keys.js";
export {
  type BalanceParameters,
  balanceOptions,
  type ResourceParameters,
  resourceOptions,
  viewOptions,
} from "./options.js";
export {
  type EventsParameters,
  eventsOptions,
  type HistoryParameters,
  historyOptions,
  type Recent,
} from "./recent.js";
export { refreshQueries } from "./refresh.js";
export { deserializeData, serializeData } from "./serialize.js";
