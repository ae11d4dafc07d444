import { concat } from "../../bcs/bytes.js";
import { decode, encode } from "../../bcs/codec.js";
import { uleb128 } from "../../bcs/integers.js";
import { refuse } from "../../errors.js";
import { checkCount, entryFunction } from "../../move/call.js";
import { parseType, parseTypeArgs } from "../../move/parse-type.js";
import { COSTS } from "../chain/costs.js";
import { Session } from "../chain/state.js";
import { argumentFromJson, valueJson } from "../json/values.js";
import { MoveFailure } from "../move/failure.js";
import type { Modules, Resolved } from "../move/modules.js";
import { NodeError, orBadRequest } from "./errors.js";
import { contentType, type Exchange, type Reply, requireContentType, stateOf } from "./exchange.js";

interface ViewCall {
  target: Resolved;
  args: Uint8Array[];
}

function readBcsCall(body: Uint8Array, modules: Modules): ViewCall {
  const call = orBadRequest("invalid_input", "Failed to deserialize input into ViewRequest", () =>
    decode(entryFunction, body),
  );
  return { target: modules.resolve(call), args: call.args };
}

function readJsonCall(body: Uint8Array, modules: Modules): ViewCall {
  const { id, given } = orBadRequest("web_framework_error", "parse request payload error", () => {
    const json = Object(JSON.parse(new TextDecoder().decode(body)));
    const name = parseType(json.function);
    if (name.type !== "struct") refuse("a function as address::module::name", json.function);
    return { id: { ...name, typeArgs: parseTypeArgs(json.type_arguments) }, given: json.arguments };
  });
  const target = modules.resolve(id);
  const args = orBadRequest("invalid_input", "parse arguments failed", () => {
    checkCount(target.id, "arguments", target.params.length, given);
    return target.params.map((tag, i) => encode(modules.codec(tag), argumentFromJson(tag, given[i])));
  });
  return { target, args };
}

function runView(exchange: Exchange): Reply {
  const { modules } = exchange.chain;
  const isJson = contentType(exchange) === "application/json";
  if (!isJson) requireContentType(exchange, "application/x.aptos.view_function+bcs");
  const { state, timestamp } = stateOf(exchange);
  const { target, args } = (isJson ? readJsonCall : readBcsCall)(exchange.body, modules);
  if (!target.abi.is_view) throw new MoveFailure("function not marked as view function", 1011);

  const session = new Session(state, timestamp);
  const results = modules.run(target, args, session, []) as unknown[];
  const encoded = orBadRequest("invalid_input", `The handler of ${target.id} gave a wrong result`, () => {
    checkCount("Its array", "values", target.returns.length, results);
    return target.returns.map((tag, i) => encode(modules.codec(tag), results[i], `Value ${i + 1}`));
  });
  return {
    headers: { "x-aptos-gas-used": `${COSTS.call.units + session.gasUnits}` },
    json: target.returns.map((tag, i) =>
      valueJson(tag, decode(modules.codec(tag), encoded[i] as Uint8Array), modules.scope),
    ),
    bcs: () => concat([encode(uleb128, encoded.length), ...encoded]),
  };
}

export function view(exchange: Exchange): Reply {
  try {
    return runView(exchange);
  } catch (error) {
    throw error instanceof MoveFailure
      ? new NodeError(400, "invalid_input", error.detail ?? error.message, error.vmCode)
      : error;
  }
}
