import { type AddressInput, longAddress } from "../../bcs/address.js";
import { refuse } from "../../errors.js";
import { addressColumn, integer, moveName, nullable, related, timestamp } from "../columns.js";
import { checkFilter, ifGiven, inRange, isAddress, RANGE_NAMES, type VersionRange } from "../filters.js";
import type { Json } from "../request.js";
import { defineTable, listOf } from "../table.js";
import { assetActivities } from "./assets.js";
import { tokenActivities } from "./tokens.js";

const USER_TRANSACTION = {
  version: integer,
  sender: addressColumn,
  sequence_number: nullable(integer),
  entry_function_id_str: moveName,
  timestamp,
};

const userTransactions = defineTable("user_transactions", ["user_transaction_processor"], USER_TRANSACTION);

const sameVersion = ({ transaction_version }: Json): Json => ({ transaction_version: { _eq: transaction_version } });

const accountTransactions = defineTable(
  "account_transactions",
  ["account_transactions_processor", "user_transaction_processor", "fungible_asset_processor", "token_v2_processor"],
  {
    transaction_version: integer,
    user_transaction: related(USER_TRANSACTION),
    fungible_asset_activities: listOf((parent) => assetActivities(sameVersion(parent), { event_index: "asc" })),
    token_activities_v2: listOf((parent) => tokenActivities(sameVersion(parent), { event_index: "asc" })),
  },
);

/**
 * Creates the query for every transaction that touched an account, whoever sent it, with all its activities. The newest
 * comes first. Run it with `getRows` or `iterateRows`.
 *
 * @param filter.account - The account.
 * @example
 * const rows = await getRows(aptos, accountTransactionsQuery({ account: alice }), { limit: 25 });
 */
export function accountTransactionsQuery(filter: { account: AddressInput } & VersionRange) {
  checkFilter("accountTransactionsQuery", filter, ["account", ...RANGE_NAMES]);
  const where = { account_address: isAddress(filter.account, "account"), transaction_version: inRange(filter) };
  return accountTransactions(where, { transaction_version: "desc" });
}

function callsTo(id: string): Json {
  const [, contract, module, name] = /^(0x[\da-f]{1,64})::([\w$]+)(?:::([\w$]+))?$/i.exec(id) ?? [];
  if (!contract) refuse("a function as 0xaddress::module::name, or its module", id);
  return {
    entry_function_contract_address: { _eq: longAddress(contract, { pad: true }) },
    entry_function_module_name: { _eq: module },
    entry_function_function_name: name && { _eq: name },
  };
}

/**
 * Creates the query for the latest transactions of the chain, of a sender, or that call a function. The newest comes
 * first. Run it with `getRows` or `iterateRows`.
 *
 * @param filter.sender - The account that sent them.
 * @param filter.function - An entry function as `0xaddress::module::name`, or its module.
 * @example
 * const rows = await getRows(aptos, userTransactionsQuery({ sender: alice }), { limit: 25 });
 */
export function userTransactionsQuery(filter: { sender?: AddressInput; function?: string } & VersionRange = {}) {
  checkFilter("userTransactionsQuery", filter, ["sender", "function", ...RANGE_NAMES]);
  const where = {
    sender: ifGiven(isAddress, filter.sender, "sender"),
    version: inRange(filter),
    ...ifGiven(callsTo, filter.function, "function"),
  };
  return userTransactions(where, { version: "desc" });
}
