// Explains transactions that are within the limit of 1 MiB and as costly as can be, and prints how each ended.

import { saltOf } from "../../src/account/salt.js";
import { createClient } from "../../src/client.js";
import { decodeCall } from "../../src/reading/explaining/decode-call.js";
import { explainTransaction } from "../../src/reading/explaining/explain.js";
import { explanationText } from "../../src/reading/explaining/explanation-text.js";
import { parseTransaction } from "../../src/reading/explaining/parse-transaction.js";

const MILLION = 1_000_000;
const join = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part)));
const uleb = (n) => (n < 128 ? [n] : [(n % 128) + 128, ...uleb(n >> 7)]);
const sized = (bytes) => join(uleb(bytes.length), bytes);
const zeros = (count) => sized(Buffer.alloc(count));
const SEVEN = join(Buffer.alloc(31), [7]);

const raw = (payload) => join(Buffer.alloc(40), payload, Buffer.alloc(24), [4]);
const call = (typeArgs, args) => raw(join([2], SEVEN, sized("m"), sized("f"), typeArgs, args));
const withArgument = (bytes) => call([0], join([1], sized(bytes)));

/** A script whose one signature is `count` times `u8`. */
function script(count) {
  const signature = sized(Buffer.alloc(count, 2));
  const code = join([0xa1, 0x1c, 0xeb, 0x0b, 7, 0, 0, 10, 1, 5, 0], uleb(signature.length), signature, [0, 0]);
  return raw(join([0], sized(code), [0, 1, 0, 1]));
}

/** A node that has the module `0x7::m`, or else answers with the bytes of `lookup`. */
function clientWith(params, structs = [], lookup = undefined) {
  const exposed_functions = [{ name: "f", is_entry: true, generic_type_params: [], params, return: [] }];
  const abi = { address: "0x7", name: "m", friends: [], exposed_functions, structs };
  const fetch = async () => (lookup ? new Response(lookup) : Response.json({ bytecode: "0x", abi }));
  return createClient({ network: "local", chainId: 4, fetch });
}
const struct = (name, field, type) => ({
  name,
  abilities: [],
  generic_type_params: [],
  fields: [{ name: field, type }],
});
const nested = Array.from({ length: 100 }, (_, i) => struct(`S${i}`, "a", i < 99 ? `0x7::m::S${i + 1}` : "bool"));
const longType = join([1, 7], SEVEN, sized("m"), sized("a".repeat(MILLION)), [0]);

const cases = {
  "a million arguments": () => [call([0], zeros(MILLION))],
  "a million type arguments": () => [call(zeros(MILLION), [0])],
  "a million arguments, in a signing message": () => [join(saltOf("RawTransaction"), call([0], zeros(MILLION)))],
  "a million arguments, by hash": () => [SEVEN, clientWith([], [], join([1], call([0], zeros(MILLION))))],
  "forty thousand arguments": () => [call([0], zeros(40_000))],
  "a megabyte of bytes": () => [withArgument(zeros(MILLION)), clientWith(["vector<u8>"])],
  "a million empty vectors": () => [withArgument(zeros(MILLION)), clientWith(["vector<vector<u8>>"])],
  "a million deep structs": () => [withArgument(zeros(MILLION)), clientWith(["vector<0x7::m::S0>"], nested)],
  "structs with long names": () => [
    withArgument(zeros(130_000)),
    clientWith(["vector<0x7::m::S>"], [struct("S", "a".repeat(255), "bool")]),
  ],
  "a long type, named over and over": () => [
    call(longType, [1, 0]),
    clientWith([`0x7::m::S<${Array(4000).fill("T0")}>`]),
  ],
  "a script with a million parameters": () => [script(MILLION)],
};

function outcomeOf({ text }) {
  if (text.length > 300_000) return "too much text";
  return /more values than/.test(text)
    ? "too many values"
    : /types are too long/.test(text)
      ? "types too long"
      : "explained";
}

/** A node would refuse to simulate these, so the steps that need its ABIs are taken one by one. */
async function explain(bytes, client) {
  if (!client || bytes === SEVEN) return explainTransaction(bytes, { client });
  const call = await decodeCall(client, parseTransaction(bytes).payload);
  return { text: explanationText({ ...(await explainTransaction(bytes)), call }) };
}

const outcomes = {};
for (const [name, make] of Object.entries(cases)) {
  const [bytes, client] = make();
  outcomes[name] = await explain(bytes, client).then(outcomeOf, (error) => error.code ?? `${error}`);
}
console.log(JSON.stringify(outcomes));
