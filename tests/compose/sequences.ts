// Draws sequences of calls, most of them well formed and the rest wrong in some small way.
import { formatType, parseType } from "aptos-sdk";
import { instantiatePassed } from "../../src/move/bytecode/instantiate.js";

const [STRING, APT] = ["0x1::string::String", "0x1::aptos_coin::AptosCoin"];
const COIN = `0x1::coin::Coin<${APT}>`;
const SOMEBODY = `0x${"b0".repeat(32)}`;

const PLAIN_VALUES = {
  bool: true,
  u8: 1,
  u64: 0,
  i64: -5,
  address: SOMEBODY,
  "vector<u8>": "0x61",
  "vector<u64>": [1, 2],
  "vector<i64>": [-1],
  [STRING]: "a",
  [`vector<${STRING}>`]: ["a"],
  [`vector<${COIN}>`]: [],
  "0x1::option::Option<u64>": 3,
  [`0x1::option::Option<${STRING}>`]: "b",
  [`0x1::option::Option<${COIN}>`]: null,
  "0x1::object::Object<0x1::object::ObjectCore>": "0xa",
};

/** Groups of functions that fit together. Each is a module, its functions, and the type arguments to try them with. */
function themes(kit) {
  const [tally, ticket, bare] = ["Tally", "Ticket", "Bare"].map((name) => `${kit}::${name}`);
  const seeing = [kit, "see peek bump", ["u64", "u64", tally]];
  const tallies = [kit, "tally total_mut total_mut pour close"];
  const vectors = "empty singleton length borrow borrow_mut push_back pop_back swap destroy_empty append contains";
  const options = "some none borrow borrow_mut extract is_some destroy_none destroy_some";
  const coins = ["0x1::coin", "zero withdraw extract merge value deposit destroy_zero", [APT]];
  return [
    [seeing, tallies],
    [seeing, [kit, "lend repay three pair divide ticket punch negate sell private_entry"]],
    [seeing, [kit, "three pair divide"]],
    [seeing, ["0x1::vector", vectors, ["u64"]]],
    [seeing, tallies, ["0x1::vector", vectors, [tally]]],
    [seeing, ["0x1::option", options, ["u64"]], ["0x1::simple_map", "new add borrow borrow_mut", ["u64"]]],
    [coins, seeing, ["0x1::option", options, [COIN]]],
    [coins, ["0x1::vector", vectors, [COIN]]],
    [
      [kit, "ticket punch"],
      ["0x1::vector", vectors, [ticket]],
      ["0x1::bcs", "to_bytes", [ticket]],
    ],
    [[kit, "tagged untagged untag see negate", [bare, "i64", "vector<i64>", "signer", `${kit}::Tagged<${bare}>`]]],
    [
      [kit, "see_text"],
      ["0x1::string", "utf8 bytes append length"],
      ["0x1::vector", vectors, [STRING]],
    ],
    [
      [kit, "own_signer signer_last see", ["address"]],
      ["0x1::signer", "borrow_address address_of"],
      ["0x1::object", "create_object generate_signer object_from_constructor_ref owner", ["0x1::object::ObjectCore"]],
    ],
  ];
}

export const modulesOfSequences = (kit) => [...new Set(themes(kit).flatMap((theme) => theme.map(([id]) => id)))];

/** The functions that use up a value with no drop. */
const disposals = (kit) => ({
  [COIN]: ["0x1::coin::deposit", [APT], (value) => [SOMEBODY, value]],
  [`${kit}::Debt`]: [`${kit}::repay`, [], (value) => [value, 9]],
  [`${kit}::Ticket`]: [`${kit}::punch`, [], (value) => [value]],
  [`vector<${COIN}>`]: ["0x1::vector::destroy_empty", [COIN], (value) => [value]],
  [`vector<${kit}::Ticket>`]: ["0x1::vector::destroy_empty", [`${kit}::Ticket`], (value) => [value]],
  [`0x1::option::Option<${COIN}>`]: ["0x1::option::destroy_none", [COIN], (value) => [value]],
});

/** Returns calls in the form that `makeCalls` takes. `handleOf` finds a function's declaration by its id, if it can. */
export function drawSequence(seed, kit, handleOf) {
  let state = Math.imul(seed + 1, 0x9e3779b1);
  function random() {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return (Math.imul(state ^ (state >>> 15), 0x2c1b3c6d) >>> 0) / 2 ** 32;
  }
  const pick = (items) => items[Math.floor(random() * items.length)];
  const theme = pick(themes(kit));
  const values = [{ given: { signer: 0 }, text: "signer", type: "value" }];
  const calls = [];

  function drawArgument({ type, of }, taken) {
    const text = formatType(of);
    if (random() < 0.01) return pick(values).given;
    const matches = (value) => value.text === text && (random() < 0.15 || !(value.isTaken || taken.includes(value)));
    const value = pick(values.filter(matches));
    if (value && (random() < 0.85 || !(text in PLAIN_VALUES))) {
      if (type === "value" && value.type === "value" && text !== "u64") taken.push(value);
      return value.given;
    }
    if (of.type === "vector" && random() < 0.5) {
      const items = [0, 1].map(() => drawArgument({ type: "value", of: of.of }, taken));
      if (!items.includes(undefined) && items.some((item) => item?.result)) return { vector: items };
    }
    return PLAIN_VALUES[text];
  }

  const length = 2 + Math.floor(random() * 11);
  for (let tries = 0; calls.length < length && tries < 200; tries++) {
    const [module, names, types] = pick(theme);
    const id = `${module}::${pick(names.split(" "))}`;
    const handle = handleOf(id);
    if (!handle) continue;
    const typeArgs = handle.typeParams.map(() => pick(types));
    const typeOf = (token) =>
      instantiatePassed(
        token,
        typeArgs.map((type) => parseType(type)),
      );
    const taken = [];
    const args = handle.params.map((token) => drawArgument(typeOf(token), taken));
    if (args.includes(undefined) || (id.endsWith("private_entry") && random() < 0.8)) continue;
    for (const value of taken) value.isTaken = true;
    for (const [i, { type, of }] of handle.returns.map(typeOf).entries()) {
      values.push({ given: { result: [calls.length, i] }, text: formatType(of), type });
    }
    calls.push({ function: id, typeArgs, args });
  }
  for (const { given, text, type, isTaken } of values) {
    const [id, typeArgs, argsFor] = disposals(kit)[text] ?? [];
    if (id && type === "value" && !isTaken && random() < 0.95)
      calls.push({ function: id, typeArgs, args: argsFor(given) });
  }
  return calls;
}
