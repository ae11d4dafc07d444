import { step } from "./recordings.js";

/** The probe package's ABIs, as the node served them. */
export const [echo, counter, money] = ["echo", "counter", "money"].map(
  (name) => step("publish", `module ${name}`).response.json.abi,
);

function framework(name, structs) {
  return {
    address: "0x1",
    name,
    exposed_functions: [],
    structs: Object.entries(structs).map(([name, [typeParams, fields]]) => ({
      name,
      abilities: ["store"],
      generic_type_params: Array.from({ length: typeParams }, () => ({ constraints: [] })),
      fields: Object.entries(fields).map(([name, type]) => ({ name, type })),
    })),
  };
}

/** The framework's structs that `echo` and `counter` use. */
export const dependencies = [
  framework("table", { Table: [2, { handle: "address" }] }),
  framework("event", { EventHandle: [1, { counter: "u64", guid: "0x1::guid::GUID" }] }),
  framework("guid", { GUID: [0, { id: "0x1::guid::ID" }], ID: [0, { creation_num: "u64", addr: "address" }] }),
  framework("simple_map", {
    SimpleMap: [2, { data: "vector<0x1::simple_map::Element<T0, T1>>" }],
    Element: [2, { key: "T0", value: "T1" }],
  }),
];

/** A `fetch` that serves these ABIs as a node does, a module to a page, and leaves other requests to `next`. */
export function serveAbis(abis, next) {
  const paths = [];
  const fetch = async (url, init) => {
    const { pathname, searchParams } = new URL(url);
    const [, address, name] = /accounts\/(\w+)\/modules?\/?(\w*)$/.exec(pathname) ?? [];
    if (!address && next) return next(url, init);
    paths.push(pathname);
    const headers = { "x-aptos-ledger-version": "9" };
    if (!address) return Response.json({ chain_id: 4, ledger_version: "9", ledger_timestamp: "1" }, { headers });
    const modules = abis
      .filter((abi) => BigInt(abi.address) === BigInt(address))
      .map((abi) => ({ bytecode: "0x", abi }));
    if (name) {
      const module = modules.find(({ abi }) => abi.name === name);
      const missing = { message: `Module not found by Module name(${name})`, error_code: "module_not_found" };
      return Response.json(module ?? missing, { status: module ? 200 : 404, headers });
    }
    const start = Number(searchParams.get("start"));
    if (start + 1 < modules.length) headers["x-aptos-cursor"] = `0${start + 1}`;
    return Response.json(modules.slice(start, start + 1), { headers });
  };
  return Object.assign(fetch, { paths });
}
