// Shows that following transactions and paging the indexer take constant memory: the live heap after 100,000 items
// is that after 10,000.
import { liveBytes } from "../measure.mjs";
import { format, row, verdict } from "../report.mjs";
import { load } from "../sdk.mjs";

const { createClient, followEvents, followTransactions } = await load(".");
const { accountHistory, assetActivitiesQuery, iterateRows } = await load("./indexer");

const [FEW, MANY] = [10_000, 100_000];
/** Keeping as little as 12 bytes of each item would exceed this. */
const MAX_GROWTH_BYTES = 2 ** 20;

const hex = (number) => `0x${number.toString(16).padStart(64, "0")}`;
const OWNER = hex(1000);

const transaction = (version) => ({
  type: "user_transaction",
  version: `${version}`,
  hash: hex(version),
  sender: OWNER,
  success: true,
  vm_status: "Executed successfully",
  sequence_number: `${version}`,
  max_gas_amount: "2000",
  gas_used: "63",
  gas_unit_price: "100",
  timestamp: "1797835548753491",
  signature: { type: "ed25519_signature" },
  payload: { type: "entry_function_payload", function: "0x1::aptos_account::transfer", arguments: [hex(version), "1"] },
  events: [{ type: "0x1::fungible_asset::Deposit", data: { store: hex(version), amount: "1" } }],
  changes: [],
});

const activity = (version) => ({
  transaction_version: version,
  event_index: 0,
  type: "0x1::fungible_asset::Deposit",
  owner_address: OWNER,
  asset_type: hex(version),
  amount: 1,
  is_gas_fee: false,
  gas_fee_payer_address: null,
  storage_refund_amount: 0,
  is_transaction_success: true,
  entry_function_id_str: "0x1::aptos_account::transfer",
  transaction_timestamp: "2026-01-01T00:00:00.123456",
});

/** A node and an indexer without end, which make each page when it is asked for. */
async function fetch(url, { body }) {
  const page = (item, start) => Array.from({ length: 100 }, (_, i) => item(start + i));
  if (body) {
    const last = JSON.parse(body).variables.where._and?.[1].transaction_version._gte ?? 0;
    return Response.json({ data: { fungible_asset_activities: page(activity, last + 1) } });
  }
  const start = new URL(url).searchParams.get("start");
  return Response.json(
    start ? page(transaction, Number(start)) : { chain_id: 4, ledger_version: "0", oldest_ledger_version: "0" },
  );
}

async function measure(items) {
  const sizes = [];
  let count = 0;
  for await (const _ of items) {
    if (++count === FEW || count === MANY) sizes.push(await liveBytes());
    if (count === MANY) return sizes;
  }
  throw new Error(`The iterator ended after ${count} items`);
}

const aptos = createClient({ network: "local", fetch });
const { signal } = new AbortController();
const subjects = {
  followTransactions: () => followTransactions(aptos, { from: 0, signal }),
  followEvents: () => followEvents(aptos, { from: 0, signal }),
  iterateRows: () => iterateRows(aptos, assetActivitiesQuery({ owner: OWNER }), { reverse: true, signal }),
  accountHistory: () => accountHistory(aptos, OWNER, { oldestFirst: true, signal }),
};

const megabytes = (bytes) => `${format(bytes / 1e6)} MB`;
for (const [name, start] of Object.entries(subjects)) {
  const [few, many] = await measure(start());
  row(`\`${name}\``, { [`${format(FEW)} items`]: megabytes(few), [`${format(MANY)} items`]: megabytes(many) });
  verdict("no growth", many - few <= MAX_GROWTH_BYTES);
}
