import { createClient } from "aptos-sdk";
import { PROBE, responseOf, step, steps } from "../support/recordings.js";

const METADATA = "0x1::object::Object<0x1::fungible_asset::Metadata>";
const OPTION = "0x1::option::Option";
const STRING = "0x1::string::String";

const entry = (name, typeParams, ...params) => ({
  name,
  is_entry: true,
  is_view: false,
  generic_type_params: Array(typeParams).fill({}),
  params: ["&signer", ...params],
  return: [],
});
const view = (name, typeParams, params, result) => ({
  ...entry(name, typeParams),
  is_entry: false,
  is_view: true,
  params,
  return: [result],
});
const struct = (name, fields) => ({ name, fields: Object.entries(fields).map(([name, type]) => ({ name, type })) });

/** The signatures of the framework that the recordings call. */
const FRAMEWORK = {
  aptos_account: [
    entry("transfer", 0, "address", "u64"),
    entry("transfer_coins", 1, "address", "u64"),
    entry("transfer_fungible_assets", 0, METADATA, "address", "u64"),
    entry("batch_transfer", 0, "vector<address>", "vector<u64>"),
  ],
  code: [entry("publish_package_txn", 0, "vector<u8>", "vector<vector<u8>>")],
  coin: [
    view("supply", 1, [], `${OPTION}<u128>`),
    view("balance", 1, ["address"], "u64"),
    view("paired_metadata", 1, [], `${OPTION}<${METADATA}>`),
    view("paired_coin", 0, [METADATA], `${OPTION}<0x1::type_info::TypeInfo>`),
    view("name", 1, [], STRING),
    view("symbol", 1, [], STRING),
    view("decimals", 1, [], "u8"),
  ],
  primary_fungible_store: [
    entry("transfer", 1, "0x1::object::Object<T0>", "address", "u64"),
    view("primary_store_address", 1, ["address", "0x1::object::Object<T0>"], "address"),
  ],
  fungible_asset: [
    view("metadata", 1, ["0x1::object::Object<T0>"], "0x1::fungible_asset::Metadata"),
    struct("Metadata", { name: STRING, symbol: STRING, decimals: "u8", icon_uri: STRING, project_uri: STRING }),
  ],
  type_info: [struct("TypeInfo", { account_address: "address", module_name: "vector<u8>", struct_name: "vector<u8>" })],
  simple_map: [
    struct("SimpleMap", { data: "vector<0x1::simple_map::Element<T0, T1>>" }),
    struct("Element", { key: "T0", value: "T1" }),
  ],
};

function moduleReply(owner, name) {
  if (owner === PROBE) return step("publish", `module ${name}`);
  const members = FRAMEWORK[name];
  if (!members) return step("reading", "missing module");
  const exposed_functions = members.filter((member) => member.params);
  const structs = members.filter((member) => member.fields);
  return ok({ bytecode: "0x", abi: { address: owner, name, exposed_functions, structs } });
}

export const ok = (json, headers = {}) => ({ response: { status: 200, headers, json } });
export const plain = (status, text, headers = {}) => ({ response: { status, headers, text } });

/** The reply as a page on another origin sees it. */
export const withoutHeaders = ({ response }) => ({ response: { ...response, headers: {} } });

/**
 * A client whose node serves the ABIs above, and answers each path that begins with a key of `routes`: with a step, a
 * function that gives one, or a list whose last step repeats. `requests` keeps all but the requests for ABIs.
 */
export function clientWith(routes = {}, options = {}) {
  const requests = [];
  const fetch = async (url, init) => {
    const path = url.replace(/^http:\/\/[^/]+(\/v1)?/, "") || "ledger";
    const [, owner, name] = /^\/accounts\/(\w+)\/module\/(\w+)$/.exec(path) ?? [];
    if (name) return responseOf(moduleReply(owner, name));
    requests.push({ path, at: Date.now(), ...init });
    const [key] = Object.keys(routes)
      .filter((prefix) => path.startsWith(prefix))
      .sort((a, b) => b.length - a.length);
    if (!key) return new Response(`No route for ${path}`, { status: 418 });
    let reply = routes[key];
    if (Array.isArray(reply)) reply = reply.length > 1 ? reply.shift() : reply[0];
    return responseOf(typeof reply === "function" ? await reply(path, init) : reply);
  };
  return { aptos: createClient({ network: "local", fetch, ...options }), requests };
}

export const RECORDINGS = [
  ...["transfer", "assets", "values", "scripts", "failures", "publish", "refusals", "simulation"],
  ...["mempool", "reading", "signers", "rotation", "multisig", "objects", "staking"],
];

/** The recordings leave out the bytes of a transaction that is too large. */
export const hasWholeBody = ({ hex }) => /^0x[\da-f]+$/.test(hex);

export function submissions(recording) {
  return steps(recording).filter(({ given, request }) => given && request.path === "/v1/transactions");
}

/** The options of `build` that a step's `given` fixes. */
export function optionsOf({ sequenceNumber, maxGas, gasPrice, expiresAt, chainId, nonce, feePayer, secondarySigners }) {
  const parties = { feePayer: feePayer?.address, secondarySigners: secondarySigners?.map(({ address }) => address) };
  return { sequenceNumber, maxGas, gasPrice, expiresAt, chainId, nonce, ...parties };
}
