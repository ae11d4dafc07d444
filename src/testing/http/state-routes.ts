import { paddedAddress } from "../../bcs/address.js";
import { toHex, utf8 } from "../../bcs/bytes.js";
import { encode } from "../../bcs/codec.js";
import { u64 } from "../../bcs/integers.js";
import type { ModuleAbi } from "../../move/abi.js";
import { formatType } from "../../move/format-type.js";
import { parseType } from "../../move/parse-type.js";
import { resourceJson } from "../json/transactions.js";
import { trimAddresses } from "../json/values.js";
import { ACCOUNT, accountOf } from "../move/accounts.js";
import { assetAddress, balanceOf } from "../move/assets.js";
import { NO_MOVE_VM } from "../move/failure.js";
import { NodeError, orBadRequest } from "./errors.js";
import { addressParam, type Exchange, integerQuery, pageLimit, type Reply, stateOf } from "./exchange.js";
import { requireIndex } from "./indexes.js";

export function getLedgerInfo({ chain, head }: Exchange): Reply {
  const { oldest } = chain.ledger;
  const json = {
    chain_id: chain.chainId,
    epoch: "1",
    ledger_version: `${head.lastVersion}`,
    oldest_ledger_version: `${oldest.firstVersion}`,
    ledger_timestamp: `${head.timestamp}`,
    node_role: "validator",
    oldest_block_height: `${oldest.height}`,
    block_height: `${head.height}`,
    git_hash: "",
    encryption_key: null,
  };
  return { json };
}

export function healthy(exchange: Exchange): Reply {
  const seconds = integerQuery(exchange, "duration_secs");
  if (seconds !== undefined && (exchange.chain.now() - exchange.head.timestamp) / 1e6 > seconds) {
    throw new NodeError(503, "health_check_failed", "The latest ledger info timestamp is too old");
  }
  return { json: { message: "aptos-node:ok" } };
}

export function estimateGasPrice({ chain }: Exchange): Reply {
  const { low, market, aggressive } = chain.settings.gasEstimates;
  return { json: { deprioritized_gas_estimate: low, gas_estimate: market, prioritized_gas_estimate: aggressive } };
}

export function getAccount(exchange: Exchange): Reply {
  const account = accountOf(stateOf(exchange).state, addressParam(exchange.params[0]));
  return {
    json: { sequence_number: `${account.sequence_number}`, authentication_key: toHex(account.authentication_key) },
    bcs: () => encode(exchange.chain.modules.codec(parseType(ACCOUNT)), account),
  };
}

export function getAccountBalance(exchange: Exchange): Reply {
  const [owner, type = ""] = exchange.params;
  const asset = orBadRequest("web_framework_error", "failed to parse path `asset_type`", () =>
    assetAddress(type.includes("::") ? type : paddedAddress(type)),
  );
  const balance = balanceOf(stateOf(exchange).state, addressParam(owner), asset);
  return { json: balance, bcs: () => encode(u64, balance) };
}

/** Reads the resource that a path names by its first two variable parts, or throws the node's 404. */
export function readResource(exchange: Exchange) {
  const { params } = exchange;
  const owner = addressParam(params[0]);
  const tag = orBadRequest("web_framework_error", "failed to parse path `resource_type`", () =>
    parseType(params[1] ?? ""),
  );
  const type = formatType(tag);
  const { state, version } = stateOf(exchange);
  const value = state.read(owner, type);
  if (value === undefined) {
    const message = `Resource not found by Address(${owner}), Struct tag(${type}) and Ledger version(${version})`;
    throw new NodeError(404, "resource_not_found", trimAddresses(message));
  }
  return { owner, tag, type, value, version };
}

export function getAccountResource(exchange: Exchange): Reply {
  const { modules } = exchange.chain;
  const { tag, type, value } = readResource(exchange);
  return { json: resourceJson(type, value, modules), bcs: () => encode(modules.codec(tag), value) };
}

/** A page of named items. The cursor is the hex of the next item's name. */
function cursorPage(exchange: Exchange, maxSize: number, names: string[], toJson: (name: string) => object): Reply {
  const cursorOf = (name: string) => toHex(utf8(name)).slice(2);
  const start = exchange.url.searchParams.get("start") ?? "";
  const limit = pageLimit(exchange, maxSize, maxSize);
  const left = names.sort().filter((name) => cursorOf(name) >= start);
  const next = left[limit];
  return { json: left.slice(0, limit).map(toJson), headers: next ? { "x-aptos-cursor": cursorOf(next) } : undefined };
}

export function getAccountResources(exchange: Exchange): Reply {
  const { ledger, modules, settings } = exchange.chain;
  const owner = addressParam(exchange.params[0]);
  const { state } = stateOf(exchange);
  requireIndex(settings, "stateIndex", "Failed to get resources from storage: ");
  const types = ledger.state.typesAt(owner).filter((type) => state.read(owner, type) !== undefined);
  return cursorPage(exchange, settings.maxResourcesPageSize, types, (type) =>
    resourceJson(type, state.read(owner, type), modules),
  );
}

function modulesOf(exchange: Exchange): Map<string, object> {
  const owner = addressParam(exchange.params[0]);
  const toJson = (abi: ModuleAbi) => ({ bytecode: "0x", abi: { ...abi, address: trimAddresses(owner) } });
  return new Map(exchange.chain.modules.abisAt(owner).map((abi) => [abi.name, toJson(abi)]));
}

export function getAccountModule(exchange: Exchange): Reply {
  const [owner, name = ""] = exchange.params;
  const { version } = stateOf(exchange);
  const json = modulesOf(exchange).get(name);
  if (json) return { json };
  const place = `Address(${trimAddresses(addressParam(owner))}), Module name(${name}) and Ledger version(${version})`;
  throw new NodeError(404, "module_not_found", `Module not found by ${place}. ${NO_MOVE_VM}`);
}

export function getAccountModules(exchange: Exchange): Reply {
  const { settings } = exchange.chain;
  const modules = modulesOf(exchange);
  requireIndex(settings, "stateIndex", "Failed to get modules from storage: ");
  return cursorPage(exchange, settings.maxModulesPageSize, [...modules.keys()], (name) => modules.get(name) as object);
}
