import type { Connected } from "../api/connection.js";
import { type AddressInput, address } from "../bcs/address.js";
import { refuse } from "../errors.js";
import { accountHistory, type HistoryEntry } from "../indexer/history.js";
import type { ModuleAbi } from "../move/abi.js";
import type { CheckedStruct, MoveValueOf } from "../move/typed-value.js";
import { assetAddress } from "../reading/balances/asset-address.js";
import { balanceChanges } from "../reading/balances/balance-changes.js";
import { type FollowedEvent, followEvents, followTransactions } from "../reading/following/follow.js";
import type { FollowOptions } from "../reading/following/follow-options.js";
import { type DecodedEvent, decodeEvent } from "../reading/state/state-json.js";
import { optionsFor, type QueryContext, type QueryOptions } from "./keys.js";
import { touchedBy } from "./refresh.js";

const DEFAULT_LIMIT = 25;
const DEFAULT_LOOK_BACK = 1000;

/** The newest items of a list that grows. */
export interface Recent<Item> {
  /** Newest first. */
  readonly items: readonly Item[];
  /** The versions of the node's ledger that were searched, with no gap. Null when the indexer answered. */
  readonly searched: {
    /** The first version. */
    readonly from: bigint;
    /** The last version. */
    readonly to: bigint;
  } | null;
}

interface Extent {
  /** The most items to keep. Defaults to 25. */
  limit?: number | undefined;
  /** How many versions one fetch may read from the node, which sends 100 at a time. Defaults to 1,000. */
  lookBack?: number | undefined;
}

/** The parameters of `historyOptions`. */
export interface HistoryParameters extends Extent {
  /** The account whose balance changes are listed. */
  owner: AddressInput;
  /** A coin type or a fungible asset's address. Defaults to every asset. */
  asset?: AddressInput | undefined;
}

/** The parameters of `eventsOptions`. */
export interface EventsParameters<Type extends string = string, Abi extends ModuleAbi = ModuleAbi> extends Extent {
  /** The events' struct. Without its type arguments, a generic struct stands for all its instances. */
  type: CheckedStruct<Type, Abi>;
  /** The module's ABI. Given `as const`, it types the events' data. By default it is fetched. */
  abi?: Abi | undefined;
  /** Keeps only the events of transactions that this account sent. */
  sender?: AddressInput | undefined;
}

function checkExtent({ limit = DEFAULT_LIMIT, lookBack = DEFAULT_LOOK_BACK }: Extent) {
  for (const [name, value] of Object.entries({ limit, lookBack })) {
    if (!Number.isSafeInteger(value) || value < 1) refuse(`a ${name} of 1 or more`, value);
  }
  return { limit, lookBack };
}

/** Continues from where the query's last fetch ended. If that is too far back, it starts a new list with no gap. */
async function searchLedger<Item>(
  { connection }: Connected,
  { client: cache, queryKey, signal }: QueryContext,
  extent: Extent,
  itemsIn: (range: FollowOptions) => AsyncIterable<Item>,
): Promise<Recent<Item>> {
  const { limit, lookBack } = checkExtent(extent);
  const { version: to, oldestVersion } = await connection.readLedger(signal);
  const lookedBackTo = to + 1n - BigInt(lookBack);
  const earliest = lookedBackTo > oldestVersion ? lookedBackTo : oldestVersion;
  const cached = cache.getQueryData(queryKey) as Recent<Item> | undefined;
  const cachedTo = cached?.searched?.to;
  const canContinue = cachedTo !== undefined && cachedTo + 1n >= earliest && cachedTo <= to;
  const kept = canContinue ? cached : undefined;
  const from = canContinue ? cachedTo + 1n : earliest;

  const items = [...(kept?.items ?? [])];
  if (from <= to) {
    for await (const item of itemsIn({ from, to, signal, retryForMs: 0 })) {
      if (items.unshift(item) > limit) items.pop();
    }
  }
  return { items, searched: { from: kept?.searched?.from ?? from, to } };
}

async function* changesIn(client: Connected, { owner, asset }: HistoryParameters, range: FollowOptions) {
  const holder = address(owner);
  const wanted = asset === undefined ? asset : assetAddress(asset);
  for await (const transaction of followTransactions(client, range)) {
    if (!touchedBy(transaction).has(holder)) continue;
    const { version, success } = transaction;
    const timestamp = new Date(Number(transaction.timestamp / 1000n));
    // The list is newest first, and shows a transaction's fee last.
    for (const change of balanceChanges(transaction).reverse()) {
      const isWantedAsset = wanted === undefined || change.asset === wanted;
      if (change.owner !== holder || !isWantedAsset) continue;
      yield { ...change, version, timestamp, success, function: transaction.function };
    }
  }
}

/**
 * Returns TanStack Query's options for an account's newest balance changes. They come from the indexer. With no
 * indexer, and on a local network, they come from the node's last `lookBack` versions. A bad parameter becomes the
 * query's error.
 *
 * @example
 * import { QueryClient } from "@tanstack/react-query";
 * const { items } = await new QueryClient().fetchQuery(historyOptions(aptos, { owner: alice, limit: 10 }));
 */
export function historyOptions(client: Connected, parameters: HistoryParameters): QueryOptions<Recent<HistoryEntry>> {
  const { owner, asset, limit, lookBack } = parameters;
  return optionsFor(client, "history", parameters, { owner, asset, limit, lookBack }, async (context) => {
    const { indexerUrl, network, chain } = client.connection;
    // A local network has an indexer's URL whether or not it runs one.
    if (!indexerUrl || network === "local") {
      return searchLedger<HistoryEntry>(client, context, parameters, (range) => changesIn(client, parameters, range));
    }
    const most = checkExtent(parameters).limit;
    const items: HistoryEntry[] = [];
    // The indexer runs behind the node, and must show what this client has sent.
    const minVersion = chain.floor() || undefined;
    for await (const entry of accountHistory(client, owner, { asset, minVersion, signal: context.signal })) {
      if (items.push(entry) === most) break;
    }
    return { items, searched: null };
  });
}

/**
 * Returns TanStack Query's options for the newest events of a type, decoded. It reads every transaction of the node's
 * last `lookBack` versions, so on a busy network it covers only moments. A bad parameter becomes the query's error.
 *
 * @example
 * import { QueryClient } from "@tanstack/react-query";
 * const { items } = await new QueryClient().fetchQuery(eventsOptions(aptos, { type: "0xcafe::counter::Added", abi }));
 */
export function eventsOptions<Type extends string, Abi extends ModuleAbi>(
  client: Connected,
  parameters: EventsParameters<Type, Abi>,
): QueryOptions<Recent<DecodedEvent<FollowedEvent, MoveValueOf<Type, Abi>>>> {
  const { type, abi, sender, limit, lookBack } = parameters;
  async function* eventsIn(range: FollowOptions) {
    const eventType = (type as string) ?? refuse("an event's type", type);
    for await (const event of followEvents(client, { ...range, eventType, sender })) {
      yield decodeEvent<FollowedEvent, Type, Abi>(client, event, { type, abi, signal: range.signal });
    }
  }
  return optionsFor(client, "events", parameters, { type, sender, limit, lookBack }, (context) =>
    searchLedger(client, context, parameters, eventsIn),
  );
}
