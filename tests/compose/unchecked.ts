// Writes calls as a script with no check at all, so that a node can judge the calls that compose does not take.
import { formatType, parseType } from "aptos-sdk";
import { encode } from "aptos-sdk/bcs";
import { Tables, uleb } from "../../src/compose/tables.js";
import { createAbiCache } from "../../src/move/abi-cache.js";
import { instantiatePassed } from "../../src/move/bytecode/instantiate.js";
import { VECTOR_FUNCTIONS } from "../../src/move/bytecode/opcodes.js";
import { valueCodec } from "../../src/move/value-codec.js";

const length = (count) => [count, 0, 0, 0, 0, 0, 0, 0];
const keyOf = (given) => (given?.result ? `${given.result}` : given?.signer !== undefined ? "signer" : undefined);
const flat = (args) => args.flatMap((given) => (given?.vector ? flat(given.vector) : [given]));

/** A value is moved at its last use and copied before that. `modules` must already hold every module that is named. */
export function uncheckedScript(calls, handleOf, modules) {
  const tables = new Tables(modules);
  const all = flat(calls.flatMap(({ args }) => args));
  const usesLeft = all.map(keyOf).filter(Boolean);
  const params = [{ type: "value", of: { type: "signer" } }];
  const firstLocal = 1 + all.length - usesLeft.length;
  const held = new Map([["signer", { slot: 0, type: "value" }]]);
  const [locals, args, code] = [[], [], []];

  function store(type) {
    const slot = firstLocal + locals.push(type) - 1;
    return { slot, type: type.type, instruction: [0x0c, slot] };
  }
  function pass(given, wanted) {
    let from = held.get(keyOf(given));
    if (from) {
      usesLeft.splice(usesLeft.indexOf(keyOf(given)), 1);
    } else if (given?.vector) {
      for (const item of given.vector) pass(item, { type: "value", of: wanted.of.of });
      from = store({ ...wanted, type: "value" });
      code.push([0x40, tables.signature([wanted.of.of]), ...length(given.vector.length)], from.instruction);
    } else {
      from = { slot: params.push({ ...wanted, type: "value" }) - 1, type: "value" };
      const value = encode(valueCodec(wanted.of, createAbiCache().scope()), given, formatType(wanted.of));
      args.push({ type: "serialized", value });
    }
    if (from.type === "value" && wanted.type !== "value") {
      code.push([wanted.type === "mutable" ? 0x0d : 0x0e, from.slot]);
      return;
    }
    code.push([usesLeft.includes(keyOf(given)) ? 0x0a : 0x0b, from.slot]);
    if (from.type !== "value" && wanted.type === "value") code.push([0x14]);
    if (from.type === "mutable" && wanted.type === "reference") code.push([0x2e]);
  }

  for (const [number, call] of calls.entries()) {
    const handle = handleOf(call.function);
    const typeArgs = call.typeArgs.map((type) => parseType(type));
    for (const [i, given] of call.args.entries()) pass(given, instantiatePassed(handle.params[i], typeArgs));
    const { opcode } = VECTOR_FUNCTIONS.find(({ name }) => call.function === `0x1::vector::${name}`) ?? {};
    if (opcode) code.push([opcode, tables.signature(typeArgs), ...([0x40, 0x46].includes(opcode) ? length(0) : [])]);
    else code.push(typeArgs.length ? [0x38, tables.instantiation(handle, typeArgs)] : [0x11, tables.function(handle)]);
    for (const [i, token] of [...handle.returns.entries()].reverse()) {
      const type = instantiatePassed(token, typeArgs);
      const isKept = type.type === "value" || usesLeft.includes(`${number},${i}`);
      if (isKept) held.set(`${number},${i}`, store(type));
      code.push(isKept ? held.get(`${number},${i}`).instruction : [0x01]);
    }
  }
  const signatures = [params, locals].map((types) => tables.signature(types));
  const head = encode({ write: (writer) => tables.write(writer, ...signatures) }, undefined);
  const script = Uint8Array.from([...head, ...uleb(code.length + 1), ...code.flat(), 0x02]);
  return { executable: { type: "Script", code: script, typeArgs: [], args } };
}
