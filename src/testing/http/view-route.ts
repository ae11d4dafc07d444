import { longAddress } from "../../bcs/address.js";
import { concat } from "../../bcs/bytes.js";
import { decode, encode } from "../../bcs/codec.js";
import { uleb128 } from "../../bcs/integers.js";
import { refuse } from "../../errors.js";
import { fieldsOf } from "../../guards.js";
import { checkCount, entryFunction } from "../../move/call.js";
import { parseType, parseTypeArgs } from "../../move/parse-type.js";
import type { Chain } from "../chain/chain.js";
import { COSTS } from "../chain/costs.js";
import { Session } from "../chain/state.js";
import { argumentFromJson, valueJson } from "../json/values.js";
import { MoveFailure } from "../move/failure.js";
import type { FunctionId, Resolved } from "../move/modules.js";
import { EarlyError, NodeError, orBadRequest } from "./errors.js";
import { contentType, type Exchange, type Reply, requireContentType, stateOf } from "./exchange.js";

interface ViewCall {
  target: Resolved;
  args: Uint8Array[];
}

function checkAllowed({ settings }: Chain, { address, module, name }: FunctionId): void {
  if (settings.viewFilter(`${address}::${module}::${name}`)) return;
  const message = `Function ${longAddress(address).slice(2)}::${module}::${name} is not allowed`;
  throw new EarlyError(403, "invalid_input", message);
}

function readBcsCall(body: Uint8Array, chain: Chain): ViewCall {
  const call = orBadRequest("invalid_input", "Failed to deserialize input into ViewRequest", () =>
    decode(entryFunction, body),
  );
  checkAllowed(chain, call);
  return { target: chain.modules.resolve(call), args: call.args };
}

function readJsonCall(body: Uint8Array, chain: Chain): ViewCall {
  const { modules } = chain;
  const { id, given } = orBadRequest("web_framework_error", "parse request payload error", () => {
    const json = fieldsOf(JSON.parse(new TextDecoder().decode(body)));
    const name = parseType(json.function as string);
    if (name.type !== "struct") refuse("a function as address::module::name", json.function);
    return {
      id: { ...name, typeArgs: parseTypeArgs(json.type_arguments as string[]) },
      given: json.arguments as unknown[],
    };
  });
  const target = modules.resolve(id);
  const args = orBadRequest("invalid_input", "parse arguments failed", () => {
    checkCount(target.id, "arguments", target.params.length, given);
    return target.params.map((tag, i) => encode(modules.codec(tag), argumentFromJson(tag, given[i])));
  });
  checkAllowed(chain, id);
  return { target, args };
}

function runView(exchange: Exchange): Reply {
  const { modules, settings } = exchange.chain;
  const isJson = contentType(exchange) === "application/json";
  if (!isJson) requireContentType(exchange, "application/x.aptos.view_function+bcs");
  const { state, timestamp } = stateOf(exchange);
  const { target, args } = (isJson ? readJsonCall : readBcsCall)(exchange.body, exchange.chain);
  if (!target.abi.is_view) throw new MoveFailure("function not marked as view function", 1011);

  const session = new Session(state, timestamp);
  const results = modules.run(target, args, session, []) as unknown[];
  const gasUsed = COSTS.call.units + session.gasUnits;
  if (gasUsed > settings.maxViewGas) throw new MoveFailure("VMError with status OUT_OF_GAS", 4002);
  const encoded = orBadRequest("invalid_input", `The handler of ${target.id} returned a wrong result`, () => {
    if (!Array.isArray(results)) refuse("an array of the view's results", results);
    checkCount("Its array", "values", target.returns.length, results);
    return target.returns.map((tag, i) => encode(modules.codec(tag), results[i], `Value ${i + 1}`));
  });
  return {
    headers: { "x-aptos-gas-used": `${gasUsed}` },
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
