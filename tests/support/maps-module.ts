// A Move module that keeps the same entries in each of the framework's collections. It is assembled here, so that the
// tests need no compiler. In Move, with K and V both `copy + drop + store`, it is:
//
//   struct Maps<K, V> has key {
//     plain: Table<K, V>, counted: TableWithLength<K, V>, smart: SmartTable<K, V>,
//     big: BigOrderedMap<K, V>, list: SmartVector<V>,
//   }
//   public entry fun open<K, V>(owner: &signer, bucket_size: u64, degree: u16, list_bucket_size: u64)
//   public entry fun add<K, V>(owner: address, keys: vector<K>, values: vector<V>)    // to all five, the last first
//   public entry fun remove<K, V>(owner: address, keys: vector<K>)                    // from all but the list
//   #[view] public fun plain<K, V>(owner: address, keys: vector<K>): vector<Option<V>> // the last first
//   #[view] public fun counted, smart, big                                            // the same
//   #[view] public fun list<K, V>(owner: address): vector<V>
//   #[view] public fun order<K, V>(owner: address): vector<K>                         // the keys of `big`
import { longAddress, toBytes, utf8 } from "aptos-sdk";
import { encode, u64, uleb128 } from "aptos-sdk/bcs";

const uleb = (number) => [...encode(uleb128, number)];
const vec = (items) => [...uleb(items.length), ...items.flat()];
const text = (string) => vec([...utf8(string)]);

const [COPY, DROP, STORE, KEY] = [1, 2, 4, 8];
const PLAIN = COPY | DROP | STORE;
const [BOOL, U8, U16, U64, ADDRESS, SIGNER, K, V] = [[1], [2], [13], [3], [5], [12], [9, 0], [9, 1]];
const ref = (type) => [6, ...type];
const mut = (type) => [7, ...type];
const vectorOf = (type) => [10, ...type];

/** The kinds of table in a module. */
const TABLE = {
  modules: 1,
  structs: 2,
  functions: 3,
  functionInstances: 4,
  signatures: 5,
  names: 7,
  addresses: 8,
  structDefinitions: 10,
  structInstances: 11,
  functionDefinitions: 12,
  fields: 13,
  fieldInstances: 14,
  metadata: 16,
};

/** Replaces each label with nothing, and each `{ jump, to }` with that instruction and the label's place. */
function link(steps) {
  const instructions = [];
  const places = {};
  for (const step of steps) {
    if (typeof step === "string") places[step] = instructions.length;
    else instructions.push(step);
  }
  return instructions.map((step) => (Array.isArray(step) ? step : [step.jump, ...uleb(places[step.to])]));
}

