// Transactions in the node's JSON for what no recording holds, in the forms that the framework has had over the years.
import { createClient, primaryStoreAddress } from "aptos-sdk";

export const APT = "0x1::aptos_coin::AptosCoin";
export const addressOf = (byte) => `0x${byte.repeat(32)}`;
export const [ALICE, BOB, CAROL, TOKEN, VAULT] = ["a1", "b2", "c3", "d4", "e5"].map(addressOf);

export const emitted = (type, data, account_address = "0x0", creation_number = 0) => ({
  guid: { creation_number: `${creation_number}`, account_address },
  sequence_number: "0",
  type: `0x1::${type}`,
  data,
});
export const moved = (store, amount) =>
  emitted(`fungible_asset::${amount < 0 ? "Withdraw" : "Deposit"}`, { store, amount: `${amount}`.replace("-", "") });
export const movedByHandle = (module, holder, handle, amount) =>
  emitted(`${module}::${amount < 0 ? "Withdraw" : "Deposit"}Event`, { amount: `${Math.abs(amount)}` }, holder, handle);
export const handedOver = (object, from, to) => emitted("object::Transfer", { object, from, to });
export const removed = (store, owner, metadata) =>
  emitted("fungible_asset::FungibleStoreDeletion", { store, owner, metadata });

export const written = (address, type, data) => ({
  type: "write_resource",
  address,
  data: { type: `0x1::${type}`, data },
});
export const store = (address, owner, asset, balance) => [
  written(address, "fungible_asset::FungibleStore", { balance: `${balance}`, metadata: { inner: asset } }),
  written(address, "object::ObjectCore", { owner }),
];
export const primaryStore = (owner, asset, balance) => store(primaryStoreAddress(owner, asset), owner, asset, balance);

/** Its handle for deposits is `handle`, and the one for withdrawals is the next. */
export function coinStore(addr, coinType, handle) {
  const handleOf = (number) => ({ counter: "1", guid: { id: { addr, creation_num: `${number}` } } });
  const data = { coin: { value: "1" }, deposit_events: handleOf(handle), withdraw_events: handleOf(handle + 1) };
  return written(addr, `coin::CoinStore<${coinType}>`, data);
}

export const transaction = (events, changes, fields = {}) => ({
  type: "user_transaction",
  version: "0",
  hash: addressOf("11"),
  timestamp: "1735000000000000",
  success: true,
  vm_status: "Executed successfully",
  sender: ALICE,
  sequence_number: "0",
  max_gas_amount: "200",
  gas_used: "0",
  gas_unit_price: "100",
  payload: { type: "script_payload" },
  signature: { type: "ed25519_signature" },
  events,
  changes: changes.flat(),
  ...fields,
});

/** A node whose ledger is these transactions, numbered from 0 unless they are to stay as they are. */
export function ledgerFetch(transactions, { renumber = true } = {}) {
  return async (url) => {
    const { searchParams } = new URL(url);
    const newest = `${transactions.length - 1}`;
    if (!searchParams.has("start")) {
      return Response.json({ chain_id: 4, ledger_version: newest, oldest_ledger_version: "0" });
    }
    const [start, limit] = ["start", "limit"].map((name) => Number(searchParams.get(name)));
    const page = transactions
      .slice(start, start + limit)
      .map((json, i) => (renumber ? { ...json, version: `${start + i}` } : json));
    return Response.json(page, { headers: { "x-aptos-ledger-version": newest, "x-aptos-ledger-oldest-version": "0" } });
  };
}

export const clientOf = (transactions, options) =>
  createClient({ network: "local", fetch: ledgerFetch(transactions, options), retries: 0 });
