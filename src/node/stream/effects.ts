// A transaction's events and changes, from the stream's messages to the JSON that the REST API returns.
import { hex, integer, json, message, text } from "./protobuf.js";

/** The stream pads this one address, and the REST API pads none. */
const trimmed = (address: string | undefined) => address?.replace(/^0x0+(?=.)/, "0x");

const eventKey = message({ number: [1, integer], account: [2, text] }, ({ number = 0n, account }) => ({
  creation_number: `${number}`,
  account_address: trimmed(account),
}));

export const event = message({ guid: [1, eventKey], data: [4, json], type: [5, text] }, ({ guid, type, data }) => ({
  guid,
  type,
  data,
}));

export const moduleId = message({ address: [1, text], name: [2, text] }, ({ address, name }) =>
  address && name ? `${address}::${name}` : undefined,
);

const deleteModule = message(
  { address: [1, text], hash: [2, hex], module: [3, moduleId] },
  ({ address, hash, module }) => ({ address, state_key_hash: hash, module, type: "delete_module" }),
);

const deleteResource = message(
  { address: [1, text], hash: [2, hex], resource: [4, text] },
  ({ address, hash, resource }) => ({ address, state_key_hash: hash, resource, type: "delete_resource" }),
);

/** The stream's ABI lacks parts of the node's, and would pass for it, so it is left out. */
const moduleCode = message({ bytecode: [1, hex] }, ({ bytecode }) => ({ bytecode }));

const writeModule = message(
  { address: [1, text], hash: [2, hex], data: [3, moduleCode] },
  ({ address, hash, data }) => ({
    address,
    state_key_hash: hash,
    data,
    type: "write_module",
  }),
);

const writeResource = message(
  { address: [1, text], hash: [2, hex], type: [4, text], data: [5, json] },
  ({ address, hash, type, data }) => ({ address, state_key_hash: hash, data: { type, data }, type: "write_resource" }),
);

const tableData = message(
  { key: [1, json], key_type: [2, text], value: [3, json], value_type: [4, text] },
  (data) => data,
);

function tableItem(type: string) {
  return message(
    { hash: [1, hex], handle: [2, text], key: [3, text], data: [4, tableData] },
    ({ hash, handle, key, data = null }) => ({ state_key_hash: hash, handle, key, data, type }),
  );
}

export const change = message(
  {
    deleteModule: [2, deleteModule],
    deleteResource: [3, deleteResource],
    deleteTableItem: [4, tableItem("delete_table_item")],
    writeModule: [5, writeModule],
    writeResource: [6, writeResource],
    writeTableItem: [7, tableItem("write_table_item")],
  },
  (oneOf) => Object.values(oneOf)[0] ?? { type: "unknown_change" },
);