function assemble(address) {
  const tables = new Map();
  /** The index of a row, which is added unless its table has it already. */
  function row(kind, bytes) {
    if (!tables.has(kind)) tables.set(kind, []);
    const rows = tables.get(kind);
    const index = rows.findIndex((other) => `${other}` === `${bytes}`);
    return uleb(index < 0 ? rows.push(bytes) - 1 : index);
  }
  const name = (string) => row(TABLE.names, text(string));
  const signature = (...types) => row(TABLE.signatures, vec(types));
  const moduleOf = (module) => {
    const at = row(TABLE.addresses, [...toBytes(longAddress(module === "maps" ? address : "0x1"))]);
    return row(TABLE.modules, [...at, ...name(module)]);
  };
  const self = moduleOf("maps");
  const memberOf = (id) => [...moduleOf(id.split("::")[0]), ...name(id.split("::")[1])];
  const struct = (id, abilities, constraints, isPhantom = false) =>
    row(TABLE.structs, [...memberOf(id), abilities, ...vec(constraints.map((one) => [one, Number(isPhantom)]))]);
  const instance = (handle, ...typeArgs) => [11, ...handle, ...vec(typeArgs)];
  const handleOf = (id, constraints, params, returns) =>
    row(TABLE.functions, [...memberOf(id), ...signature(...params), ...signature(...returns), ...vec(constraints)]);

  // In the signature of a function with one type parameter, that parameter has K's number.
  const T = K;
  const option = (type) => instance(struct("option::Option", PLAIN, [0]), type);
  const smartVector = (type) => instance(struct("smart_vector::SmartVector", STORE, [0]), type);
  const types = {
    plain: instance(struct("table::Table", STORE, [COPY | DROP, 0], true), K, V),
    counted: instance(struct("table_with_length::TableWithLength", STORE, [COPY | DROP, 0], true), K, V),
    smart: instance(struct("smart_table::SmartTable", STORE, [0, 0]), K, V),
    big: instance(struct("big_ordered_map::BigOrderedMap", STORE, [STORE, STORE]), K, V),
    list: smartVector(V),
  };
  const MODULES = { plain: "table", counted: "table_with_length", smart: "smart_table", big: "big_ordered_map" };
  const fields = Object.entries(types).map(([field, type]) => [...name(field), ...type]);
  const maps = struct("maps::Maps", KEY, [PLAIN, PLAIN]);
  const definition = row(TABLE.structDefinitions, [...maps, 2, ...vec(fields)]);
  const mapsInstance = row(TABLE.structInstances, [...definition, ...signature(K, V)]);
  const fieldOf = (field) => {
    const handle = row(TABLE.fields, [...definition, Object.keys(types).indexOf(field)]);
    return row(TABLE.fieldInstances, [...handle, ...signature(K, V)]);
  };

  // A caller may declare stricter constraints than a function has, so one set serves for all.
  function call(id, typeArgs, params, returns) {
    const handle = handleOf(id, Array(typeArgs.length).fill(PLAIN), params, returns);
    return [0x38, ...row(TABLE.functionInstances, [...handle, ...signature(...typeArgs)])];
  }
  const callOn = (map, method, params, returns) => call(`${MODULES[map]}::${method}`, [K, V], params, returns);
  const [POP, RETURN, TRUE, READ_REF, GREATER] = [[0x01], [0x02], [0x08], [0x14], [0x24]];
  const [copy, store, borrowMut, borrow] = [0x0a, 0x0c, 0x0d, 0x0e].map((opcode) => (local) => [opcode, local]);
  const move = (local) => [0x0b, local];
  const number = (value) => [0x06, ...encode(u64, value)];
  const unlessTrue = (to) => ({ jump: 0x04, to });
  const goTo = (to) => ({ jump: 0x05, to });
  const readField = (field) => [copy(0), [0x3d, ...mapsInstance], [0x37, ...fieldOf(field)]];
  const writeField = (field) => [copy(0), [0x3c, ...mapsInstance], [0x36, ...fieldOf(field)]];
  const popInto = (local, from, type) => [borrowMut(from), [0x45, ...signature(type)], store(local)];
  /** Runs `body` for each key of local 1, from the last, with the key in `local`. */
  const forEachKey = (local, body) => [
    ...["next", borrow(1), [0x41, ...signature(K)], number(0), GREATER, unlessTrue("done")],
    ...[...popInto(local, 1, K), ...body, goTo("next"), "done"],
  ];
  /** A BigOrderedMap takes a key by reference, and the others by value. */
  const keyFor = (map, local) => (map === "big" ? [borrow(local), ref(K)] : [copy(local), K]);

  const views = [];
  function define(id, params, returns, locals, steps) {
    if (returns.length) views.push(id);
    const handle = handleOf(`maps::${id}`, [PLAIN, PLAIN], params, returns);
    const [isPublic, isEntry] = [1, returns.length ? 0 : 4];
    const acquires = vec(id === "open" ? [] : [definition]);
    const code = vec(link([...steps, RETURN]));
    row(TABLE.functionDefinitions, [...handle, isPublic, isEntry, ...acquires, ...signature(...locals), ...code]);
  }

  const opening = [
    ...[move(0), callOn("plain", "new", [], [types.plain]), callOn("counted", "new", [], [types.counted])],
    ...[number(0), [0x31, 0], copy(1), callOn("smart", "new_with_config", [U64, U8, U64], [types.smart])],
    ...[copy(2), copy(2), TRUE, callOn("big", "new_with_config", [U16, U16, BOOL], [types.big])],
    ...[copy(3), copy(3), call("smart_vector::empty_with_config", [V], [U64, U64], [smartVector(T)])],
    [0x39, ...mapsInstance],
    [0x3f, ...mapsInstance],
  ];
  define("open", [ref(SIGNER), U64, U16, U64], [], [], opening);

  const addTo = (map) => [...writeField(map), copy(3), copy(4), callOn(map, "add", [mut(types[map]), K, V], [])];
  const push = [...writeField("list"), copy(4), call("smart_vector::push_back", [V], [mut(smartVector(T)), T], [])];
  const adding = forEachKey(3, [...popInto(4, 2, V), ...Object.keys(MODULES).flatMap(addTo), ...push]);
  define("add", [ADDRESS, vectorOf(K), vectorOf(V)], [], [K, V], adding);

  function removeFrom(map) {
    const [key, keyType] = keyFor(map, 2);
    return [...writeField(map), key, callOn(map, "remove", [mut(types[map]), keyType], [V]), POP];
  }
  define("remove", [ADDRESS, vectorOf(K)], [], [K], forEachKey(2, Object.keys(MODULES).flatMap(removeFrom)));

  for (const map of Object.keys(MODULES)) {
    const [key, keyType] = keyFor(map, 2);
    const ask = (method, result) => [...readField(map), key, callOn(map, method, [ref(types[map]), keyType], [result])];
    const pushFound = [0x44, ...signature(option(V))];
    const finding = forEachKey(2, [
      ...[...ask("contains", BOOL), unlessTrue("absent")],
      ...[borrowMut(3), ...ask("borrow", ref(V)), READ_REF, call("option::some", [V], [T], [option(T)])],
      ...[pushFound, goTo("next")],
      ...["absent", borrowMut(3), call("option::none", [V], [], [option(T)]), pushFound],
    ]);
    const found = vectorOf(option(V));
    const emptyVector = [0x40, ...signature(option(V)), ...encode(u64, 0)];
    define(map, [ADDRESS, vectorOf(K)], [found], [K, found], [emptyVector, store(3), ...finding, move(3)]);
  }
  const toVector = call("smart_vector::to_vector", [V], [ref(smartVector(T))], [vectorOf(T)]);
  define("list", [ADDRESS], [vectorOf(V)], [], [...readField("list"), toVector]);
  const keys = callOn("big", "keys", [ref(types.big)], [vectorOf(K)]);
  define("order", [ADDRESS], [vectorOf(K)], [], [...readField("big"), keys]);

  // No error names and no attributes of structs, and then each view's attribute. BCS sorts a map by its encoded keys.
  const viewNames = views.sort((a, b) => a.length - b.length || a.localeCompare(b));
  const attributes = [0, 0, ...vec(viewNames.map((view) => [...text(view), ...vec([[1, 0]])]))];
  row(TABLE.metadata, [...text("aptos::metadata_v1"), ...vec(attributes)]);

  const contents = [];
  const headers = [...tables].map(([kind, rows]) => {
    const header = [kind, ...uleb(contents.length), ...uleb(rows.flat().length)];
    contents.push(...rows.flat());
    return header;
  });
  const [magic, version] = [
    [0xa1, 0x1c, 0xeb, 0x0b],
    [6, 0, 0, 0],
  ];
  return Uint8Array.from([...magic, ...version, ...vec(headers), ...contents, ...self]);
}

/** The package with the module `maps`, for publishing at `address`. */
export function mapsPackage(address) {
  const framework = [...toBytes(longAddress("0x1"))];
  const dependencies = ["AptosFramework", "AptosStdlib", "MoveStdlib"].map((name) => [...framework, ...text(name)]);
  // A name, the upgrade policy and number, no digest and no manifest, one module with no source, and no extensions.
  const head = [...text("Maps"), 1, ...encode(u64, 0), 0, 0];
  const metadata = [...head, ...vec([[...text("maps"), 0, 0, 0]]), ...vec(dependencies), 0];
  return { metadata: Uint8Array.from(metadata), modules: [assemble(address)] };
}
